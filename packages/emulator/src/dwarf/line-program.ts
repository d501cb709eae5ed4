import type { ByteReader } from "../elf/byte-reader.js";
import type { AddressRange } from "../elf/range-index.js";

/** The `DW_LNS_` opcodes that bear on a row's address or place, and the escape to the `DW_LNE_` ones. */
const Standard = {
  extended: 0,
  copy: 1,
  advancePc: 2,
  advanceLine: 3,
  setFile: 4,
  setColumn: 5,
  constAddPc: 8,
  fixedAdvancePc: 9,
} as const;
const Extended = { endSequence: 1, setAddress: 2, defineFile: 3 } as const;
const LAST_OPCODE = 255;

/** The place in the source of the code from `address` to the next row. Line or column 0 means none. */
export interface LineRow {
  readonly address: number;
  readonly file: number;
  readonly line: number;
  readonly column: number;
}

/** The rows of a stretch of code with no gaps, in the order of their addresses. */
export interface LineSequence extends AddressRange {
  readonly rows: readonly LineRow[];
}

/** What a line table's header says about its program. */
export interface LineProgramFormat {
  readonly instructionSize: number;
  readonly lineBase: number;
  readonly lineRange: number;
  /** For each standard opcode. Every higher opcode is a special one. */
  readonly operandCounts: readonly number[];
  defineFile(operands: ByteReader): void;
}

/** Runs a line number program, and adds each sequence to `sequences` as it ends. */
export function runLineProgram(
  reader: ByteReader,
  format: LineProgramFormat,
  sequences: LineSequence[],
): void {
  while (!reader.atEnd) {
    const sequence = readSequence(reader, format);
    if (sequence) sequences.push(sequence);
  }
}

function readSequence(reader: ByteReader, format: LineProgramFormat): LineSequence | undefined {
  const { instructionSize, lineBase, lineRange, operandCounts } = format;
  const firstSpecial = operandCounts.length;
  const advanceOf = (opcode: number): number =>
    instructionSize * Math.floor((opcode - firstSpecial) / lineRange);
  const rows: LineRow[] = [];
  let [address, file, line, column] = [0, 1, 1, 0];

  while (!reader.atEnd) {
    const opcode = reader.u8();
    if (opcode >= firstSpecial) {
      address += advanceOf(opcode);
      line += lineBase + ((opcode - firstSpecial) % lineRange);
      rows.push({ address, file, line, column });
      continue;
    }
    switch (opcode) {
      case Standard.extended: {
        const operands = reader.take(reader.uleb());
        const extended = operands.atEnd ? undefined : operands.u8();
        if (extended === Extended.endSequence)
          return rows[0] && { start: rows[0].address, end: address, rows };
        if (extended === Extended.setAddress) address = operands.u32();
        else if (extended === Extended.defineFile) format.defineFile(operands);
        break;
      }
      case Standard.copy:
        rows.push({ address, file, line, column });
        break;
      case Standard.advancePc:
        address += instructionSize * reader.uleb();
        break;
      case Standard.advanceLine:
        line += reader.sleb();
        break;
      case Standard.setFile:
        file = reader.uleb();
        break;
      case Standard.setColumn:
        column = reader.uleb();
        break;
      case Standard.constAddPc:
        address += advanceOf(LAST_OPCODE);
        break;
      case Standard.fixedAdvancePc:
        address += reader.u16();
        break;
      default:
        for (let left = operandCounts[opcode]!; left > 0; left--) reader.uleb();
    }
  }
  return undefined;
}
