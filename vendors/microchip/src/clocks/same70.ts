// The clocks of the SAM E70, S70, V70 and V71, and the other registers that start-up code reads.
import type { RegisterRow } from "@cache-device/core/model";
import { clockTreeProvider, type FieldReader } from "./model.js";

export const PMC = 0x400e_0600;
const [SCSR, UCKR, MOR, PLLAR, MCKR] = [PMC + 0x08, PMC + 0x1c, PMC + 0x20, PMC + 0x28, PMC + 0x30];
const SUPC_CR = 0x400e_1810;

const [SLOW_CLOCK, CRYSTAL, USB_PLL] = [32_768, 12e6, 480e6];

/** A status register that follows the enable and disable registers just before it. */
const gates = (name: string, address: number, reset = 0): RegisterRow => ({
  name,
  address,
  reset,
  aliases: { set: -8, clear: -4 },
});

const crystalSelected = { lsb: 7, from: 3, address: SUPC_CR };

const rows: readonly RegisterRow[] = [
  gates("PMC.SCSR", SCSR, 1),
  gates("PMC.PCSR0", PMC + 0x18),
  gates("PMC.PCSR1", PMC + 0x108),
  { name: "PMC.CKGR_UCKR", address: UCKR },
  // The RC oscillator is on, at 12 MHz. The key reads 0.
  { name: "PMC.CKGR_MOR", address: MOR, reset: 0x28, alwaysClear: 0xff_0000 },
  // The measurement of the main clock is ready: its cycles in 16 of the slow clock's.
  {
    name: "PMC.CKGR_MCFR",
    address: PMC + 0x24,
    alwaysSet: 0x1_0000 + Math.round((16 * CRYSTAL) / SLOW_CLOCK),
  },
  { name: "PMC.CKGR_PLLAR", address: PLLAR },
  { name: "PMC.MCKR", address: MCKR, reset: 1 },
  {
    name: "PMC.SR",
    address: PMC + 0x68,
    // PLLA is locked, the master clock is ready, and the main clock has been switched.
    alwaysSet: 0x1_000a,
    follows: [
      { lsb: 0, from: 0, address: MOR },
      { lsb: 6, from: 16, address: UCKR },
      crystalSelected,
      { lsb: 8, from: 8, width: 8, address: SCSR },
      { lsb: 17, from: 3, address: MOR },
    ],
  },
  { name: "SUPC.CR", address: SUPC_CR },
  { name: "SUPC.SR", address: SUPC_CR + 0x14, follows: [crystalSelected] },
  { name: "CHIPID.CIDR", address: 0x400e_0940, reset: 0xa102_0e00 },
];

function cpu(field: FieldReader): number {
  const main = field(MOR, 24, 1) ? CRYSTAL : 4e6 * (field(MOR, 4, 3) + 1);
  const multiplier = field(PLLAR, 16, 11);
  const plla = multiplier === 0 ? 0 : (main * (multiplier + 1)) / field(PLLAR, 0, 8);
  const source = [SLOW_CLOCK, main, plla, USB_PLL / (field(MCKR, 13, 1) + 1)][field(MCKR, 0, 2)]!;
  return source / [1, 2, 4, 8, 16, 32, 64, 3][field(MCKR, 4, 3)]!;
}

export const same70Clocks = clockTreeProvider("atmel,sam-pmc", {
  rows,
  cpu,
  // Every peripheral has the master clock.
  peripheral: (field) => cpu(field) / [1, 2, 4, 3][field(MCKR, 8, 2)]!,
});
