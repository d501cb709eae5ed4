import type { CoreConfig } from "../config.js";
import { BIT_OPERATIONS } from "./bits.js";
import { CONTROL_FLOW } from "./control.js";
import { DATA_PROCESSING } from "./data-processing.js";
import type { Encoding } from "./encoding.js";
import { FLOATING_POINT } from "./floating-point.js";
import { LOADS_AND_STORES } from "./load-store.js";
import { MULTIPLICATIONS } from "./multiply.js";
import { SATURATING_AND_PARALLEL } from "./saturating.js";

/** Where two encodings match, the earlier one is meant. */
export const ENCODINGS: readonly Encoding[] = [
  ...CONTROL_FLOW,
  ...LOADS_AND_STORES,
  ...BIT_OPERATIONS,
  ...DATA_PROCESSING,
  ...MULTIPLICATIONS,
  ...SATURATING_AND_PARALLEL,
  ...FLOATING_POINT,
];

/** The size in bytes of the instruction that starts with this half-word. */
export const instructionSize = (first: number): number => (first >= 0xe800 ? 4 : 2);

/** A 32-bit instruction has its first half-word in the top of `bits`. */
export function decode(bits: number, size: number, core: CoreConfig): Encoding | undefined {
  return ENCODINGS.find(
    (candidate) =>
      (bits & candidate.mask) === candidate.value && candidate.size === size && candidate.existsOn(core),
  );
}
