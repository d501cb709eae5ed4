// Arithmetic, logic, shifts and moves.
import { C, PC, SP, V } from "../state.js";
import { constant, type Emitter, type Expression } from "./emitter.js";
import { encoding, type Encoding } from "./encoding.js";
import {
  immediate,
  modifiedImmediate,
  plain,
  Shift,
  shiftByConstant,
  shiftByRegister,
  type Operand,
} from "./operands.js";

/** Gives the name of the result, and sets the flags if asked. */
type Operation = (e: Emitter, first: Expression, second: Operand, setsFlags: boolean) => Expression;

const logical =
  (combine: (first: Expression, second: Expression) => Expression): Operation =>
  (e, first, { value, carry }, setsFlags) => {
    const result = e.let(combine(first, value));
    if (setsFlags && carry !== undefined) e.set(C, carry);
    if (setsFlags) e.setSignAndZero(result);
    return result;
  };

const AND = logical((a, b) => `${a}&${b}`);
const BIC = logical((a, b) => `${a}&~${b}`);
const ORR = logical((a, b) => `${a}|${b}`);
const ORN = logical((a, b) => `${a}|~${b}`);
const EOR = logical((a, b) => `${a}^${b}`);
const MOV = logical((_, b) => b);
const MVN = logical((_, b) => `~${b}`);

function setArithmeticFlags(e: Emitter, result: Expression, carry: Expression, overflow: Expression): void {
  e.set(C, carry);
  e.set(V, overflow);
  e.setSignAndZero(result);
}

const ADD: Operation = (e, a, { value: b }, setsFlags) => {
  const sum = e.let(`${a}+${b}|0`);
  if (setsFlags) setArithmeticFlags(e, sum, `+(${sum}>>>0<${a}>>>0)`, `(${a}^${sum})&(${b}^${sum})`);
  return sum;
};

const SUB: Operation = (e, a, { value: b }, setsFlags) => {
  const rest = e.let(`${a}-${b}|0`);
  if (setsFlags) setArithmeticFlags(e, rest, `+(${a}>>>0>=${b}>>>0)`, `(${a}^${b})&(${a}^${rest})`);
  return rest;
};

const ADC: Operation = (e, a, { value: b }, setsFlags) => {
  const sum = e.let(`${a}+${b}+${e.get(C)}|0`);
  if (setsFlags)
    setArithmeticFlags(e, sum, `(${a}&${b}|(${a}|${b})&~${sum})>>>31`, `(${a}^${sum})&(${b}^${sum})`);
  return sum;
};

const SBC: Operation = (e, a, { value }, setsFlags) => ADC(e, a, { value: e.let(`~${value}`) }, setsFlags);
const RSB: Operation = (e, a, { value }, setsFlags) => SUB(e, value, { value: a }, setsFlags);

/** Most 16-bit instructions set the flags only outside an IT block. */
function narrow(e: Emitter, operation: Operation, d: number, n: number, second: Operand): void {
  e.set(d, operation(e, e.get(n), second, e.itState === 0));
}

/** ADD and MOV with any registers set no flags, and branch if they write the PC. */
function writeAnyRegister(e: Emitter, d: number, value: Expression): void {
  if (d === PC) e.jumpTo(`${value}&-2`);
  else e.set(d, value);
}

type Opcode = `${0 | 1}${0 | 1}${0 | 1}${0 | 1}`;

const twoRegisters = (name: string, opcode: Opcode, operation: Operation): Encoding =>
  encoding(name, `010000 ${opcode} mmm ddd`, (e, { m, d }) => narrow(e, operation, d, d, plain(e, m)));

const narrowShift = (name: keyof typeof Shift, opcode: Opcode): Encoding =>
  encoding(name, `010000 ${opcode} mmm ddd`, (e, { m, d }) =>
    narrow(e, MOV, d, d, shiftByRegister(e, d, Shift[name], m)),
  );

const WIDE_OPERATIONS: Readonly<Record<number, Operation>> = {
  0: AND,
  1: BIC,
  2: ORR,
  3: ORN,
  4: EOR,
  8: ADD,
  10: ADC,
  11: SBC,
  13: SUB,
  14: RSB,
};
/** With the PC as their destination, these are TST, TEQ, CMN and CMP. */
const COMPARISONS = [AND, EOR, ADD, SUB];

function wide(e: Emitter, { o, s, n, d }: Record<"o" | "s" | "n" | "d", number>, second: Operand): void {
  let operation = WIDE_OPERATIONS[o];
  if (n === PC) operation = operation === ORR ? MOV : operation === ORN ? MVN : undefined;
  if (!operation) return e.reject();
  const result = operation(e, e.get(n), second, s === 1);
  if (!(d === PC && s && COMPARISONS.includes(operation))) e.set(d, result);
}

