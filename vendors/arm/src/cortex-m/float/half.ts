// Half precision, which the CPU only converts to and from.
import { ALTERNATIVE_HALF, exactOf, HALF, isNegative, round } from "./exact.js";
import type { FloatRegisters } from "./registers.js";
import { roundingOf, Status } from "./status.js";

const SIGN = 0x8000;
const INFINITY = 0x7c00;
const LARGEST_ALTERNATIVE = 0x7fff;
const FRACTION = 0x3ff;

export function writeFromHalf(registers: FloatRegisters, d: number, bits: number): void {
  const negative = (bits & SIGN) !== 0;
  const [biased, fraction] = [(bits & INFINITY) >> 10, bits & FRACTION];
  let magnitude = biased === 0 ? fraction * 2 ** -24 : (fraction + 1024) * 2 ** (biased - 25);
  if ((bits & INFINITY) === INFINITY && !(registers.status & Status.ALTERNATIVE_HALF)) {
    if (fraction !== 0)
      return registers.writeNan(d, registers.quieten({ negative, fraction: fraction << 22 }));
    magnitude = Infinity;
  }
  registers.write(d, negative ? -magnitude : magnitude);
}

function encodeMagnitude(magnitude: number): number {
  if (magnitude === Infinity) return INFINITY;
  if (magnitude < 2 ** HALF.minExponent) return magnitude * 2 ** 24;
  const exponent = 31 - Math.clz32(magnitude * 2 ** 14) - 14;
  return ((exponent + 15) << 10) | ((magnitude * 2 ** (10 - exponent)) & FRACTION);
}

export function readAsHalf(registers: FloatRegisters, m: number): number {
  const alternative = (registers.status & Status.ALTERNATIVE_HALF) !== 0;
  const nan = registers.nanAt(m);
  if (nan && !alternative) {
    const { negative, fraction } = registers.quieten(nan);
    return (negative ? SIGN : 0) | INFINITY | (fraction >>> 22);
  }
  const operand = registers.read(m);
  const sign = (nan?.negative ?? isNegative(operand)) ? SIGN : 0;
  const { value, flags } =
    operand === 0 || !Number.isFinite(operand)
      ? { value: operand, flags: 0 }
      : round(exactOf(operand), alternative ? ALTERNATIVE_HALF : HALF, roundingOf(registers.status), false);
  if (alternative && (!Number.isFinite(value) || flags & Status.OVERFLOW)) {
    registers.raise(Status.INVALID);
    return sign | (nan ? 0 : LARGEST_ALTERNATIVE);
  }
  registers.raise(flags);
  return sign | encodeMagnitude(Math.abs(value));
}
