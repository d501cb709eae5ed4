// The barrel shifter, and other ways to take part of a register.
import { C, Q } from "../state.js";
import { constant, type Emitter, type Expression } from "./emitter.js";

/** The second operand of a data-processing instruction. */
export interface Operand {
  readonly value: Expression;
  /** The C flag that a logical operation takes from the shifter, if it changes. */
  readonly carry?: Expression;
}

export const Shift = { LSL: 0, LSR: 1, ASR: 2, ROR: 3 } as const;

export const immediate = (value: number): Operand => ({ value: constant(value) });

export const plain = (e: Emitter, register: number): Operand => ({ value: e.get(register) });

/** The 12-bit constant of a 32-bit instruction: a repeated byte, or a rotated one. */
export function modifiedImmediate(field: number): Operand {
  const byte = field & 0xff;
  if (field < 0x400) return immediate(byte * [1, 0x0001_0001, 0x0100_0100, 0x0101_0101][field >> 8]!);
  const value = (0x80 | byte) << (32 - (field >> 7));
  return { value: constant(value), carry: constant(value >>> 31) };
}

/** An amount of 0 stands for 32 in a shift to the right, and for RRX in a rotation. */
export function shiftByConstant(e: Emitter, register: number, type: number, amount: number): Operand {
  const value = e.get(register);
  const shifted = (result: Expression, lastBitOut: number): Operand => ({
    value: e.let(result),
    carry: `${value}>>${lastBitOut}&1`,
  });
  if (type === Shift.LSL) return amount === 0 ? { value } : shifted(`${value}<<${amount}`, 32 - amount);
  if (type === Shift.LSR)
    return amount === 0 ? shifted("0", 31) : shifted(`${value}>>>${amount}`, amount - 1);
  if (type === Shift.ASR) return shifted(`${value}>>${amount || 31}`, (amount || 32) - 1);
  if (amount === 0) return shifted(`${e.get(C)}<<31|${value}>>>1`, 0);
  return shifted(`${value}>>>${amount}|${value}<<${32 - amount}`, amount - 1);
}

export function shiftByRegister(e: Emitter, register: number, type: number, amountRegister: number): Operand {
  const value = e.get(register);
  const by = e.let(`${e.get(amountRegister)}&255`);
  const shifted = (result: Expression, carry: Expression): Operand => ({
    value: e.let(result),
    carry: `${by}===0?${e.get(C)}:${carry}`,
  });
  if (type === Shift.LSL) return shifted(`${by}<32?${value}<<${by}:0`, `${by}>32?0:${value}>>32-${by}&1`);
  if (type === Shift.LSR) return shifted(`${by}<32?${value}>>>${by}|0:0`, `${by}>32?0:${value}>>${by}-1&1`);
  if (type === Shift.ASR)
    return shifted(`${value}>>(${by}<32?${by}:31)`, `${value}>>(${by}<32?${by}-1:31)&1`);
  return shifted(`${value}>>>${by}|${value}<<32-${by}`, `${value}>>${by}-1&1`);
}

/** `width` bits of a value from bit `lsb` up, extended to 32. */
export function bitField(value: Expression, lsb: number, width: number, signed: boolean): Expression {
  if (signed) return `(${value}<<${32 - lsb - width}>>${32 - width})`;
  return `(${value}>>${lsb}&${constant(2 ** width - 1)})`;
}

/** The signed bottom (0) or top (1) half of a value. */
export const half = (value: Expression, top: number): Expression => bitField(value, 16 * top, 16, true);

/** Joins lanes of equal width into a word, lowest first. */
export function joinLanes(lanes: readonly Expression[]): Expression {
  const width = 32 / lanes.length;
  return lanes.map((lane, index) => `(${lane}&${2 ** width - 1})<<${width * index}`).join("|");
}

/** Clamps an integer, which may be wider than 32 bits, to a width. */
export function clamp(e: Emitter, exact: Expression, width: number, signed: boolean): Expression {
  const [least, greatest] = signed ? [-(2 ** (width - 1)), 2 ** (width - 1) - 1] : [0, 2 ** width - 1];
  return e.let(`(${exact}<${least}?${least}:${exact}>${greatest}?${greatest}:${exact})|0`);
}

/** Gives `result`, and sets the Q flag if that is not the exact value. */
export function flagIfInexact(e: Emitter, result: Expression, exact: Expression): Expression {
  e.emit(`if(${result}!==${exact})R[${Q}]=1`);
  return result;
}

/** Clamps, and sets the Q flag if that changes the value. */
export function saturate(e: Emitter, value: Expression, width: number, signed: boolean): Expression {
  const exact = e.let(value);
  return flagIfInexact(e, clamp(e, exact, width, signed), exact);
}
