import { formatSize } from "@cache-device/core/model";
import {
  COMMA,
  DIGIT_PAIRS,
  DIGITS,
  DIN_ACTIONS,
  endsLine,
  EXTENDED_DIN_ACTIONS,
  isBlank,
  isX,
  LACKEY_ACTIONS,
  NEWLINE,
  NOT_A_DIGIT,
  RETURN,
  SPACE,
} from "./characters.js";
import { Action, MAX_ACCESS_SIZE, storeRecord, WORD, type Records } from "./records.js";

const NONE = Action.none;
const USUAL_LENGTH = "r 20000000 4\n".length;
const USUAL_DIN_LENGTH = "0 20000000\n".length;
const MAX_HEX_DIGITS = 16;
const MAX_QUOTE_LENGTH = 60;

/** Comments, Valgrind's own messages (`==12==`, `--12--`, `**12**`) and lackey's superblock lines. */
const IGNORED = /^\s*(#|\/\/|(==|--|\*\*).*\2|SB [0-9a-f]+\s*$|$)/;

/** Reads `din`, extended `din` and lackey's output, without allocating. Each line shows which it is in. */
export class LineParser {
  /** Why the line after the last record could not be read. */
  problem: string | undefined;
  private readonly view: DataView;
  /** Where the last field ended, and the upper and lower 32 bits of its value. */
  private at = 0;
  private upper = 0;
  private lower = 0;

  constructor(private readonly text: Uint8Array) {
    this.view = new DataView(text.buffer, text.byteOffset, text.length);
  }

  /** Parses `text` up to `end`, which follows a line end, or up to a bad line. Gives the number of records. */
  parse(end: number, records: Records): number {
    const { text } = this;
    let count = 0;
    for (let at = 0; at < end; count++) {
      const length = at + USUAL_LENGTH <= end ? this.parseUsualLine(at, records, count) : 0;
      at += length;
      if (length > 0) continue;
      this.problem = this.parseLine(at, records, count);
      if (this.problem !== undefined) break;
      at = this.at;
      while (!endsLine(text[at]!)) at++;
      at += text[at] === RETURN && at + 1 < end && text[at + 1] === NEWLINE ? 2 : 1;
    }
    return count;
  }

  /** Reads a line shaped just like `r 20000000 4` or `0 20000000`, four bytes at a time. Gives its length, or 0. */
  private parseUsualLine(at: number, records: Records, index: number): number {
    const { view } = this;
    const head = view.getInt32(at);
    const middle = view.getInt32(at + 4);
    const tail = view.getInt32(at + 8);
    const high = (DIGIT_PAIRS[head & 0xffff]! << 8) | DIGIT_PAIRS[middle >>> 16]!;
    const low = (DIGIT_PAIRS[middle & 0xffff]! << 8) | DIGIT_PAIRS[tail >>> 16]!;
    if ((high | low) < 0 || ((head >> 16) & 0xff) !== SPACE) return 0;
    const address = (high << 16) | low;
    const separator = (tail >> 8) & 0xff;
    if (separator === NEWLINE) {
      const action = DIN_ACTIONS[head >>> 24]!;
      storeRecord(records, index, action, 0, address & -WORD, WORD);
      return action === NONE ? 0 : USUAL_DIN_LENGTH;
    }
    const action = EXTENDED_DIN_ACTIONS[head >>> 24]!;
    const size = DIGITS[tail & 0xff]!;
    storeRecord(records, index, action, 0, address, size);
    const sound = action !== NONE && separator === SPACE && size !== 0 && size !== NOT_A_DIGIT;
    return sound && view.getUint8(at + USUAL_LENGTH - 1) === NEWLINE ? USUAL_LENGTH : 0;
  }

  /** Gives what is wrong with the line, if anything. */
  private parseLine(start: number, records: Records, index: number): string | undefined {
    const { text } = this;
    this.at = start;
    this.skipBlanks();
    const label = text[this.at]!;
    const known =
      Math.min(DIN_ACTIONS[label]!, EXTENDED_DIN_ACTIONS[label]!, LACKEY_ACTIONS[label]!) !== NONE;
    if (!known || !isBlank(text[this.at + 1]!)) {
      records.actions[index] = NONE;
      if (endsLine(label) || IGNORED.test(this.lineAt(start))) return undefined;
      return this.refuse(start, 'a record such as "r 20000000 4", "0 20000000" or " L 20000000,4"');
    }

    this.at++;
    const hasAddress = this.readHex();
    const isLackey = text[this.at] === COMMA;
    if (!hasAddress || !(isLackey || this.endsField()))
      return this.refuse(start, "an address of up to 16 hex digits");
    const { upper, lower } = this;
    if (DIN_ACTIONS[label] !== NONE && !isLackey) {
      storeRecord(records, index, DIN_ACTIONS[label]!, upper, lower & -WORD, WORD);
      return undefined;
    }

    const action = (isLackey ? LACKEY_ACTIONS : EXTENDED_DIN_ACTIONS)[label]!;
    if (action === NONE)
      return this.refuse(
        start,
        isLackey ? "I, L, S or M before an address with a comma" : "a comma and a size after the address",
      );
    const size = isLackey ? this.readDecimalSize() : this.readHexSize();
    if (size < 0 || !this.endsField())
      return this.refuse(start, `a size in ${isLackey ? "decimal" : "hex"} after the address`);
    if (size > MAX_ACCESS_SIZE)
      return `${size} bytes is past the access size limit of ${formatSize(MAX_ACCESS_SIZE)}`;
    if (size === 0 && action < Action.copyBack) return this.refuse(start, "a size of 1 or more");
    storeRecord(records, index, action, upper, lower, size);
    return undefined;
  }

  /** Reads the next field into `upper` and `lower`. Gives false if it has no digits or too many. */
  private readHex(): boolean {
    const { text } = this;
    this.skipBlanks();
    let { at } = this;
    if (DIGITS[text[at]!] === 0 && isX(text[at + 1]!)) at += 2;
    const start = at;
    let upper = 0;
    let lower = 0;
    for (let digit; (digit = DIGITS[text[at]!]!) !== NOT_A_DIGIT; at++) {
      upper = (upper << 4) | (lower >>> 28);
      lower = (lower << 4) | digit;
    }
    this.at = at;
    this.upper = upper;
    this.lower = lower;
    return at > start && at - start <= MAX_HEX_DIGITS;
  }

  /** -1 if there is none. */
  private readHexSize(): number {
    return this.readHex() ? (this.upper >>> 0) * 2 ** 32 + (this.lower >>> 0) : -1;
  }

  /** The number after a comma, or -1 if there is none. */
  private readDecimalSize(): number {
    this.at++;
    this.skipBlanks();
    const start = this.at;
    let size = 0;
    for (let digit; (digit = DIGITS[this.text[this.at]!]!) < 10; this.at++) size = 10 * size + digit;
    return this.at > start ? size : -1;
  }

  private skipBlanks(): void {
    while (isBlank(this.text[this.at]!)) this.at++;
  }

  private endsField(): boolean {
    const byte = this.text[this.at]!;
    return isBlank(byte) || endsLine(byte);
  }

  private lineAt(start: number): string {
    let end = start;
    while (!endsLine(this.text[end]!)) end++;
    return new TextDecoder().decode(this.text.subarray(start, end));
  }

  private refuse(start: number, expected: string): string {
    const line = this.lineAt(start).trim();
    if (line.includes("\0")) return "this is a binary file, not a trace";
    return `expected ${expected}, but found "${line.length > MAX_QUOTE_LENGTH ? `${line.slice(0, MAX_QUOTE_LENGTH)}...` : line}"`;
  }
}
