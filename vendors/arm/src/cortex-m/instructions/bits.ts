// Bit fields, extension, packing and reversal.
import { PC } from "../state.js";
import { constant, type Emitter, type Expression } from "./emitter.js";
import { encoding, type Encoding } from "./encoding.js";
import { bitField, half, joinLanes, Shift, shiftByConstant } from "./operands.js";

/** Exchanges each group of `width` bits in `mask` with the group above it. */
const swapGroups = (e: Emitter, value: Expression, width: number, mask: number): Expression =>
  e.let(`${value}>>${width}&${mask}|(${value}&${mask})<<${width}`);

const Reversal = { REV: 0, REV16: 1, RBIT: 2, REVSH: 3 } as const;

function reverse(e: Emitter, kind: number, d: number, m: number): void {
  let value = swapGroups(e, e.get(m), 8, 0x00ff_00ff);
  if (kind === Reversal.REV16) return e.set(d, value);
  if (kind === Reversal.REVSH) return e.set(d, half(value, 0));
  value = swapGroups(e, value, 16, 0xffff);
  if (kind === Reversal.RBIT) {
    value = swapGroups(e, value, 4, 0x0f0f_0f0f);
    value = swapGroups(e, value, 2, 0x3333_3333);
    value = swapGroups(e, value, 1, 0x5555_5555);
  }
  e.set(d, value);
}

const rotateBytes = (e: Emitter, m: number, bytes: number): Expression =>
  bytes === 0 ? e.get(m) : shiftByConstant(e, m, Shift.ROR, 8 * bytes).value;

const addendOf = (e: Emitter, n: number): Expression => (n === PC ? "0" : e.get(n));

export const BIT_OPERATIONS: readonly Encoding[] = [
  encoding("SXTH, SXTB, UXTH, UXTB", "10110010 u b mmm ddd", (e, { u, b, m, d }) =>
    e.set(d, bitField(e.get(m), 0, b ? 8 : 16, !u)),
  ),
  encoding("REV, REV16, REVSH", "10111010 kk mmm ddd", (e, { k, m, d }) =>
    k === Reversal.RBIT ? e.reject() : reverse(e, k, d, m),
  ),
  encoding("REV, REV16, RBIT, REVSH", "11111010 1001 .... 1111 dddd 10 kk mmmm", (e, { k, m, d }) =>
    reverse(e, k, d, m),
  ),
  encoding("CLZ", "11111010 1011 .... 1111 dddd 1000 mmmm", (e, { d, m }) =>
    e.set(d, `Math.clz32(${e.get(m)})`),
  ),
  encoding(
    "SXTAH, UXTAH, SXTAB, UXTAB",
    "11111010 0 b 0 u nnnn 1111 dddd 10 rr mmmm",
    (e, { b, u, n, d, r, m }) =>
      e.set(d, `${addendOf(e, n)}+${bitField(rotateBytes(e, m, r), 0, b ? 8 : 16, !u)}|0`),
  ),
  encoding("SXTAB16, UXTAB16", "11111010 001 u nnnn 1111 dddd 10 rr mmmm", (e, { u, n, d, r, m }) => {
    const bytes = rotateBytes(e, m, r);
    const lane = (top: number): Expression =>
      `${half(addendOf(e, n), top)}+${bitField(bytes, 16 * top, 8, !u)}`;
    e.set(d, joinLanes([lane(0), lane(1)]));
  }),
  encoding("SBFX, UBFX", "11110011 u100 nnnn 0 lll dddd ll 0 wwwww", (e, { u, n, l, d, w }) =>
    l + w > 31 ? e.reject() : e.set(d, bitField(e.get(n), l, w + 1, !u)),
  ),
  encoding("BFI, BFC", "11110011 0110 nnnn 0 lll dddd ll 0 hhhhh", (e, { n, l, d, h }) => {
    if (h < l) return e.reject();
    const mask = 2 ** (h + 1) - 2 ** l;
    e.set(d, `${e.get(d)}&${constant(~mask)}|${addendOf(e, n)}<<${l}&${constant(mask)}`);
  }),
  encoding("PKHBT, PKHTB", "11101010 1100 nnnn 0 iii dddd ii t 0 mmmm", (e, { n, i, d, t, m }) => {
    const shifted = shiftByConstant(e, m, t ? Shift.ASR : Shift.LSL, i).value;
    const [bottom, top] = t ? [shifted, e.get(n)] : [e.get(n), shifted];
    e.set(d, `${bottom}&65535|${top}&-65536`);
  }),
];
