// What the clock trees of the F7 and the H7 are both built from.
import type { RegisterRow } from "@cache-device/core/model";
import type { Frequency } from "./model.js";

/** The oscillators that are alike on both. */
export const OSCILLATORS: Readonly<Record<string, Frequency>> = {
  hse: ({ hse }) => hse,
  lse: () => 32_768,
  lsi: () => 32_000,
};

// The upper half of a prescaler's values. The lower half do not divide.
const AHB_DIVISORS = [2, 4, 8, 16, 64, 128, 256, 512];
const APB_DIVISORS = [2, 4, 8, 16];

/** Ready flags that each follow the enable one bit below. */
export function readyAt(...bits: number[]): NonNullable<RegisterRow["follows"]> {
  return bits.map((lsb) => ({ lsb, from: lsb - 1 }));
}

/** Rows that only read back, by name and offset from `base`. */
export function storedRows(
  block: string,
  base: number,
  offsets: Readonly<Record<string, number>>,
): RegisterRow[] {
  return Object.entries(offsets).map(([name, offset]) => ({
    name: `${block}.${name}`,
    address: base + offset,
  }));
}

/** A multiplexer. `sources` are in the order of the field's values, and a value past them selects nothing. */
export function selected(address: number, lsb: number, width: number, sources: readonly string[]): Frequency {
  return (inputs) => inputs.frequency(sources[inputs.bits(address, lsb, width)] ?? "");
}

/** `source` behind a four-bit prescaler, as those of the CPU and the AHB are. */
export function ahbPrescaled(source: string, address: number, lsb: number): Frequency {
  return (inputs) =>
    inputs.frequency(source) / (AHB_DIVISORS[inputs.bits(address, lsb, 4) - AHB_DIVISORS.length] ?? 1);
}

/** The AHB's clock behind a three-bit prescaler. */
export function apbPrescaled(address: number, lsb: number): Frequency {
  return (inputs) =>
    inputs.frequency("ahb") / (APB_DIVISORS[inputs.bits(address, lsb, 3) - APB_DIVISORS.length] ?? 1);
}

/** The timers of a bus run twice as fast as it, or four times with TIMPRE, but no faster than the AHB. */
export function timersOn(bus: string, timpreAddress: number, timpreBit: number): Frequency {
  return (inputs) =>
    Math.min(
      inputs.frequency("ahb"),
      inputs.frequency(bus) * (inputs.bits(timpreAddress, timpreBit) ? 4 : 2),
    );
}

/** The status register of the real-time clock at `base`, which is always ready to be set up but never counts. */
export function rtcRow(base: number): RegisterRow {
  const [writable, synchronised, events] = [0x7, 1 << 5, 0x3_ff08];
  return {
    name: "RTC.ISR",
    address: base + 0x0c,
    alwaysSet: writable | synchronised,
    alwaysClear: events,
    follows: [{ lsb: 6, from: 7 }],
  };
}
