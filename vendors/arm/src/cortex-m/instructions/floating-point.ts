// The floating-point extension. The arithmetic itself is in ../float.
import type { CoreConfig } from "../config.js";
import { Rounding } from "../float/status.js";
import type { FloatUnit } from "../float/unit.js";
import { C, FLOAT_TEMPORARIES, FPSCR, N, PC, S0, V, Z } from "../state.js";
import { constant, type Emitter, type Expression } from "./emitter.js";
import { encoding, type Encoding } from "./encoding.js";
import { indexed, loadWords, offsetFrom, storeWords, type Addressing } from "./load-store.js";

const hasFpu = (core: CoreConfig): boolean => core.fpu !== "none";
const hasFpv5 = (core: CoreConfig): boolean => hasFpu(core) && core.fpv5;

const [PRODUCT, ADDEND] = FLOAT_TEMPORARIES;
const SIGN = constant(1 << 31);
const FPSCR_BITS = constant(0xf7c0_009f);

/** Where a register lies in the state, from its 4-bit field and its extra bit. */
function place(e: Emitter, double: number, field: number, extra: number): number {
  e.usesFpu = true;
  // There are only 16 double-precision registers.
  if (double && extra) e.reject();
  return S0 + 2 * field + extra;
}

/** Operations in one precision, on registers given by their places in the state. */
class Precision {
  constructor(
    readonly e: Emitter,
    readonly double: number,
  ) {
    if (double && e.mode.core.fpu !== "double") e.reject();
  }

  register(field: number, extra: number): number {
    return place(this.e, this.double, field, extra);
  }

  run(method: keyof FloatUnit, ...operands: (number | boolean | undefined)[]): void {
    this.e.emit(`${this.double ? "D" : "S"}.${method}(${operands.map(String).join()})`);
  }

  /** Copies a register, with `change` applied to the word that has its sign. */
  copy(to: number, from: number, change = ""): number {
    if (this.double) this.e.emit(`R[${to}]=R[${from}]`);
    this.e.emit(`R[${to + this.double}]=R[${from + this.double}]${change}`);
    return to;
  }

  negate(to: number, from: number): number {
    return this.copy(to, from, `^${SIGN}`);
  }
}

/** An instruction with three registers of one precision. `o` joins the bits that its pattern marks so. */
function ternary(
  name: string,
  [prefix, top, middle, bottom]: readonly [string, string, string, string],
  translate: (p: Precision, d: number, n: number, m: number, o: number) => void,
  existsOn = hasFpu,
): Encoding {
  const pattern = `${prefix} 1110 ${top} D ${middle} nnnn dddd 101 z N ${bottom} M 0 mmmm`;
  return encoding(
    name,
    pattern as "o D n d z N M m",
    (e, { o, D, n, d, z, N, M, m }) => {
      const p = new Precision(e, z);
      translate(p, p.register(d, D), p.register(n, N), p.register(m, M), o);
    },
    existsOn,
  );
}

type UnaryFields = Record<"o" | "D" | "d" | "z" | "M" | "m", number>;

/** An instruction with two registers, whose precisions may differ. */
function unary(
  name: string,
  [prefix, opcode, top]: readonly [string, string, string],
  translate: (p: Precision, fields: UnaryFields) => void,
  existsOn = hasFpu,
): Encoding {
  const pattern = `${prefix} 1110 1 D 11 ${opcode} dddd 101 z ${top} 1 M 0 mmmm`;
  return encoding(
    name,
    pattern as "o D d z M m",
    (e, fields) => translate(new Precision(e, fields.z), fields),
    existsOn,
  );
}

const destination = (p: Precision, { d, D }: UnaryFields): number => p.register(d, D);
const source = (p: Precision, { m, M }: UnaryFields): number => p.register(m, M);
/** Integers and half-precision values are in single-precision registers, whatever the other operand's precision. */
const wordDestination = (p: Precision, { d, D }: UnaryFields): number => place(p.e, 0, d, D);
const wordSource = (p: Precision, { m, M }: UnaryFields): number => place(p.e, 0, m, M);

/** The roundings that the suffixes A, N, P and M name. */
const NAMED_ROUNDINGS = [Rounding.TIES_AWAY, Rounding.NEAREST, Rounding.UP, Rounding.DOWN];
/** The conditions of VSEL: EQ, VS, GE and GT. */
const SELECTIONS = [0b0000, 0b0110, 0b1010, 0b1100];

/** The word with the sign and the exponent, of the constant that VMOV's 8 bits stand for. */
function expandImmediate(bits: number, double: number): number {
  const exponentBits = double ? 11 : 8;
  const top = bits & 0x40 ? 2 ** (exponentBits - 3) - 1 : 2 ** (exponentBits - 3);
  return ((bits & 0x80) << 24) | (((top << 6) | (bits & 0x3f)) << (27 - exponentBits));
}

