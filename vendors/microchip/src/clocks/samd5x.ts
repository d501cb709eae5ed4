// The clocks of the SAM D5x and E5x, and the other registers that start-up code reads.
import type { RegisterRow } from "@cache-device/core/model";
import { clockTreeProvider, type FieldReader } from "./model.js";

export const MCLK = 0x4000_0800;
const [OSCCTRL, OSC32KCTRL, SUPC, GCLK] = [0x4000_1000, 0x4000_1400, 0x4000_1800, 0x4000_1c00];
const [GENERATORS, PERIPHERAL_CHANNELS] = [12, 48];

const xoscctrl = (number: number): number => OSCCTRL + 0x14 + 4 * number;
const dpllctrla = (number: number): number => OSCCTRL + 0x30 + 0x14 * number;
const genctrl = (number: number): number => GCLK + 0x20 + 4 * number;
const pchctrl = (number: number): number => GCLK + 0x80 + 4 * number;
const XOSC32K = OSC32KCTRL + 0x14;

const [SLOW_CLOCK, CRYSTAL, DFLL] = [32_768, 12e6, 48e6];
/** No source is further from an oscillator than this, unless firmware has wired a loop. */
const MAX_DEPTH = 6;

const words = (name: string, count: number, addressOf: (index: number) => number): RegisterRow[] =>
  Array.from({ length: count }, (_, index) => ({ name: `${name}${index}`, address: addressOf(index) }));

/** Each ENABLE is bit 1 of its register. */
const readyWhenEnabled = (lsb: number, address: number): { lsb: number; from: 1; address: number } => ({
  lsb,
  from: 1,
  address,
});

function dpllRows(number: number): RegisterRow[] {
  const [name, address] = [`OSCCTRL.DPLL${number}`, dpllctrla(number)];
  const follows = [0, 1].map((lsb) => readyWhenEnabled(lsb, address));
  return [
    { name: `${name}.CTRLA`, address, reset: 0x80 },
    { name: `${name}.RATIO`, address: address + 0x04 },
    { name: `${name}.CTRLB`, address: address + 0x08, reset: 0x20 },
    { name: `${name}.SYNCBUSY`, address: address + 0x0c, alwaysClear: 0xff },
    { name: `${name}.STATUS`, address: address + 0x10, follows },
  ];
}

const rows: readonly RegisterRow[] = [
  // This word ends with INTFLAG, which says that the clocks are ready.
  { name: "MCLK.INTFLAG", address: MCLK, alwaysSet: 0x100_0000 },
  { name: "MCLK.CPUDIV", address: MCLK + 0x04, reset: 0x0101 },
  { name: "MCLK.AHBMASK", address: MCLK + 0x10, reset: 0xff_ffff },
  { name: "MCLK.APBAMASK", address: MCLK + 0x14, reset: 0x7ff },
  { name: "MCLK.APBBMASK", address: MCLK + 0x18, reset: 0x1_8056 },
  { name: "MCLK.APBCMASK", address: MCLK + 0x1c, reset: 0x2000 },
  { name: "MCLK.APBDMASK", address: MCLK + 0x20 },
  {
    name: "OSCCTRL.STATUS",
    address: OSCCTRL + 0x10,
    // The DFLL is ready, with both of its locks.
    alwaysSet: 0xd00,
    follows: [0, 1].flatMap((number) => [
      readyWhenEnabled(number, xoscctrl(number)),
      readyWhenEnabled(16 + 8 * number, dpllctrla(number)),
    ]),
  },
  ...words("OSCCTRL.XOSCCTRL", 2, xoscctrl),
  ...[0, 1].flatMap(dpllRows),
  { name: "OSC32KCTRL.STATUS", address: OSC32KCTRL + 0x0c, follows: [readyWhenEnabled(0, XOSC32K)] },
  { name: "OSC32KCTRL.XOSC32K", address: XOSC32K, reset: 0x2080 },
  // The brown-out detector and the regulator are ready.
  { name: "SUPC.STATUS", address: SUPC + 0x0c, alwaysSet: 0x505 },
  { name: "GCLK.CTRLA", address: GCLK, alwaysClear: 1 },
  { name: "GCLK.SYNCBUSY", address: GCLK + 0x04, alwaysClear: 0xffff },
  // Generator 0 is on at reset, and has the DFLL.
  ...words("GCLK.GENCTRL", GENERATORS, genctrl).map((row, index) => ({ ...row, reset: index ? 0 : 0x106 })),
  ...words("GCLK.PCHCTRL", PERIPHERAL_CHANNELS, pchctrl),
  // The factory's calibration values and the serial number, which drivers copy and need not understand.
  ...words("NVMCTRL.SW", 4, (index) => 0x80_0080 + 4 * index),
  ...words("NVMCTRL.TEMP_LOG", 4, (index) => 0x80_0100 + 4 * index),
  ...words("NVMCTRL.SERIAL", 4, (index) => (index === 0 ? 0x80_61fc : 0x80_600c + 4 * index)),
];

function generator(field: FieldReader, number: number, depth: number): number {
  const address = genctrl(number);
  if (number >= GENERATORS || depth > MAX_DEPTH || !field(address, 8, 1)) return 0;
  const divider = field(address, 16, 16);
  const divisor = field(address, 12, 1) ? 2 ** (divider + 1) : Math.max(divider, 1);
  const source = field(address, 0, 4);
  if (source === 3) return generator(field, 1, depth + 1) / divisor;
  if (source === 7 || source === 8) return dpll(field, source - 7, depth + 1) / divisor;
  return ([CRYSTAL, CRYSTAL, 0, 0, SLOW_CLOCK, SLOW_CLOCK, DFLL][source] ?? 0) / divisor;
}

function channel(field: FieldReader, id: number, depth = 0): number {
  return field(pchctrl(id), 6, 1) ? generator(field, field(pchctrl(id), 0, 4), depth) : 0;
}

function dpll(field: FieldReader, number: number, depth: number): number {
  const [ratio, control] = [dpllctrla(number) + 0x04, dpllctrla(number) + 0x08];
  const dividedCrystal = CRYSTAL / (2 * (field(control, 16, 11) + 1));
  const references = [channel(field, 1 + number, depth), SLOW_CLOCK, dividedCrystal, dividedCrystal];
  return (references[field(control, 5, 3)] ?? 0) * (field(ratio, 0, 13) + 1 + field(ratio, 16, 5) / 32);
}

export const samd5xClocks = clockTreeProvider("atmel,samd5x-mclk", {
  rows,
  cpu: (field) => generator(field, 0, 0) / field(MCLK + 0x04, 8, 8),
  peripheral: channel,
});
