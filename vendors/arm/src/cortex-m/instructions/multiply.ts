// Multiplication and division, with the DSP extension's.
import { PC } from "../state.js";
import type { Emitter, Expression } from "./emitter.js";
import { encoding, type Encoding } from "./encoding.js";
import { flagIfInexact, half } from "./operands.js";

/** A 64-bit value. */
type Pair = readonly [low: Expression, high: Expression];

const TWO_TO_32 = 2 ** 32;

/** The product as a double is off by far less than 2^32, so rounding gives its high word once the low is taken away. */
function multiplyLong(e: Emitter, n: number, m: number, signed: boolean): Pair {
  const [a, b] = [e.get(n), e.get(m)];
  const low = e.let(`Math.imul(${a},${b})`);
  const product = signed ? `${a}*${b}` : `(${a}>>>0)*(${b}>>>0)`;
  return [low, e.let(`Math.floor((${product}-(${low}>>>0))/${TWO_TO_32}+.5)|0`)];
}

function addLong(e: Emitter, [low, high]: Pair, [otherLow, otherHigh]: Pair): Pair {
  const sum = e.let(`${low}+${otherLow}|0`);
  return [sum, e.let(`${high}+${otherHigh}+(${sum}>>>0<${low}>>>0?1:0)|0`)];
}

const negateLong = (e: Emitter, [low, high]: Pair): Pair => [
  e.let(`0-${low}|0`),
  e.let(`~${high}+(${low}===0?1:0)|0`),
];

/** Splits an integer that a double holds exactly. */
function widen(e: Emitter, value: Expression): Pair {
  const exact = e.let(value);
  return [e.let(`${exact}|0`), e.let(`Math.floor(${exact}/${TWO_TO_32})|0`)];
}

function setLong(e: Emitter, l: number, h: number, [low, high]: Pair): void {
  e.set(l, low);
  e.set(h, high);
}

const accumulateLong = (e: Emitter, l: number, h: number, value: Pair): void =>
  setLong(e, l, h, addLong(e, value, [e.get(l), e.get(h)]));

/** The PC in the accumulator's place selects the form that has none. */
const accumulator = (e: Emitter, a: number): Expression => (a === PC ? "0" : e.get(a));

/** Adds the accumulator, and sets the Q flag if the sum overflows. */
function accumulate(e: Emitter, d: number, a: number, value: Expression): void {
  const exact = e.let(`${value}+${accumulator(e, a)}`);
  e.set(d, flagIfInexact(e, e.let(`${exact}|0`), exact));
}

const multiplyHalves = (e: Emitter, n: number, topOfN: number, m: number, topOfM: number): Expression =>
  `Math.imul(${half(e.get(n), topOfN)},${half(e.get(m), topOfM)})`;

/** The sum or difference of two 16-bit products, with the halves of `m` exchanged if `x` is 1. */
const dualProduct = (e: Emitter, n: number, m: number, x: number, sign: "+" | "-"): Expression =>
  `${multiplyHalves(e, n, 0, m, x)}${sign}${multiplyHalves(e, n, 1, m, 1 - x)}`;

function multiplyHigh(e: Emitter, { r, d, a }: Record<"r" | "d" | "a", number>, product: Pair): void {
  e.set(d, addLong(e, product, [r ? `(${1 << 31})` : "0", accumulator(e, a)])[1]);
}

export const MULTIPLICATIONS: readonly Encoding[] = [
  encoding("MUL, MLA, MLS", "11111011 0000 nnnn aaaa dddd 000 s mmmm", (e, { n, a, d, s, m }) =>
    e.set(d, `${accumulator(e, a)}${s ? "-" : "+"}Math.imul(${e.get(n)},${e.get(m)})|0`),
  ),
  encoding("SMULxy, SMLAxy", "11111011 0001 nnnn aaaa dddd 00 x y mmmm", (e, { n, a, d, x, y, m }) =>
    accumulate(e, d, a, multiplyHalves(e, n, x, m, y)),
  ),
  encoding("SMUAD, SMLAD", "11111011 0010 nnnn aaaa dddd 000 x mmmm", (e, { n, a, d, x, m }) =>
    accumulate(e, d, a, dualProduct(e, n, m, x, "+")),
  ),
  encoding("SMULWy, SMLAWy", "11111011 0011 nnnn aaaa dddd 000 y mmmm", (e, { n, a, d, y, m }) =>
    accumulate(e, d, a, `Math.floor(${e.get(n)}*${half(e.get(m), y)}/65536)`),
  ),
  encoding("SMUSD, SMLSD", "11111011 0100 nnnn aaaa dddd 000 x mmmm", (e, { n, a, d, x, m }) =>
    accumulate(e, d, a, dualProduct(e, n, m, x, "-")),
  ),
  encoding("SMMUL, SMMLA", "11111011 0101 nnnn aaaa dddd 000 r mmmm", (e, fields) =>
    multiplyHigh(e, fields, multiplyLong(e, fields.n, fields.m, true)),
  ),
  encoding("SMMLS", "11111011 0110 nnnn aaaa dddd 000 r mmmm", (e, fields) =>
    multiplyHigh(e, fields, negateLong(e, multiplyLong(e, fields.n, fields.m, true))),
  ),
  encoding("SMULL, UMULL", "11111011 10 u 0 nnnn llll hhhh 0000 mmmm", (e, { u, n, l, h, m }) =>
    setLong(e, l, h, multiplyLong(e, n, m, !u)),
  ),
  encoding("SMLAL, UMLAL", "11111011 11 u 0 nnnn llll hhhh 0000 mmmm", (e, { u, n, l, h, m }) =>
    accumulateLong(e, l, h, multiplyLong(e, n, m, !u)),
  ),
  encoding("SMLALxy", "11111011 1100 nnnn llll hhhh 10 x y mmmm", (e, { n, l, h, x, y, m }) =>
    accumulateLong(e, l, h, widen(e, multiplyHalves(e, n, x, m, y))),
  ),
  encoding("SMLALD, SMLSLD", "11111011 110 s nnnn llll hhhh 110 x mmmm", (e, { s, n, l, h, x, m }) =>
    accumulateLong(e, l, h, widen(e, dualProduct(e, n, m, x, s ? "-" : "+"))),
  ),
  encoding("UMAAL", "11111011 1110 nnnn llll hhhh 0110 mmmm", (e, { n, l, h, m }) => {
    const partial = addLong(e, multiplyLong(e, n, m, false), [e.get(l), "0"]);
    setLong(e, l, h, addLong(e, partial, [e.get(h), "0"]));
  }),
  encoding("SDIV, UDIV", "11111011 10 u 1 nnnn 1111 dddd 1111 mmmm", (e, { u, n, d, m }) => {
    const [a, b] = [e.get(n), e.get(m)];
    e.callIf(`${b}===0`, "divideByZero");
    // In JavaScript too, a division by zero gives 0 once it is made an integer.
    e.set(d, `${u ? `(${a}>>>0)/(${b}>>>0)` : `${a}/${b}`}|0`);
  }),
];