function transfer(e: Emitter, load: number, first: number, words: number, addressing: Addressing): void {
  if (words === 0 || first + words > S0 + 32) return e.reject();
  const registers = Array.from({ length: words }, (_, word): Expression => `R[${first + word}]`);
  if (load) loadWords(e, addressing, words).forEach((value, word) => e.emit(`${registers[word]!}=${value}`));
  else storeWords(e, addressing, registers);
}

function move(e: Emitter, toCore: number, register: number, word: number): void {
  if (toCore) e.set(register, `R[${word}]`);
  else e.emit(`R[${word}]=${e.get(register)}`);
}

function readStatus(e: Emitter, t: number): void {
  if (t !== PC) return e.set(t, `R[${FPSCR}]`);
  const status = e.let(`R[${FPSCR}]`);
  e.set(N, status);
  e.set(Z, `~${status}&${1 << 30}`);
  e.set(C, `${status}>>29&1`);
  e.set(V, `${status}<<3`);
}

export const FLOATING_POINT: readonly Encoding[] = [
  ternary("VMLA, VMLS, VNMLS, VNMLA", ["1110", "0", "0o", "o"], (p, d, n, m, o) => {
    p.run("multiply", PRODUCT, n, m);
    if (o & 1) p.negate(PRODUCT, PRODUCT);
    p.run("add", d, o & 2 ? p.negate(ADDEND, d) : d, PRODUCT, false);
  }),
  ternary("VMUL, VNMUL", ["1110", "0", "10", "o"], (p, d, n, m, o) => {
    p.run("multiply", d, n, m);
    if (o) p.negate(d, d);
  }),
  ternary("VADD, VSUB", ["1110", "0", "11", "o"], (p, d, n, m, o) => p.run("add", d, n, m, o === 1)),
  ternary("VDIV", ["1110", "1", "00", "0"], (p, d, n, m) => p.run("divide", d, n, m)),
  ternary("VFNMS, VFNMA", ["1110", "1", "01", "o"], (p, d, n, m, o) =>
    p.run("multiplyAdd", d, p.negate(ADDEND, d), o ? p.negate(PRODUCT, n) : n, m),
  ),
  ternary("VFMA, VFMS", ["1110", "1", "10", "o"], (p, d, n, m, o) =>
    p.run("multiplyAdd", d, d, o ? p.negate(PRODUCT, n) : n, m),
  ),
  ternary(
    "VSEL",
    ["1111", "0", "oo", "0"],
    (p, d, n, m, o) => {
      const chosen = p.e.let(`${p.e.condition(SELECTIONS[o]!)}?${n}:${m}`);
      for (let word = 0; word <= p.double; word++) p.e.emit(`R[${d + word}]=R[${chosen}+${word}]`);
    },
    hasFpv5,
  ),
  ternary(
    "VMAXNM, VMINNM",
    ["1111", "1", "00", "o"],
    (p, d, n, m, o) => p.run("extreme", d, n, m, o === 0),
    hasFpv5,
  ),

  unary("VMOV, VABS", ["1110", "0000", "o"], (p, f) =>
    p.copy(destination(p, f), source(p, f), f.o ? `&~${SIGN}` : ""),
  ),
  unary("VNEG", ["1110", "0001", "0"], (p, f) => p.negate(destination(p, f), source(p, f))),
  unary("VSQRT", ["1110", "0001", "1"], (p, f) => p.run("squareRoot", destination(p, f), source(p, f))),
  unary("VCVTB, VCVTT (from half)", ["1110", "0010", "o"], (p, f) =>
    p.run("fromHalf", destination(p, f), wordSource(p, f), 16 * f.o),
  ),
  unary("VCVTB, VCVTT (to half)", ["1110", "0011", "o"], (p, f) =>
    p.run("toHalf", wordDestination(p, f), source(p, f), 16 * f.o),
  ),
  unary("VCMP, VCMPE", ["1110", "0100", "o"], (p, f) =>
    p.run("compare", destination(p, f), source(p, f), f.o === 1),
  ),
  unary("VCMP, VCMPE (with zero)", ["1110", "0101", "o"], (p, f) => {
    if (f.m || f.M) return p.e.reject();
    p.e.emit(`R[${ADDEND}]=R[${ADDEND + 1}]=0`);
    p.run("compare", destination(p, f), ADDEND, f.o === 1);
  }),
  unary(
    "VRINTR, VRINTZ",
    ["1110", "0110", "o"],
    (p, f) =>
      p.run("roundToIntegral", destination(p, f), source(p, f), false, f.o ? Rounding.TO_ZERO : undefined),
    hasFpv5,
  ),
  unary(
    "VRINTX",
    ["1110", "0111", "0"],
    (p, f) => p.run("roundToIntegral", destination(p, f), source(p, f), true),
    hasFpv5,
  ),
  unary(
    "VCVT (between precisions)",
    ["1110", "0111", "1"],
    (p, f) => p.run("toOtherPrecision", place(p.e, 1 - f.z, f.d, f.D), source(p, f)),
    (core) => core.fpu === "double",
  ),
  unary("VCVT (from integer)", ["1110", "1000", "o"], (p, f) =>
    p.run("fromFixed", destination(p, f), wordSource(p, f), 32, 0, f.o === 1),
  ),
  unary("VCVT, VCVTR (to integer)", ["1110", "110o", "o"], (p, f) =>
    p.run(
      "toFixed",
      wordDestination(p, f),
      source(p, f),
      32,
      0,
      f.o > 1,
      f.o & 1 ? Rounding.TO_ZERO : undefined,
    ),
  ),
  unary("VCVT (fixed point)", ["1110", "1o1o", "o"], (p, f) => {
    const [toFixed, signed, width] = [(f.o & 4) !== 0, (f.o & 2) === 0, f.o & 1 ? 32 : 16];
    const [d, fractionBits] = [destination(p, f), width - (2 * f.m + f.M)];
    if (fractionBits < 0) return p.e.reject();
    if (!toFixed) return p.run("fromFixed", d, d, width, fractionBits, signed, Rounding.NEAREST);
    p.run("toFixed", d, d, width, fractionBits, signed, Rounding.TO_ZERO);
    if (p.double) p.e.emit(`R[${d + 1}]=${signed ? `R[${d}]>>31` : "0"}`);
  }),
  unary(
    "VRINTA, VRINTN, VRINTP, VRINTM",
    ["1111", "10oo", "0"],
    (p, f) => p.run("roundToIntegral", destination(p, f), source(p, f), false, NAMED_ROUNDINGS[f.o]),
    hasFpv5,
  ),
  unary(
    "VCVTA, VCVTN, VCVTP, VCVTM",
    ["1111", "11oo", "o"],
    (p, f) =>
      p.run(
        "toFixed",
        wordDestination(p, f),
        source(p, f),
        32,
        0,
        (f.o & 1) === 1,
        NAMED_ROUNDINGS[f.o >> 1],
      ),
    hasFpv5,
  ),

  ...[
    encoding("VMOV (immediate)", "11101110 1 D 11 iiii dddd 101 z 0000 iiii", (e, { D, i, d, z }) => {
      const register = new Precision(e, z).register(d, D);
      e.emit(`R[${register}]=0;R[${register + z}]=${expandImmediate(i, z)}`);
    }),
    encoding("VMOV (core and single)", "11101110 000 l nnnn tttt 1010 N 001 0000", (e, { l, n, t, N }) =>
      move(e, l, t, place(e, 0, n, N)),
    ),
    encoding(
      "VMOV (core and half a double)",
      "11101110 00 h l nnnn tttt 1011 N 001 0000",
      (e, { h, l, n, t, N }) => move(e, l, t, place(e, 1, n, N) + h),
    ),
    encoding(
      "VMOV (two core registers)",
      "11101100 010 l uuuu tttt 101 z 00 M 1 mmmm",
      (e, { l, u, t, z, M, m }) => {
        const first = place(e, z, m, M);
        if (first === S0 + 31) return e.reject();
        move(e, l, t, first);
        move(e, l, u, first + 1);
      },
    ),
    encoding("VMRS, VMSR", "11101110 111 l 0001 tttt 1010 0001 0000", (e, { l, t }) => {
      e.usesFpu = true;
      if (l) readStatus(e, t);
      else e.emit(`R[${FPSCR}]=${e.get(t)}&${FPSCR_BITS}`);
    }),
    encoding("VLDR, VSTR", "11101101 u D 0 l nnnn dddd 101 z iiiiiiii", (e, { u, D, l, n, d, z, i }) =>
      transfer(e, l, place(e, z, d, D), 1 + z, offsetFrom(e, n, u ? 4 * i : -4 * i)),
    ),
    encoding(
      "VLDM, VSTM",
      "1110110 p u D w l nnnn dddd 101 z iiiiiiii",
      (e, { p, u, D, w, l, n, d, z, i }) => {
        if (p === u) return e.reject();
        transfer(e, l, place(e, z, d, D), i & ~z, indexed(e, n, u ? 4 * i : -4 * i, p, w));
      },
    ),
  ].map((transferring) => ({ ...transferring, existsOn: hasFpu })),
];
