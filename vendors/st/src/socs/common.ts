// What the STM32F7 and H7 have at the same addresses, or on the same interrupts.

/** Of each stream, by controller. */
export const STREAM_INTERRUPTS = {
  dma1: [11, 12, 13, 14, 15, 16, 17, 47],
  dma2: [56, 57, 58, 59, 60, 68, 69, 70],
} as const;

export const USARTS = {
  usart1: { base: 0x4001_1000, interrupt: 37 },
  usart2: { base: 0x4000_4400, interrupt: 38 },
  usart3: { base: 0x4000_4800, interrupt: 39 },
  uart4: { base: 0x4000_4c00, interrupt: 52 },
  uart5: { base: 0x4000_5000, interrupt: 53 },
  usart6: { base: 0x4001_1400, interrupt: 71 },
  uart7: { base: 0x4000_7800, interrupt: 82 },
  uart8: { base: 0x4000_7c00, interrupt: 83 },
} as const;

export const FLASH_BASE = 0x0800_0000;
export const DTCM_BASE = 0x2000_0000;

/** What a Nucleo board's debugger feeds to the external oscillator's pin, in hertz. */
export const NUCLEO_HSE = 8e6;

/** What ST chooses about the Cortex-M7 of both families. */
export const CORE = {
  priorityBits: 4,
  resetVectorTable: FLASH_BASE,
  sysTickReference: { divider: 8 },
} as const;