function addConstant(e: Emitter, d: number, n: number, offset: number): void {
  e.set(d, n === PC ? constant(e.alignedPc + offset) : `${e.get(n)}+${constant(offset)}|0`);
}

export const DATA_PROCESSING: readonly Encoding[] = [
  encoding("ADD, SUB (register)", "000110 s mmm nnn ddd", (e, { s, m, n, d }) =>
    narrow(e, s ? SUB : ADD, d, n, plain(e, m)),
  ),
  encoding("ADD, SUB (3-bit immediate)", "000111 s iii nnn ddd", (e, { s, i, n, d }) =>
    narrow(e, s ? SUB : ADD, d, n, immediate(i)),
  ),
  encoding("LSL, LSR, ASR (immediate)", "000 tt iiiii mmm ddd", (e, { t, i, m, d }) =>
    narrow(e, MOV, d, d, shiftByConstant(e, m, t, i)),
  ),
  encoding("MOV (immediate)", "00100 ddd iiiiiiii", (e, { d, i }) => narrow(e, MOV, d, d, immediate(i))),
  encoding("CMP (immediate)", "00101 nnn iiiiiiii", (e, { n, i }) => SUB(e, e.get(n), immediate(i), true)),
  encoding("ADD, SUB (8-bit immediate)", "0011 s ddd iiiiiiii", (e, { s, d, i }) =>
    narrow(e, s ? SUB : ADD, d, d, immediate(i)),
  ),
  twoRegisters("AND", "0000", AND),
  twoRegisters("EOR", "0001", EOR),
  narrowShift("LSL", "0010"),
  narrowShift("LSR", "0011"),
  narrowShift("ASR", "0100"),
  twoRegisters("ADC", "0101", ADC),
  twoRegisters("SBC", "0110", SBC),
  narrowShift("ROR", "0111"),
  encoding("TST", "010000 1000 mmm nnn", (e, { m, n }) => AND(e, e.get(n), plain(e, m), true)),
  encoding("NEG", "010000 1001 nnn ddd", (e, { n, d }) => narrow(e, RSB, d, n, immediate(0))),
  encoding("CMP, CMN", "010000 101 a mmm nnn", (e, { a, m, n }) =>
    (a ? ADD : SUB)(e, e.get(n), plain(e, m), true),
  ),
  twoRegisters("ORR", "1100", ORR),
  twoRegisters(
    "MUL",
    "1101",
    logical((a, b) => `Math.imul(${a},${b})`),
  ),
  twoRegisters("BIC", "1110", BIC),
  twoRegisters("MVN", "1111", MVN),
  encoding("ADD (any registers)", "01000100 d mmmm ddd", (e, { d, m }) =>
    writeAnyRegister(e, d, ADD(e, e.get(d), plain(e, m), false)),
  ),
  encoding("CMP (any registers)", "01000101 n mmmm nnn", (e, { n, m }) =>
    SUB(e, e.get(n), plain(e, m), true),
  ),
  encoding("MOV (any registers)", "01000110 d mmmm ddd", (e, { d, m }) => writeAnyRegister(e, d, e.get(m))),
  encoding("ADR, ADD (from SP)", "1010 s ddd iiiiiiii", (e, { s, d, i }) =>
    addConstant(e, d, s ? SP : PC, 4 * i),
  ),
  encoding("ADD, SUB (to SP)", "10110000 s iiiiiii", (e, { s, i }) =>
    addConstant(e, SP, SP, s ? -4 * i : 4 * i),
  ),

  encoding("data processing (immediate)", "11110 i 0 oooo s nnnn 0 iii dddd iiiiiiii", (e, fields) =>
    wide(e, fields, modifiedImmediate(fields.i)),
  ),
  encoding("data processing (shifted register)", "1110101 oooo s nnnn 0 iii dddd ii tt mmmm", (e, fields) =>
    wide(e, fields, shiftByConstant(e, fields.m, fields.t, fields.i)),
  ),
  encoding(
    "LSL, LSR, ASR, ROR (register)",
    "11111010 0 tt s nnnn 1111 dddd 0000 mmmm",
    (e, { t, s, n, d, m }) => e.set(d, MOV(e, "0", shiftByRegister(e, n, t, m), s === 1)),
  ),
  encoding("ADDW", "11110 i 100000 nnnn 0 iii dddd iiiiiiii", (e, { i, n, d }) => addConstant(e, d, n, i)),
  encoding("SUBW", "11110 i 101010 nnnn 0 iii dddd iiiiiiii", (e, { i, n, d }) => addConstant(e, d, n, -i)),
  encoding("MOVW, MOVT", "11110 i 10 t 100 hhhh 0 iii dddd iiiiiiii", (e, { t, h, i, d }) => {
    const value = (h << 12) | i;
    e.set(d, t ? `${e.get(d)}&65535|${constant(value << 16)}` : constant(value));
  }),
];
