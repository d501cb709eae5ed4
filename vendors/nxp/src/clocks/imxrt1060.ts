// The i.MX RT1050's and RT1060's clocks as the boot ROM leaves them, and the other flags that start-up code waits for.
import type { RegisterRow } from "@cache-device/core/model";
import { clocksProvider, type ReadBits } from "./model.js";

const CRYSTAL = 24e6;
const ANALOG = 0x400d_8000;
const [PLL_ARM, PLL_USB1, PLL_SYS] = [ANALOG, ANALOG + 0x10, ANALOG + 0x30];
const [PFD_480, PFD_528] = [ANALOG + 0xf0, ANALOG + 0x100];
const CCM = 0x400f_c000;
const [CACRR, CBCDR, CBCMR, CSCMR1, CSCDR1] = [CCM + 0x10, CCM + 0x14, CCM + 0x18, CCM + 0x1c, CCM + 0x24];

const BYPASS_BIT = 16;
const bits = (...numbers: number[]): number => numbers.reduce((mask, bit) => mask + 2 ** bit, 0);

function analog(name: string, offset: number, reset: number, alwaysSet = 0): RegisterRow {
  const aliases = { set: 4, clear: 8, toggle: 12 };
  return { name: `CCM_ANALOG.${name}`, address: ANALOG + offset, reset, alwaysSet, aliases };
}

/** A PLL locks at once. */
const pll = (name: string, offset: number, reset: number): RegisterRow =>
  analog(name, offset, reset, bits(31));

const rows: readonly RegisterRow[] = [
  pll("PLL_ARM", 0x00, 0x2042),
  pll("PLL_USB1", 0x10, 0x3040),
  pll("PLL_USB2", 0x20, 0x1_2000),
  pll("PLL_SYS", 0x30, 0x2001),
  analog("PLL_SYS_SS", 0x40, 0),
  analog("PLL_SYS_NUM", 0x50, 0),
  analog("PLL_SYS_DENOM", 0x60, 0x12),
  pll("PLL_AUDIO", 0x70, 0x1_1006),
  analog("PLL_AUDIO_NUM", 0x80, 0x05f5_e100),
  analog("PLL_AUDIO_DENOM", 0x90, 0x2964_619c),
  pll("PLL_VIDEO", 0xa0, 0x1_100c),
  pll("PLL_ENET", 0xe0, 0x1_1001),
  analog("PFD_480", 0xf0, 0x1311_100c),
  analog("PFD_528", 0x100, 0x1018_101b),
  // The band gap and the crystal are stable.
  analog("MISC0", 0x150, 0x0400_0000, bits(7, 15)),
  { ...analog("LOWPWR_CTRL", 0x270, 0, bits(16)), name: "XTALOSC24M.LOWPWR_CTRL" },
  { name: "CCM.CACRR", address: CACRR, reset: 1 },
  { name: "CCM.CBCDR", address: CBCDR, reset: 0x000a_8300 },
  { name: "CCM.CBCMR", address: CBCMR, reset: 0x2dae_8324 },
  { name: "CCM.CSCMR1", address: CSCMR1, reset: 0x0490_0000 },
  { name: "CCM.CSCMR2", address: CCM + 0x20, reset: 0x1319_2f06 },
  { name: "CCM.CSCDR1", address: CSCDR1, reset: 0x0649_0b00 },
  { name: "DCDC.REG0", address: 0x4008_0000, alwaysSet: bits(31) },
  // The SDRAM controller's software reset ends at once.
  { name: "SEMC.MCR", address: 0x402f_0000, alwaysClear: bits(0) },
  // The watchdog is unlocked, and has taken its new settings.
  { name: "RTWDOG.CS", address: 0x400b_c000, alwaysSet: bits(10, 11) },
];

const unlessBypassed = (read: ReadBits, address: number, hertz: number): number =>
  read(address, BYPASS_BIT) ? CRYSTAL : hertz;
const usbPll = (read: ReadBits): number =>
  unlessBypassed(read, PLL_USB1, CRYSTAL * (read(PLL_USB1, 1) ? 22 : 20));
const systemPll = (read: ReadBits): number =>
  unlessBypassed(read, PLL_SYS, CRYSTAL * (read(PLL_SYS, 0) ? 22 : 20));
const usbPfd = (read: ReadBits, index: number): number => (usbPll(read) * 18) / read(PFD_480, 8 * index, 6);
const systemPfd = (read: ReadBits, index: number): number =>
  (systemPll(read) * 18) / read(PFD_528, 8 * index, 6);

function cpu(read: ReadBits): number {
  const armPll = unlessBypassed(read, PLL_ARM, (CRYSTAL * read(PLL_ARM, 0, 7)) / 2) / (read(CACRR, 0, 3) + 1);
  const usual = [systemPll(read), systemPfd(read, 2), systemPfd(read, 0), armPll][read(CBCMR, 18, 2)]!;
  const spare = [usbPll(read), CRYSTAL, CRYSTAL, 0][read(CBCMR, 12, 2)]! / (read(CBCDR, 27, 3) + 1);
  return (read(CBCDR, 25) ? spare : usual) / (read(CBCDR, 10, 3) + 1);
}

const ipg = (read: ReadBits): number => cpu(read) / (read(CBCDR, 8, 2) + 1);

export const imxrt1060Clocks = clocksProvider("nxp,imx-ccm", {
  rows,
  roots: {
    cpu,
    perclk: (read) => (read(CSCMR1, 6) ? CRYSTAL : ipg(read)) / (read(CSCMR1, 0, 6) + 1),
    lpuart: (read) => (read(CSCDR1, 6) ? CRYSTAL : usbPll(read) / 6) / (read(CSCDR1, 0, 6) + 1),
    lpspi: (read) =>
      [usbPfd(read, 1), usbPfd(read, 0), systemPll(read), systemPfd(read, 2)][read(CBCMR, 4, 2)]! /
      (read(CBCMR, 26, 3) + 1),
  },
});
