import { FPSCR } from "../state.js";
import {
  exactOf,
  isNegative,
  product,
  quotient,
  roundToInteger,
  squareRoot,
  sum,
  type Exact,
} from "./exact.js";
import { fuseDoubles, fuseSingles } from "./fused.js";
import { readAsHalf, writeFromHalf } from "./half.js";
import { FloatRegisters } from "./registers.js";
import { Rounding, roundingOf, Status } from "./status.js";

/** The N, Z, C and V flags of FPSCR after a comparison. */
const Order = { LESS: 0b1000, EQUAL: 0b0110, GREATER: 0b0010, UNORDERED: 0b0011 } as const;

const isSpecial = (value: number): boolean => value === 0 || !Number.isFinite(value);

/**
 * Arm's floating-point operations in one precision, with every rounding mode and flag. Each takes its destination and
 * then its operands, as indexes in the state. Ordinary results come from JavaScript, and the rest from exact integers.
 */
export class FloatUnit {
  private readonly registers: FloatRegisters;
  private readonly otherPrecision: FloatRegisters;

  constructor(
    private readonly state: Int32Array,
    isDouble: boolean,
  ) {
    this.registers = new FloatRegisters(state, isDouble);
    this.otherPrecision = new FloatRegisters(state, !isDouble);
  }

  add(d: number, n: number, m: number, subtract: boolean): void {
    const { registers } = this;
    const a = registers.read(n);
    const b = subtract ? -registers.read(m) : registers.read(m);
    if (registers.writeIfOrdinary(d, a + b)) return;
    if (Number.isNaN(a + b)) return this.writeNan(d, n, m);
    // With a zero or an infinity the sum is exact, but the sign of a zero depends on the rounding mode.
    if ((isSpecial(a) || isSpecial(b)) && this.rounding !== Rounding.DOWN) registers.write(d, a + b);
    else if (!Number.isFinite(a) || !Number.isFinite(b)) registers.write(d, a + b);
    else this.writeSum(d, sum(exactOf(a), exactOf(b)), isNegative(a), isNegative(b));
  }

  multiply(d: number, n: number, m: number): void {
    const { registers } = this;
    const a = registers.read(n);
    const b = registers.read(m);
    if (registers.writeIfOrdinary(d, a * b)) return;
    if (Number.isNaN(a * b)) return this.writeNan(d, n, m);
    if (isSpecial(a) || isSpecial(b)) registers.write(d, a * b);
    else registers.writeRounded(d, product(exactOf(a), exactOf(b)));
  }

  divide(d: number, n: number, m: number): void {
    const { registers } = this;
    const a = registers.read(n);
    const b = registers.read(m);
    if (registers.writeIfOrdinary(d, a / b)) return;
    if (Number.isNaN(a / b)) return this.writeNan(d, n, m);
    if (b === 0 && !isSpecial(a)) registers.raise(Status.DIVIDE_BY_ZERO);
    if (isSpecial(a) || isSpecial(b)) registers.write(d, a / b);
    else registers.writeRounded(d, quotient(exactOf(a), exactOf(b)));
  }

  squareRoot(d: number, m: number): void {
    const { registers } = this;
    const a = registers.read(m);
    if (registers.writeIfOrdinary(d, Math.sqrt(a)) || registers.propagateNan(d, m)) return;
    if (isSpecial(a) || a < 0) this.writeSpecial(d, Math.sqrt(a));
    else registers.writeRounded(d, squareRoot(exactOf(a)));
  }

  /** `addend` + `n` * `m`, rounded once. */
  multiplyAdd(d: number, addend: number, n: number, m: number): void {
    const { registers } = this;
    const c = registers.read(addend);
    const a = registers.read(n);
    const b = registers.read(m);
    if (registers.writeIfOrdinary(d, registers.isDouble ? fuseDoubles(c, a, b) : fuseSingles(c, a, b)))
      return;
    const isZeroTimesInfinity = Number.isNaN(a * b) && !Number.isNaN(a) && !Number.isNaN(b);
    if (isZeroTimesInfinity && !registers.isSignalling(addend)) return registers.writeInvalid(d);
    if (Number.isNaN(c + a * b) && registers.propagateNan(d, addend, n, m)) return;
    if (!Number.isFinite(a) || !Number.isFinite(b)) return this.writeSpecial(d, c + a * b);
    if (!Number.isFinite(c)) return registers.write(d, c);
    if ((a === 0 || b === 0) && this.rounding !== Rounding.DOWN) return registers.write(d, c + a * b);
    const total = sum(exactOf(c), product(exactOf(a), exactOf(b)));
    this.writeSum(d, total, isNegative(c), isNegative(a) !== isNegative(b));
  }

