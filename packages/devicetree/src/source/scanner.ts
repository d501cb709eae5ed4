import type { InputError } from "@cache-device/core";
import { LIMITS, pastLimit } from "../limits.js";
import { errorAt, lastAtMost, type Position } from "./source-file.js";
import { isWord, type Token } from "./tokens.js";

/** Preprocessed text, and where each part of it came from. */
export class MappedText {
  text = "";
  private readonly starts: number[] = [];
  private readonly origins: Position[] = [];
  private previous: Token | undefined;

  constructor(private readonly start: Position) {}

  append(token: Token): void {
    const { previous } = this;
    // Two words that macros have put side by side stay two words.
    const apart = token.spaced || (isWord(token.text) && isWord(previous?.text ?? ""));
    // A line end stops a string that was left open.
    const gap = previous?.text.startsWith('"') && apart ? "\n" : apart ? " " : "";
    const follows =
      previous?.source === token.source &&
      previous.offset + previous.text.length + gap.length === token.offset;
    if (!follows) {
      this.starts.push(this.text.length + gap.length);
      this.origins.push(token);
    }
    this.text += gap + token.text;
    this.previous = token;
  }

  positionOf(offset: number): Position {
    const index = lastAtMost(this.starts, offset);
    const origin = this.origins[index];
    return origin
      ? { source: origin.source, offset: origin.offset + offset - this.starts[index]! }
      : this.start;
  }
}

/** A cursor over preprocessed text. What makes a devicetree token depends on where it is, so the parser asks. */
export class Scanner {
  private offset = 0;
  private endOfLast = 0;
  private depth = 0;
  private readonly text: string;

  constructor(
    private readonly mapped: MappedText,
    private readonly ending = "the end of the file",
  ) {
    this.text = mapped.text;
    this.advanceTo(0);
  }

  get atEnd(): boolean {
    return this.offset >= this.text.length;
  }

  /** The position of the next token. */
  get position(): Position {
    return this.mapped.positionOf(this.offset);
  }

  sees(literal: string): boolean {
    return this.text.startsWith(literal, this.offset);
  }

  accept(literal: string): boolean {
    if (!this.sees(literal)) return false;
    this.advanceTo(this.offset + literal.length);
    return true;
  }

  /** Points just after the last token, where the missing one belongs. */
  expect(literal: string, purpose: string): void {
    if (this.accept(literal)) return;
    throw this.unexpected(`"${literal}" ${purpose}`, this.mapped.positionOf(this.endOfLast));
  }

  /** `pattern` must be sticky. */
  peek(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    return pattern.exec(this.text)?.[0];
  }

  match(pattern: RegExp): string | undefined {
    const found = this.peek(pattern);
    if (found !== undefined) this.advanceTo(this.offset + found.length);
    return found;
  }

  /** Takes the text up to where `findEnd` says, unless that is -1. */
  take(findEnd: (text: string, start: number) => number): string | undefined {
    const { offset } = this;
    const end = findEnd(this.text, offset);
    if (end === -1) return undefined;
    this.advanceTo(end);
    return this.text.slice(offset, end);
  }

  nested<Value>(what: string, parse: () => Value): Value {
    if (++this.depth > LIMITS.nesting) throw errorAt(this.position, `${what} is ${pastLimit("nesting")}`);
    const value = parse();
    this.depth--;
    return value;
  }

  unexpected(wanted: string, position = this.position): InputError {
    const found = this.peek(/[\w#/-]{1,40}|[^]/uy);
    return errorAt(
      position,
      `expected ${wanted}, found ${found === undefined ? this.ending : JSON.stringify(found)}`,
    );
  }

  private advanceTo(offset: number): void {
    this.endOfLast = this.offset = offset;
    while (this.text[this.offset] === " " || this.text[this.offset] === "\n") this.offset++;
  }
}
