import { InputError, type SourceLocation } from "@cache-device/core";
import { printParseErrorCode, visit } from "jsonc-parser";

const MAX_NESTING = 64;
const MAX_VALUES = 250_000;
const MAX_NAME_LENGTH = 256;
const UINT64_LIMIT = 1n << 64n;
const INTEGER = /^(?:\d{1,20}|0x[\da-f]{1,16})$/i;
const UNPRINTABLE = /[\p{C}\p{Zl}\p{Zp}]/gu;

export const printable = (text: string): string => text.replace(UNPRINTABLE, "?");

/** A user's text, short and safe to print. */
export function quote(text: string): string {
  const shown = text.length > 40 ? `${text.slice(0, 40)}...` : text;
  return `"${printable(shown)}"`;
}

/** An unsigned 64-bit integer in decimal or `0x` hex. */
export function parseUint64(text: string): bigint | undefined {
  return INTEGER.test(text) && BigInt(text) < UINT64_LIMIT ? BigInt(text) : undefined;
}

/** A JSON value that knows its place, and keeps a number as it was written. */
export class JsonValue {
  readonly items: JsonValue[] = [];
  readonly fields = new Map<string, JsonValue>();

  constructor(
    readonly type: "object" | "array" | "string" | "literal",
    /** The key that it stands under, or that its array does. */
    readonly key: string,
    readonly place: SourceLocation,
    readonly text = "",
  ) {}

  fail(reason: string): never {
    throw new InputError(reason, this.place);
  }

  /** A field of an object. `null` counts as absent. */
  get(key: string): JsonValue | undefined {
    if (this.type !== "object") this.expected("an object");
    const value = this.fields.get(key);
    return value?.type === "literal" && value.text === "null" ? undefined : value;
  }

  require(key: string): JsonValue {
    return this.get(key) ?? this.fail(`this entry of ${quote(this.key)} has no "${key}"`);
  }

  list(): JsonValue[] {
    return this.type === "array" ? this.items : this.expected("an array");
  }

  name(): string {
    const fits = this.text !== "" && this.text.length <= MAX_NAME_LENGTH && this.text.search(UNPRINTABLE) < 0;
    return this.type === "string" && fits
      ? this.text
      : this.expected(`a name of 1 to ${MAX_NAME_LENGTH} printable characters`);
  }

  uint64(): bigint {
    return parseUint64(this.text) ?? this.expected("an unsigned 64-bit integer");
  }

  /** Any 64 bits. A `cxl` that was built with an old json-c prints them signed. */
  bits64(): bigint {
    const magnitude = this.text.startsWith("-") ? parseUint64(this.text.slice(1)) : undefined;
    const fits = magnitude !== undefined && magnitude <= UINT64_LIMIT / 2n;
    return fits ? BigInt.asUintN(64, -magnitude) : this.uint64();
  }

  /** A count or an ID. One that is merely wrong, such as -1, is for the check to report. */
  integer(): number {
    return /^(?:-?\d{1,10}|0x[\da-f]{1,8})$/i.test(this.text)
      ? Number(this.text)
      : this.expected("a 32-bit integer");
  }

  private expected(what: string): never {
    const shown = {
      object: "an object",
      array: "an array",
      string: quote(this.text),
      literal: this.text.slice(0, 40),
    };
    return this.fail(`${quote(this.key)} has ${shown[this.type]} where ${what} belongs`);
  }
}

/** Parses JSON, with comments and trailing commas allowed. Throws `InputError` at the first mistake. */
export function parseJson(text: string, file: string): JsonValue {
  const placeAt = (line: number, column: number): SourceLocation => ({
    file,
    line: line + 1,
    column: column + 1,
  });
  const document = new JsonValue("array", "the listing", placeAt(0, 0));
  const open = [document];
  let key = "";
  let count = 0;

  const add = (type: JsonValue["type"], place: SourceLocation, written?: string): JsonValue => {
    const parent = open.at(-1)!;
    const value = new JsonValue(type, parent.type === "array" ? parent.key : key, place, written);
    if (++count > MAX_VALUES) value.fail(`the limit of ${MAX_VALUES} JSON values is exceeded`);
    if (parent.type === "array") parent.items.push(value);
    else parent.fields.set(key, value);
    return value;
  };
  const begin =
    (type: "object" | "array") => (_offset: number, _length: number, line: number, column: number) => {
      const value = add(type, placeAt(line, column));
      if (open.length > MAX_NESTING) value.fail(`the nesting limit of ${MAX_NESTING} levels is exceeded`);
      open.push(value);
    };
  const end = (): void => void open.pop();

  visit(
    text,
    {
      onObjectBegin: begin("object"),
      onArrayBegin: begin("array"),
      onObjectEnd: end,
      onArrayEnd: end,
      onObjectProperty: (property) => (key = property),
      onLiteralValue: (value: unknown, offset, length, line, column) => {
        if (typeof value === "string") add("string", placeAt(line, column), value);
        // Some tools write a whole number back with a decimal point.
        else add("literal", placeAt(line, column), text.slice(offset, offset + length).replace(/\.0+$/, ""));
      },
      onError: (code, _offset, _length, line, column) => {
        const problem = printParseErrorCode(code)
          .replace(/\B[A-Z]/g, " $&")
          .toLowerCase();
        throw new InputError(`not valid JSON: ${problem}`, placeAt(line, column));
      },
    },
    { allowTrailingComma: true },
  );
  return document.items[0]!;
}
