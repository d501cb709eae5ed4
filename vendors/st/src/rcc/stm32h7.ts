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

const RCC = 0x5802_4400;
const PWR = 0x5802_4800;
const CR = RCC;
const CFGR = RCC + 0x10;
const D1CFGR = RCC + 0x18;
const D2CFGR = RCC + 0x1c;
const D3CFGR = RCC + 0x20;
const PLLCKSELR = RCC + 0x28;
const PLLCFGR = RCC + 0x2c;
const D1CCIPR = RCC + 0x4c;
const D2CCIP1R = RCC + 0x50;
const D2CCIP2R = RCC + 0x54;
const D3CCIPR = RCC + 0x58;
const D3CR = PWR + 0x18;

const PLLS = [1, 2, 3];
const dividersOf = (pll: number): number => RCC + 0x28 + 8 * pll;
const fractionOf = (pll: number): number => dividersOf(pll) + 4;

const HSIDIVF = 1 << 5;
const DOMAIN_CLOCKS_READY = 3 << 14;
const USB_SUPPLY_READY = 1 << 26;
const VOLTAGE_READY = 1 << 13;

const ROWS: readonly RegisterRow[] = [
  {
    name: "RCC.CR",
    address: CR,
    reset: 1,
    alwaysSet: HSIDIVF | DOMAIN_CLOCKS_READY,
    follows: [{ lsb: 2, from: 0 }, ...readyAt(8, 13, 17, 25, 27, 29)],
  },
  { name: "RCC.CFGR", address: CFGR, follows: [{ lsb: 3, from: 0, width: 3 }] },
  { name: "RCC.PLLCKSELR", address: PLLCKSELR, reset: 0x0202_0200 },
  { name: "RCC.PLLCFGR", address: PLLCFGR, reset: 0x01ff_0000 },
  ...PLLS.flatMap((pll) => [
    { name: `RCC.PLL${pll}DIVR`, address: dividersOf(pll), reset: 0x0101_0280 },
    { name: `RCC.PLL${pll}FRACR`, address: fractionOf(pll) },
  ]),
  { name: "RCC.BDCR", address: RCC + 0x70, follows: readyAt(1) },
  { name: "RCC.CSR", address: RCC + 0x74, follows: readyAt(1) },
  ...storedRows("RCC", 0, { D1CFGR, D2CFGR, D3CFGR, D1CCIPR, D2CCIP1R, D2CCIP2R, D3CCIPR }),
  // Clock gates make values such as 0x20000000, which in a register with no model would pass for a buffer's address.
  ...storedRows("RCC", RCC, { AHB3ENR: 0xd4, AHB1ENR: 0xd8, AHB2ENR: 0xdc, AHB4ENR: 0xe0, APB3ENR: 0xe4 }),
  ...storedRows("RCC", RCC, { APB1LENR: 0xe8, APB1HENR: 0xec, APB2ENR: 0xf0, APB4ENR: 0xf4 }),
  ...storedRows("RCC", RCC, { HSICFGR: 0x04, CRRCR: 0x08, CSICFGR: 0x0c, CIER: 0x60, D3AMR: 0xa8 }),
  ...storedRows("RCC", RCC, {
    AHB3RSTR: 0x7c,
    AHB1RSTR: 0x80,
    AHB2RSTR: 0x84,
    AHB4RSTR: 0x88,
    APB3RSTR: 0x8c,
  }),
  ...storedRows("RCC", RCC, { APB1LRSTR: 0x90, APB1HRSTR: 0x94, APB2RSTR: 0x98, APB4RSTR: 0x9c }),
  { name: "PWR.CR1", address: PWR, reset: 0xf000_c000 },
  {
    name: "PWR.CSR1",
    address: PWR + 0x04,
    alwaysSet: VOLTAGE_READY,
    follows: [{ lsb: 14, from: 14, width: 2, address: D3CR }],
  },
  { name: "PWR.CR2", address: PWR + 0x08, follows: [{ lsb: 16, from: 0 }] },
  {
    name: "PWR.CR3",
    address: PWR + 0x0c,
    reset: 0x06,
    alwaysSet: USB_SUPPLY_READY,
    follows: [{ lsb: 16, from: 3 }],
  },
  { name: "PWR.D3CR", address: D3CR, reset: 0x4000, alwaysSet: VOLTAGE_READY },
  { name: "SYSCFG.CCCSR", address: 0x5800_0420, follows: [{ lsb: 8, from: 0 }] },
  { name: "FLASH.ACR", address: 0x5200_2000, reset: 0x37 },
  rtcRow(0x5800_4000),
];