  /** The greater or the lesser operand. A number beats a quiet NaN. */
  extreme(d: number, n: number, m: number, greater: boolean): void {
    const { registers } = this;
    const a = registers.read(n);
    const b = registers.read(m);
    if (Number.isNaN(a) !== Number.isNaN(b) && !registers.isSignalling(n) && !registers.isSignalling(m))
      registers.write(d, Number.isNaN(a) ? b : a);
    else if (!registers.propagateNan(d, n, m)) registers.write(d, greater ? Math.max(a, b) : Math.min(a, b));
  }

  compare(n: number, m: number, quietNanIsInvalid: boolean): void {
    const { registers } = this;
    const a = registers.read(n);
    const b = registers.read(m);
    const order = a < b ? Order.LESS : a > b ? Order.GREATER : a === b ? Order.EQUAL : Order.UNORDERED;
    if (
      order === Order.UNORDERED &&
      (quietNanIsInvalid || registers.isSignalling(n) || registers.isSignalling(m))
    )
      registers.raise(Status.INVALID);
    this.state[FPSCR] = (registers.status & 0x0fff_ffff) | (order << 28);
  }

  roundToIntegral(d: number, m: number, raisesInexact: boolean, rounding = this.rounding): void {
    const { registers } = this;
    const a = registers.read(m);
    if (Number.isNaN(a)) return void registers.propagateNan(d, m);
    const result = roundToInteger(a, rounding);
    if (raisesInexact && result !== a) registers.raise(Status.INEXACT);
    registers.write(d, result);
  }

  toFixed(
    d: number,
    m: number,
    width: number,
    fractionBits: number,
    signed: boolean,
    rounding = this.rounding,
  ): void {
    const { registers } = this;
    const scaled = registers.read(m) * 2 ** fractionBits;
    const rounded = roundToInteger(scaled, rounding);
    const range = width === 32 ? 0x1_0000_0000 : 0x1_0000;
    const least = signed ? -range / 2 : 0;
    const result = Math.min(Math.max(rounded, least), least + range - 1);
    if (result !== rounded) registers.raise(Status.INVALID);
    else if (result !== scaled) registers.raise(Status.INEXACT);
    this.state[d] = result;
  }

  fromFixed(
    d: number,
    m: number,
    width: number,
    fractionBits: number,
    signed: boolean,
    rounding = this.rounding,
  ): void {
    const { registers } = this;
    const shifted = this.state[m]! << (32 - width);
    const value = (signed ? shifted >> (32 - width) : shifted >>> (32 - width)) / 2 ** fractionBits;
    if (registers.isDouble || Math.fround(value) === value) registers.write(d, value);
    else if (!registers.writeIfOrdinary(d, value)) registers.writeRounded(d, exactOf(value), rounding);
  }

  toOtherPrecision(d: number, m: number): void {
    const { registers, otherPrecision } = this;
    const a = registers.read(m);
    if (Number.isNaN(a)) otherPrecision.writeNan(d, registers.quieten(registers.nanAt(m)!));
    else if (isSpecial(a) || otherPrecision.isDouble) otherPrecision.write(d, a);
    else if (!otherPrecision.writeIfOrdinary(d, a)) otherPrecision.writeRounded(d, exactOf(a));
  }

  /** From the half-word at bit `lsb` of `m`. */
  fromHalf(d: number, m: number, lsb: number): void {
    writeFromHalf(this.registers, d, (this.state[m]! >>> lsb) & 0xffff);
  }

  /** To the half-word at bit `lsb` of `d`. */
  toHalf(d: number, m: number, lsb: number): void {
    this.state[d] = (readAsHalf(this.registers, m) << lsb) | (this.state[d]! & ~(0xffff << lsb));
  }

  private get rounding(): number {
    return roundingOf(this.registers.status);
  }

  /** The result of an operation for which JavaScript gives a NaN. */
  private writeNan(d: number, n: number, m: number): void {
    if (!this.registers.propagateNan(d, n, m)) this.registers.writeInvalid(d);
  }

  /** Writes a zero or an infinity, which need no rounding. A NaN from operands that were none is invalid. */
  private writeSpecial(d: number, result: number): void {
    if (Number.isNaN(result)) this.registers.writeInvalid(d);
    else this.registers.write(d, result);
  }

  /** Terms that cancel give a zero whose sign depends on the rounding mode. */
  private writeSum(d: number, total: Exact, firstIsNegative: boolean, secondIsNegative: boolean): void {
    if (total.significand !== 0n) return this.registers.writeRounded(d, total);
    const negative = firstIsNegative === secondIsNegative ? firstIsNegative : this.rounding === Rounding.DOWN;
    this.registers.write(d, negative ? -0 : 0);
  }
}
