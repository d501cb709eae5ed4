import { FPSCR } from "../state.js";
import { DOUBLE, round, SINGLE, type Exact, type Format } from "./exact.js";
import { roundingOf, Status } from "./status.js";

/** A NaN, apart from its format. */
export interface NanPayload {
  readonly negative: boolean;
  /** The top 32 bits of its fraction, of which the first says that it is quiet. */
  readonly fraction: number;
}

const QUIET = 1 << 31;
const DEFAULT_NAN: NanPayload = { negative: false, fraction: QUIET };

/** The floating-point registers in one precision. A register is named by the index of its first word in the state. */
export class FloatRegisters {
  readonly format: Format;
  readonly smallestNormal: number;
  private readonly singles: Float32Array;
  private readonly doubles: Float64Array;

  constructor(
    private readonly state: Int32Array,
    readonly isDouble: boolean,
  ) {
    this.format = isDouble ? DOUBLE : SINGLE;
    this.smallestNormal = 2 ** this.format.minExponent;
    this.singles = new Float32Array(state.buffer);
    this.doubles = new Float64Array(state.buffer);
  }

  get status(): number {
    return this.state[FPSCR]!;
  }

  raise(flags: number): void {
    this.state[FPSCR]! |= flags;
  }

  /** A register's value as an operand, which flush-to-zero may replace. */
  read(register: number): number {
    const value = this.isDouble ? this.doubles[register >> 1]! : this.singles[register]!;
    if ((this.status & Status.FLUSH_TO_ZERO) === 0 || value === 0 || !(Math.abs(value) < this.smallestNormal))
      return value;
    this.raise(Status.INPUT_DENORMAL);
    return value * 0;
  }

  /** Not for a NaN, whose bits JavaScript may change. */
  write(register: number, value: number): void {
    if (this.isDouble) this.doubles[register >> 1] = value;
    else this.singles[register] = value;
  }

  writeRounded(register: number, exact: Exact, rounding = roundingOf(this.status)): void {
    const { value, flags } = round(exact, this.format, rounding, (this.status & Status.FLUSH_TO_ZERO) !== 0);
    this.raise(flags);
    this.write(register, value);
  }

  /**
   * Writes JavaScript's result of an operation, if that is all there is to do. It is when rounding is to nearest, the
   * result is well inside the normal range, and the one flag that it could raise is set already.
   */
  writeIfOrdinary(register: number, result: number): boolean {
    const magnitude = Math.abs(result);
    if ((this.status & (Status.ROUNDING | Status.INEXACT)) !== Status.INEXACT) return false;
    if (!(magnitude > this.smallestNormal && magnitude < this.format.largest)) return false;
    this.write(register, result);
    return true;
  }

  /** The result of an invalid operation. */
  writeInvalid(register: number): void {
    this.raise(Status.INVALID);
    this.writeNan(register, DEFAULT_NAN);
  }

  nanAt(register: number): NanPayload | undefined {
    if (!Number.isNaN(this.read(register))) return undefined;
    const low = this.state[register]!;
    if (!this.isDouble) return { negative: low < 0, fraction: low << 9 };
    const high = this.state[register + 1]!;
    return { negative: high < 0, fraction: (high << 12) | (low >>> 20) };
  }

  isSignalling(register: number): boolean {
    return ((this.nanAt(register)?.fraction ?? QUIET) & QUIET) === 0;
  }

  /** The NaN that an operation gives for this one. */
  quieten({ negative, fraction }: NanPayload): NanPayload {
    if ((fraction & QUIET) === 0) this.raise(Status.INVALID);
    return this.status & Status.DEFAULT_NAN ? DEFAULT_NAN : { negative, fraction: fraction | QUIET };
  }

  writeNan(register: number, { negative, fraction }: NanPayload): void {
    const sign = negative ? 1 << 31 : 0;
    this.state[register] = this.isDouble ? fraction << 20 : sign | 0x7f80_0000 | (fraction >>> 9);
    if (this.isDouble) this.state[register + 1] = sign | 0x7ff0_0000 | (fraction >>> 12);
  }

  /** If any operand is a NaN, writes the first signalling one, or else the first quiet one, and gives true. */
  propagateNan(register: number, ...operands: number[]): boolean {
    const chosen =
      operands.find((operand) => this.isSignalling(operand)) ??
      operands.find((operand) => this.nanAt(operand));
    if (chosen === undefined) return false;
    // A double has 20 more bits of fraction than a payload.
    const rest = this.isDouble && !(this.status & Status.DEFAULT_NAN) ? this.state[chosen]! & 0xf_ffff : 0;
    this.writeNan(register, this.quieten(this.nanAt(chosen)!));
    this.state[register]! |= rest;
    return true;
  }
}
