// JavaScript has no fused multiply-add. These give its result, rounded to nearest, or NaN where they cannot be sure.

const double = new Float64Array(1);
const doubleWords = new Int32Array(double.buffer);

function lowWordOf(value: number): number {
  double[0] = value;
  return doubleWords[0]!;
}

/** A double holds the product of two singles exactly. Only a sum halfway between two singles would be rounded twice. */
export function fuseSingles(addend: number, a: number, b: number): number {
  const sum = addend + a * b;
  return (lowWordOf(sum) & 0x1fff_ffff) === 0x1000_0000 ? NaN : sum;
}

const SPLITTER = 2 ** 27 + 1;
/** Below this, the rounding error of a product may underflow. */
const LEAST_PRODUCT = 2 ** -900;

/** The top 26 bits, by Veltkamp's method. It gives NaN for a value that is too large. */
function topHalf(value: number): number {
  const scaled = SPLITTER * value;
  return scaled - (scaled - value);
}

/** Adds the exact rounding errors of the product (by Dekker's method) and of the sum (by Knuth's) to that sum. */
export function fuseDoubles(addend: number, a: number, b: number): number {
  const product = a * b;
  if (a === 0 || b === 0) return addend + product;
  if (Math.abs(product) < LEAST_PRODUCT) return NaN;
  const topOfA = topHalf(a);
  const topOfB = topHalf(b);
  const restOfA = a - topOfA;
  const restOfB = b - topOfB;
  const productError = topOfA * topOfB - product + topOfA * restOfB + restOfA * topOfB + restOfA * restOfB;
  const sum = addend + product;
  const productPart = sum - addend;
  const sumError = addend - (sum - productPart) + (product - productPart);
  const error = sumError + productError;
  // Rounding the two errors together matters only if that makes a tie, and then the total has few bits.
  return sumError !== 0 && productError !== 0 && lowWordOf(error) === 0 ? NaN : sum + error;
}
