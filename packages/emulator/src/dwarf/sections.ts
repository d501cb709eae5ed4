import { ByteReader, MalformedError } from "../elf/byte-reader.js";
import type { Elf } from "../elf/elf.js";

const DWARF64_ESCAPE = 0xffffffff;

/** An image's debug sections, each read when it is first needed, and the place where damage to them is reported. */
export class DebugSections {
  private readonly loaded = new Map<string, Buffer | undefined>();

  constructor(
    readonly elf: Elf,
    private readonly onDamage: (problem: string) => void,
  ) {}

  /** A cursor at the start of a section, which is empty if the section is absent or cannot be read. */
  open(name: string): ByteReader {
    if (!this.loaded.has(name))
      this.loaded.set(
        name,
        this.attempt(() => this.elf.contents(name)),
      );
    return new ByteReader(this.loaded.get(name) ?? Buffer.alloc(0), name);
  }

  /** Runs `read`. If it meets damage, reports that and gives `undefined`. */
  attempt<T>(read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof MalformedError)) throw error;
      this.onDamage(error.message);
      return undefined;
    }
  }
}

/** Steps over a record that starts with its length, as units and tables do. Gives a cursor over the rest of it. */
export function takeRecord(reader: ByteReader): { body: ByteReader; offsetSize: number } {
  const length = reader.u32();
  return length === DWARF64_ESCAPE
    ? { body: reader.take(reader.unsigned(8)), offsetSize: 8 }
    : { body: reader.take(length), offsetSize: 4 };
}
