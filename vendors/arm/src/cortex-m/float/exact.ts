// Exact arithmetic on finite values, and IEEE 754 rounding of its results.
import { Rounding, Status } from "./status.js";

/** The value `significand` * 2^`exponent`. */
export interface Exact {
  readonly significand: bigint;
  readonly exponent: number;
}

export interface Format {
  readonly fractionBits: number;
  /** The exponent of the smallest normal number. */
  readonly minExponent: number;
  readonly largest: number;
}

export const HALF: Format = { fractionBits: 10, minExponent: -14, largest: 65504 };
/** Arm's alternative half precision has one more exponent in place of infinities and NaNs. */
export const ALTERNATIVE_HALF: Format = { ...HALF, largest: 131008 };
export const SINGLE: Format = { fractionBits: 23, minExponent: -126, largest: (2 - 2 ** -23) * 2 ** 127 };
export const DOUBLE: Format = { fractionBits: 52, minExponent: -1022, largest: Number.MAX_VALUE };

export const isNegative = (value: number): boolean => value < 0 || Object.is(value, -0);

const scratch = new DataView(new ArrayBuffer(8));

export function exactOf(value: number): Exact {
  scratch.setFloat64(0, value);
  const biased = (scratch.getUint16(0) >> 4) & 0x7ff;
  const magnitude = BigInt.asUintN(52, scratch.getBigUint64(0)) | (biased === 0 ? 0n : 1n << 52n);
  return { significand: value < 0 ? -magnitude : magnitude, exponent: Math.max(biased, 1) - 1075 };
}

export function sum(a: Exact, b: Exact): Exact {
  if (a.significand === 0n) return b;
  if (b.significand === 0n) return a;
  const exponent = Math.min(a.exponent, b.exponent);
  const aligned = (term: Exact): bigint => term.significand << BigInt(term.exponent - exponent);
  return { significand: aligned(a) + aligned(b), exponent };
}

export const product = (a: Exact, b: Exact): Exact => ({
  significand: a.significand * b.significand,
  exponent: a.exponent + b.exponent,
});

/** With this many more bits, a quotient or a root of any doubles is longer than a double's significand. */
const EXTRA_BITS = 120;

/** Appends a bit that says whether more would follow, which is all that rounding needs to know of the rest. */
function truncated(significand: bigint, exponent: number, hasRest: boolean): Exact {
  const rest = hasRest ? (significand < 0n ? -1n : 1n) : 0n;
  return { significand: 2n * significand + rest, exponent: exponent - 1 };
}

export function quotient(a: Exact, b: Exact): Exact {
  const dividend = a.significand << BigInt(EXTRA_BITS);
  const exponent = a.exponent - b.exponent - EXTRA_BITS;
  return truncated(dividend / b.significand, exponent, dividend % b.significand !== 0n);
}

/** Of a positive value, by Newton's method from above. */
export function squareRoot({ significand, exponent }: Exact): Exact {
  const shift = EXTRA_BITS + (exponent & 1);
  const square = significand << BigInt(shift);
  let root = BigInt(Math.ceil(Math.sqrt(Number(square)) * (1 + 2 ** -40)));
  while (root * root > square) root = (root + square / root) >> 1n;
  return truncated(root, (exponent - shift) / 2, root * root !== square);
}

function bitLength(magnitude: bigint): number {
  const digits = magnitude.toString(16);
  return 4 * (digits.length - 1) + 32 - Math.clz32(parseInt(digits[0]!, 16));
}

/** Whether to round a magnitude up. `againstHalf` has the sign of its nonzero rest less one half. */
function roundsUp(rounding: number, negative: boolean, odd: boolean, againstHalf: number): boolean {
  if (rounding === Rounding.NEAREST) return againstHalf > 0 || (againstHalf === 0 && odd);
  if (rounding === Rounding.TIES_AWAY) return againstHalf >= 0;
  return rounding === (negative ? Rounding.DOWN : Rounding.UP);
}

/** Keeps the sign of a result of zero, and passes infinities through. */
export function roundToInteger(value: number, rounding: number): number {
  const whole = Math.trunc(value);
  if (whole === value) return value;
  const up = roundsUp(rounding, value < 0, whole % 2 !== 0, Math.abs(value - whole) - 0.5);
  return up ? whole + Math.sign(value) : whole;
}

export interface Rounded {
  readonly value: number;
  /** The bits of FPSCR that the rounding raises. */
  readonly flags: number;
}

/** Rounds a value other than zero. As on Arm, it is tiny if it is below the normal range before rounding. */
export function round(exact: Exact, format: Format, rounding: number, flushToZero: boolean): Rounded {
  const negative = exact.significand < 0n;
  const sign = negative ? -1 : 1;
  const magnitude = negative ? -exact.significand : exact.significand;
  const exponent = bitLength(magnitude) - 1 + exact.exponent;
  const tiny = exponent < format.minExponent;
  if (tiny && flushToZero) return { value: sign * 0, flags: Status.UNDERFLOW };

  const lastPlace = Math.max(exponent, format.minExponent) - format.fractionBits;
  const dropped = BigInt(lastPlace - exact.exponent);
  const kept = magnitude >> dropped;
  const rest = dropped > 0n ? magnitude - (kept << dropped) : 0n;
  const up =
    rest !== 0n && roundsUp(rounding, negative, (kept & 1n) === 1n, Number(2n * rest - (1n << dropped)));
  const value = (Number(kept) + Number(up)) * 2 ** lastPlace;
  if (value > format.largest) {
    const limit = roundsUp(rounding, negative, false, 1) ? Infinity : format.largest;
    return { value: sign * limit, flags: Status.OVERFLOW | Status.INEXACT };
  }
  return { value: sign * value, flags: rest === 0n ? 0 : Status.INEXACT | (tiny ? Status.UNDERFLOW : 0) };
}