/** Where a PLL's register has the divider of each output. */
const OUTPUTS = { p: 9, q: 16, r: 24 };
const FRACTION_BITS = 13;

function outputsOf(pll: number): [string, Frequency][] {
  return Object.entries(OUTPUTS).map(([output, lsb]) => [
    `pll${pll}_${output}`,
    (inputs) => {
      const reference = inputs.frequency("pll_source") / inputs.bits(PLLCKSELR, 8 * pll - 4, 6);
      const fraction = inputs.bits(PLLCFGR, 4 * (pll - 1)) * inputs.bits(fractionOf(pll), 3, FRACTION_BITS);
      const multiplier = inputs.bits(dividersOf(pll), 0, 9) + 1 + fraction / 2 ** FRACTION_BITS;
      return (reference * multiplier) / (inputs.bits(dividersOf(pll), lsb, 7) + 1);
    },
  ]);
}

const SERIAL_SOURCES = ["pll2_q", "pll3_q", "hsi", "csi"];
const AUDIO_SOURCES = ["pll1_q", "pll2_p", "pll3_p", "i2s_ckin", "per"];
const LOW_POWER_SOURCES = ["pll2_p", "pll3_r", "lse", "lsi", "per"];

/** The clock tree of the STM32H743 and its relatives. */
export const STM32H7_CLOCKS: ClockTree = {
  rows: ROWS,
  clocks: {
    ...OSCILLATORS,
    hsi: (inputs) => (64 * MHZ) / 2 ** inputs.bits(CR, 3, 2),
    csi: () => 4 * MHZ,
    pll_source: selected(PLLCKSELR, 0, 2, ["hsi", "csi", "hse"]),
    ...Object.fromEntries(PLLS.flatMap(outputsOf)),
    system: selected(CFGR, 0, 3, ["hsi", "csi", "hse", "pll1_p"]),
    cpu: ahbPrescaled("system", D1CFGR, 8),
    ahb: ahbPrescaled("cpu", D1CFGR, 0),
    apb1: apbPrescaled(D2CFGR, 4),
    apb2: apbPrescaled(D2CFGR, 8),
    apb4: apbPrescaled(D3CFGR, 4),
    apb1_timers: timersOn("apb1", CFGR, 15),
    apb2_timers: timersOn("apb2", CFGR, 15),
    per: selected(D1CCIPR, 28, 2, ["hsi", "csi", "hse"]),
    sdmmc: selected(D1CCIPR, 16, 1, ["pll1_q", "pll2_r"]),
    usart16: selected(D2CCIP2R, 3, 3, ["apb2", ...SERIAL_SOURCES, "lse"]),
    usart234578: selected(D2CCIP2R, 0, 3, ["apb1", ...SERIAL_SOURCES, "lse"]),
    lpuart1: selected(D3CCIPR, 0, 3, ["apb4", ...SERIAL_SOURCES, "lse"]),
    spi123: selected(D2CCIP1R, 12, 3, AUDIO_SOURCES),
    spi45: selected(D2CCIP1R, 16, 3, ["apb2", ...SERIAL_SOURCES, "hse"]),
    spi6: selected(D3CCIPR, 28, 3, ["apb4", ...SERIAL_SOURCES, "hse"]),
    sai1: selected(D2CCIP1R, 0, 3, AUDIO_SOURCES),
    sai23: selected(D2CCIP1R, 6, 3, AUDIO_SOURCES),
    sai4: selected(D3CCIPR, 21, 3, AUDIO_SOURCES),
    i2c123: selected(D2CCIP2R, 12, 2, ["apb1", "pll3_r", "hsi", "csi"]),
    i2c4: selected(D3CCIPR, 8, 2, ["apb4", "pll3_r", "hsi", "csi"]),
    lptim1: selected(D2CCIP2R, 28, 3, ["apb1", ...LOW_POWER_SOURCES]),
    lptim2: selected(D3CCIPR, 10, 3, ["apb4", ...LOW_POWER_SOURCES]),
    lptim345: selected(D3CCIPR, 13, 3, ["apb4", ...LOW_POWER_SOURCES]),
    adc: selected(D3CCIPR, 16, 2, ["pll2_p", "pll3_r", "per"]),
  },
};
