// Saturating arithmetic, and the DSP extension's arithmetic on bytes and half-words side by side.
import { GE, PC } from "../state.js";
import type { Emitter, Expression } from "./emitter.js";
import { encoding, type Encoding } from "./encoding.js";
import { bitField, clamp, half, joinLanes, saturate, Shift, shiftByConstant } from "./operands.js";

/** For each lane from the lowest: whether it adds or subtracts, and which lane of the second operand. */
type Lanes = readonly (readonly [sign: "+" | "-", from: number])[];

const uniform = (sign: "+" | "-", length: number): Lanes => Array.from({ length }, (_, lane) => [sign, lane]);

const PARALLEL_OPERATIONS: Readonly<Record<number, Lanes>> = {
  0b000: uniform("+", 4),
  0b001: uniform("+", 2),
  0b010: [["-", 1], ["+", 0]], // prettier-ignore
  0b100: uniform("-", 4),
  0b101: uniform("-", 2),
  0b110: [["+", 1], ["-", 0]], // prettier-ignore
};

const Overflow = { WRAP: 0, SATURATE: 1, HALVE: 2 } as const;

function parallel(e: Emitter, { o, n, d, u, k, m }: Record<"o" | "n" | "d" | "u" | "k" | "m", number>): void {
  const lanes = PARALLEL_OPERATIONS[o];
  if (!lanes || k > Overflow.HALVE) return e.reject();
  const width = 32 / lanes.length;
  const laneOf = (register: number, lane: number): Expression =>
    bitField(e.get(register), lane * width, width, !u);
  const results = lanes.map(([sign, from], lane) => e.let(`${laneOf(n, lane)}${sign}${laneOf(m, from)}`));
  if (k === Overflow.SATURATE)
    return e.set(d, joinLanes(results.map((result) => clamp(e, result, width, !u))));
  if (k === Overflow.HALVE) return e.set(d, joinLanes(results.map((result) => `${result}>>1`)));
  const bytes = width / 8;
  const flags = lanes.map(([sign], lane) => {
    const threshold = u && sign === "+" ? 2 ** width : 0;
    return `(${results[lane]!}>=${threshold}?${(2 ** bytes - 1) << (lane * bytes)}:0)`;
  });
  e.emit(`R[${GE}]=${flags.join("|")}`);
  e.set(d, joinLanes(results));
}

const eachByte = (make: (lane: number) => Expression): Expression[] => [0, 1, 2, 3].map(make);
const byteOf = (e: Emitter, register: number, lane: number): Expression =>
  bitField(e.get(register), 8 * lane, 8, false);

export const SATURATING_AND_PARALLEL: readonly Encoding[] = [
  encoding("SSAT16, USAT16", "11110011 u010 nnnn 0000 dddd 0000 wwww", (e, { u, n, d, w }) =>
    e.set(d, joinLanes([0, 1].map((top) => saturate(e, half(e.get(n), top), u ? w : w + 1, !u)))),
  ),
  encoding("SSAT, USAT", "11110011 u0 s0 nnnn 0 iii dddd ii 0 wwwww", (e, { u, s, n, i, d, w }) =>
    e.set(d, saturate(e, shiftByConstant(e, n, s ? Shift.ASR : Shift.LSL, i).value, u ? w : w + 1, !u)),
  ),
  encoding("QADD, QDADD, QSUB, QDSUB", "11111010 1000 nnnn 1111 dddd 10 s t mmmm", (e, { n, d, s, t, m }) => {
    const second = t ? saturate(e, `2*${e.get(n)}`, 32, true) : e.get(n);
    e.set(d, saturate(e, `${e.get(m)}${s ? "-" : "+"}${second}`, 32, true));
  }),
  encoding("parallel addition and subtraction", "11111010 1 ooo nnnn 1111 dddd 0 u kk mmmm", parallel),
  encoding("SEL", "11111010 1010 nnnn 1111 dddd 1000 mmmm", (e, { n, d, m }) =>
    e.set(
      d,
      joinLanes(eachByte((lane) => `(R[${GE}]&${1 << lane}?${byteOf(e, n, lane)}:${byteOf(e, m, lane)})`)),
    ),
  ),
  encoding("USAD8, USADA8", "11111011 0111 nnnn aaaa dddd 0000 mmmm", (e, { n, a, d, m }) => {
    const distances = eachByte((lane) => `Math.abs(${byteOf(e, n, lane)}-${byteOf(e, m, lane)})`);
    e.set(d, `${distances.join("+")}+${a === PC ? "0" : e.get(a)}|0`);
  }),
];
