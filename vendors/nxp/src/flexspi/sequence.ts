import { DOUBLE_DATA_RATE, INSTRUCTION } from "./registers.js";

/** What a sequence of FlexSPI's look-up table sends to a memory chip. */
export interface Sequence {
  /** The first command byte. An octal flash gets its inverse too, which adds nothing. */
  readonly opcode: number;
  /** A column address is the mark of HyperBus, whose commands are in its data. */
  readonly address: "none" | "row" | "row and column";
  readonly data: "none" | "read" | "write";
}

/** Gives `undefined` for a sequence with no command. Each word holds two instructions. */
export function decodeSequence(words: readonly number[]): Sequence | undefined {
  const operands = new Map<number, number>();
  for (const half of words.flatMap((word) => [word & 0xffff, word >>> 16])) {
    const instruction = (half >> 10) & ~DOUBLE_DATA_RATE;
    if (instruction === INSTRUCTION.stop) break;
    if (!operands.has(instruction)) operands.set(instruction, half & 0xff);
  }
  const opcode = operands.get(INSTRUCTION.command);
  if (opcode === undefined) return undefined;
  const rowOrNone = operands.has(INSTRUCTION.rowAddress) ? "row" : "none";
  const writeOrNone = operands.has(INSTRUCTION.write) ? "write" : "none";
  return {
    opcode,
    address: operands.has(INSTRUCTION.columnAddress) ? "row and column" : rowOrNone,
    data: operands.has(INSTRUCTION.read) ? "read" : writeOrNone,
  };
}
