import type { RegisterRow } from "@cache-device/core/model";
import { MHZ } from "../support/time.js";
import type { ClockTree, Frequency } from "./model.js";
import {
  ahbPrescaled,
  apbPrescaled,
  OSCILLATORS,
  readyAt,
  rtcRow,
  selected,
  storedRows,
  timersOn,
} from "./parts.js";

const RCC = 0x4002_3800;
const PWR = 0x4000_7000;
const PLLCFGR = RCC + 0x04;
const CFGR = RCC + 0x08;
const DCKCFGR1 = RCC + 0x8c;
const DCKCFGR2 = RCC + 0x90;

const VOLTAGE_READY = 1 << 14;
const TIMPRE = 24;

const ROWS: readonly RegisterRow[] = [
  { name: "RCC.CR", address: RCC, reset: 0x83, follows: readyAt(1, 17, 25, 27, 29) },
  { name: "RCC.PLLCFGR", address: PLLCFGR, reset: 0x2400_3010 },
  { name: "RCC.CFGR", address: CFGR, follows: [{ lsb: 2, from: 0, width: 2 }] },
  { name: "RCC.AHB1ENR", address: RCC + 0x30, reset: 0x0010_0000 },
  { name: "RCC.BDCR", address: RCC + 0x70, follows: readyAt(1) },
  { name: "RCC.CSR", address: RCC + 0x74, reset: 0x0e00_0000, follows: readyAt(1) },
  { name: "RCC.PLLI2SCFGR", address: RCC + 0x84, reset: 0x2000_3000 },
  { name: "RCC.PLLSAICFGR", address: RCC + 0x88, reset: 0x2000_3000 },
  ...storedRows("RCC", 0, { DCKCFGR1, DCKCFGR2 }),
  ...storedRows("RCC", RCC, {
    AHB1RSTR: 0x10,
    AHB2RSTR: 0x14,
    AHB3RSTR: 0x18,
    APB1RSTR: 0x20,
    APB2RSTR: 0x24,
  }),
  ...storedRows("RCC", RCC, { CIR: 0x0c, AHB2ENR: 0x34, AHB3ENR: 0x38, APB1ENR: 0x40, APB2ENR: 0x44 }),
  { name: "PWR.CR1", address: PWR, reset: 0xc000 },
  {
    name: "PWR.CSR1",
    address: PWR + 0x04,
    alwaysSet: VOLTAGE_READY,
    follows: [
      { lsb: 16, from: 16, width: 2, address: PWR },
      { lsb: 3, from: 9 },
    ],
  },
  { name: "FLASH.ACR", address: 0x4002_3c00 },
  // The option bytes as the factory leaves them, and never locked or busy.
  { name: "FLASH.OPTCR", address: 0x4002_3c14, reset: 0xffff_aafc, alwaysClear: 0x3 },
  rtcRow(0x4000_2800),
];

/** In the order of their two-bit fields in DCKCFGR2. */
const USART_BUSES = {
  usart1: "apb2",
  usart2: "apb1",
  usart3: "apb1",
  uart4: "apb1",
  uart5: "apb1",
  usart6: "apb2",
  uart7: "apb1",
  uart8: "apb1",
};

const USART_CLOCKS = Object.entries(USART_BUSES).map(([name, bus], index): [string, Frequency] => [
  name,
  selected(DCKCFGR2, 2 * index, 2, [bus, "system", "hsi", "lse"]),
]);
const I2C_CLOCKS = [1, 2, 3, 4].map((number): [string, Frequency] => [
  `i2c${number}`,
  selected(DCKCFGR2, 14 + 2 * number, 2, ["apb1", "system", "hsi"]),
]);

/** The clock tree of the STM32F7. */
export const STM32F7_CLOCKS: ClockTree = {
  rows: ROWS,
  clocks: {
    ...OSCILLATORS,
    hsi: () => 16 * MHZ,
    pll_source: selected(PLLCFGR, 22, 1, ["hsi", "hse"]),
    pll_p: (inputs) =>
      ((inputs.frequency("pll_source") / inputs.bits(PLLCFGR, 0, 6)) * inputs.bits(PLLCFGR, 6, 9)) /
      (2 * (inputs.bits(PLLCFGR, 16, 2) + 1)),
    system: selected(CFGR, 0, 2, ["hsi", "hse", "pll_p"]),
    ahb: ahbPrescaled("system", CFGR, 4),
    cpu: (inputs) => inputs.frequency("ahb"),
    apb1: apbPrescaled(CFGR, 10),
    apb2: apbPrescaled(CFGR, 13),
    apb1_timers: timersOn("apb1", DCKCFGR1, TIMPRE),
    apb2_timers: timersOn("apb2", DCKCFGR1, TIMPRE),
    lptim1: selected(DCKCFGR2, 24, 2, ["apb1", "lsi", "hsi", "lse"]),
    ...Object.fromEntries([...USART_CLOCKS, ...I2C_CLOCKS]),
  },
};
