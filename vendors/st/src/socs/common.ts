// What the STM32F7 and H7 have at the same addresses, and on the same interrupts.
import type { DeviceDescription } from "@cache-device/core";
import { describeDevice } from "../support/device.js";
import type { RequestLine } from "../support/requests.js";
import type { TimerConfig } from "../timer/model.js";
import { timer } from "../timer/provider.js";

/** The address of a peripheral's registers, and its interrupt. */
export type Place = readonly [base: number, interrupt: number];

/** Of each stream, by controller. */
export const STREAM_INTERRUPTS = {
  dma1: [11, 12, 13, 14, 15, 16, 17, 47],
  dma2: [56, 57, 58, 59, 60, 68, 69, 70],
} as const;

export const PLACES = {
  usart1: [0x4001_1000, 37],
  usart2: [0x4000_4400, 38],
  usart3: [0x4000_4800, 39],
  uart4: [0x4000_4c00, 52],
  uart5: [0x4000_5000, 53],
  usart6: [0x4001_1400, 71],
  uart7: [0x4000_7800, 82],
  uart8: [0x4000_7c00, 83],
  spi1: [0x4001_3000, 35],
  spi2: [0x4000_3800, 36],
  spi3: [0x4000_3c00, 51],
  spi4: [0x4001_3400, 84],
  spi5: [0x4001_5000, 85],
  i2c1: [0x4000_5400, 31],
  i2c2: [0x4000_5800, 33],
  i2c3: [0x4000_5c00, 72],
  sai1: [0x4001_5800, 87],
  sai2: [0x4001_5c00, 91],
  lptim1: [0x4000_2400, 93],
} as const satisfies Record<string, Place>;

/** A timer without its DMA requests, which differ between chips. */
export type TimerPlace = Omit<TimerConfig, "requests" | "clock"> & { readonly base: number };

export const TIMERS: Readonly<Record<string, TimerPlace>> = {
  tim1: { base: 0x4001_0000, bits: 16, channels: 4, interrupt: 25, compareInterrupt: 27 },
  tim2: { base: 0x4000_0000, bits: 32, channels: 4, interrupt: 28 },
  tim3: { base: 0x4000_0400, bits: 16, channels: 4, interrupt: 29 },
  tim4: { base: 0x4000_0800, bits: 16, channels: 4, interrupt: 30 },
  tim5: { base: 0x4000_0c00, bits: 32, channels: 4, interrupt: 50 },
  tim6: { base: 0x4000_1000, bits: 16, channels: 0, interrupt: 54 },
  tim7: { base: 0x4000_1400, bits: 16, channels: 0, interrupt: 55 },
  tim8: { base: 0x4001_0400, bits: 16, channels: 4, interrupt: 44, compareInterrupt: 46 },
  tim12: { base: 0x4000_1800, bits: 16, channels: 2, interrupt: 43 },
  tim13: { base: 0x4000_1c00, bits: 16, channels: 1, interrupt: 44 },
  tim14: { base: 0x4000_2000, bits: 16, channels: 1, interrupt: 45 },
};

const APB2 = 0x4001_0000;

/** The bus that clocks the peripheral at an address, of the two that both families have. */
export const busOf = (base: number): string => (base < APB2 ? "apb1" : "apb2");

export function describeTimers(
  timers: Readonly<Record<string, TimerPlace>>,
  requestsOf: (name: string) => readonly (readonly RequestLine[])[],
): DeviceDescription[] {
  return Object.entries(timers).map(([name, { base, ...config }]) =>
    describeDevice(timer, name, base, {
      ...config,
      clock: `${busOf(base)}_timers`,
      requests: requestsOf(name),
    }),
  );
}

export const DAC_BASE = 0x4000_7400;
export const RNG_INTERRUPT = 80;
export const FLASH_INTERRUPT = 4;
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
