import type { ByteReader } from "../elf/byte-reader.js";

/** The `DW_OP_` values that compilers use to say where on the stack something is. */
const Op = {
  deref: 0x06,
  const1u: 0x08,
  const4s: 0x0d,
  constu: 0x10,
  consts: 0x11,
  and: 0x1a,
  minus: 0x1c,
  mul: 0x1e,
  or: 0x21,
  plus: 0x22,
  plusUconst: 0x23,
  lit0: 0x30,
  reg0: 0x50,
  breg0: 0x70,
  regx: 0x90,
  fbreg: 0x91,
  bregx: 0x92,
  piece: 0x93,
  nop: 0x96,
  callFrameCfa: 0x9c,
  implicitValue: 0x9e,
  stackValue: 0x9f,
} as const;
/** Each of `lit0`, `reg0` and `breg0` is the first of so many opcodes. */
const NUMBERED_OPS = 32;

const BINARY_OPS: Readonly<Record<number, (left: number, right: number) => number>> = {
  [Op.and]: (left, right) => left & right,
  [Op.minus]: (left, right) => left - right,
  [Op.mul]: Math.imul,
  [Op.or]: (left, right) => left | right,
  [Op.plus]: (left, right) => left + right,
};

/** What an expression may refer to. Whatever is not known is `undefined`. */
export interface ExpressionContext {
  readonly registers: Uint32Array;
  readonly cfa?: number;
  readonly frameBase?: number;
  readWord?(address: number): number | undefined;
}

/** Where a value is, or a part of one that is split up. */
export interface Piece {
  /** An address if `inMemory`, and otherwise the value itself. */
  readonly value: number | undefined;
  readonly inMemory: boolean;
  /** Absent if the piece is the whole value. */
  readonly size?: number;
}

/** Evaluates a location expression, up to any operation that is not known here. `stack` is its initial stack. */
export function evaluate(expression: ByteReader, context: ExpressionContext, stack: number[] = []): Piece[] {
  const reader = expression.at(expression.offset);
  const pieces: Piece[] = [];
  let inMemory = true;
  const result = (): number | undefined => {
    const value = stack.pop() ?? NaN;
    return Number.isNaN(value) ? undefined : value >>> 0;
  };

  while (!reader.atEnd) {
    const op = reader.u8();
    if (op === Op.piece) {
      pieces.push({ value: result(), inMemory, size: reader.uleb() });
      inMemory = true;
    } else if (op === Op.regx || isNumbered(op, Op.reg0)) {
      stack.push(context.registers[op === Op.regx ? reader.uleb() : op - Op.reg0] ?? NaN);
      inMemory = false;
    } else if (op === Op.stackValue || op === Op.implicitValue) {
      if (op === Op.implicitValue) reader.skip(reader.uleb());
      inMemory = false;
    } else if (op !== Op.nop) {
      const value = compute(op, reader, context, stack);
      if (value === undefined) return pieces;
      stack.push(value);
    }
  }
  return pieces.length > 0 ? pieces : [{ value: result(), inMemory }];
}

function isNumbered(op: number, first: number): boolean {
  return op >= first && op < first + NUMBERED_OPS;
}

/** What an operation pushes: NaN if it depends on something unknown, and `undefined` if the operation is unknown. */
function compute(
  op: number,
  reader: ByteReader,
  context: ExpressionContext,
  stack: number[],
): number | undefined {
  const pop = (): number => stack.pop() ?? NaN;
  if (isNumbered(op, Op.lit0)) return op - Op.lit0;
  if (op === Op.bregx || isNumbered(op, Op.breg0))
    return (context.registers[op === Op.bregx ? reader.uleb() : op - Op.breg0] ?? NaN) + reader.sleb();
  if (op >= Op.const1u && op <= Op.const4s) {
    // These come in pairs, unsigned then signed, of 1, 2 and 4 bytes.
    const size = 1 << ((op - Op.const1u) >> 1);
    return op % 2 === 0 ? reader.unsigned(size) : reader.signed(size);
  }
  switch (op) {
    case Op.constu:
      return reader.uleb();
    case Op.consts:
      return reader.sleb();
    case Op.fbreg:
      return (context.frameBase ?? NaN) + reader.sleb();
    case Op.callFrameCfa:
      return context.cfa ?? NaN;
    case Op.plusUconst:
      return pop() + reader.uleb();
    case Op.deref: {
      const address = pop();
      return Number.isNaN(address) ? NaN : (context.readWord?.(address >>> 0) ?? NaN);
    }
    default: {
      const [right, left] = [pop(), pop()];
      const value = BINARY_OPS[op]?.(left, right);
      return value !== undefined && Number.isNaN(left + right) ? NaN : value;
    }
  }
}
