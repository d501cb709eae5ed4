/** Data that does not follow its format. The message says where, and what is wrong. */
export class MalformedError extends Error {
  override readonly name: string = "MalformedError";
}

/** Enough for any 64-bit value, and for the padding that linkers add to one. */
const MAX_LEB128_BYTES = 20;

/** A cursor over little-endian data. A read past `end` throws a `MalformedError`. */
export class ByteReader {
  constructor(
    private readonly data: Buffer,
    /** What the data is, for messages: a section's name. */
    readonly name: string,
    public offset = 0,
    readonly end = data.length,
  ) {}

  get atEnd(): boolean {
    return this.offset >= this.end;
  }

  /** Another cursor over the same data. */
  at(offset: number): ByteReader {
    return new ByteReader(this.data, this.name, offset, this.end);
  }

  /** Steps over `length` bytes, and gives a cursor that is confined to them. Offsets keep their meaning. */
  take(length: number): ByteReader {
    return new ByteReader(this.data, this.name, this.skip(length), this.offset);
  }

  /** Steps over `length` bytes, and gives the offset of the first. */
  skip(length: number): number {
    const start = this.offset;
    if (!(length >= 0 && start >= 0 && start + length <= this.end)) this.fail("ends too soon");
    this.offset = start + length;
    return start;
  }

  u8(): number {
    return this.data[this.skip(1)]!;
  }

  u16(): number {
    const at = this.skip(2);
    return this.data[at]! | (this.data[at + 1]! << 8);
  }

  u32(): number {
    const { data } = this;
    const at = this.skip(4);
    return (data[at]! | (data[at + 1]! << 8) | (data[at + 2]! << 16) | (data[at + 3]! << 24)) >>> 0;
  }

  /** An integer of `size` bytes, exact up to 2^53. */
  unsigned(size: number): number {
    if (size === 4) return this.u32();
    const at = this.skip(size);
    let value = 0;
    for (let index = size - 1; index >= 0; index--) value = value * 256 + this.data[at + index]!;
    return value;
  }

  /** A two's complement integer of at most 4 bytes. */
  signed(size: number): number {
    const unused = 32 - 8 * size;
    return (this.unsigned(size) << unused) >> unused;
  }

  uleb(): number {
    return this.leb128(false);
  }

  sleb(): number {
    return this.leb128(true);
  }

  /** Steps over a string that ends in a zero byte, and gives its offset. */
  skipString(): number {
    const terminator = this.offset < this.end ? this.data.indexOf(0, this.offset) : -1;
    if (terminator < 0) this.fail("has a string with no end");
    return this.skip(terminator + 1 - this.offset);
  }

  string(): string {
    return this.data.toString("utf8", this.skipString(), this.offset - 1);
  }

  /** Whether the text is anywhere in the data. */
  includes(text: string): boolean {
    return this.data.includes(text);
  }

  fail(problem: string): never {
    throw new MalformedError(`${this.name} ${problem} at offset 0x${this.offset.toString(16)}`);
  }

  private leb128(signed: boolean): number {
    let value = 0;
    for (let count = 0, scale = 1; count < MAX_LEB128_BYTES; count++, scale *= 128) {
      const byte = this.u8();
      if (byte < 0x80) return value + (signed && byte >= 0x40 ? byte - 0x80 : byte) * scale;
      value += (byte - 0x80) * scale;
    }
    return this.fail("has a number with no end");
  }
}
