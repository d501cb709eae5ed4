import { ByteReader, MalformedError } from "./byte-reader.js";
import type { Section } from "./elf.js";

export const SECTION_HEADER_SIZE = 40;
export const SHT_SYMTAB = 2;
const SHT_NULL = 0;
const SHT_NOBITS = 8;
const SHF = { write: 0x1, alloc: 0x2, execute: 0x4, threadLocal: 0x400, compressed: 0x800 } as const;
const ELFCOMPRESS_ZLIB = 1;
const ELFCOMPRESS_ZSTD = 2;
const MAX_UNCOMPRESSED_BYTES = 2 ** 29;

/** An entry of the section table. */
export interface SectionHeader extends Section {
  readonly type: number;
  readonly offset: number;
  readonly link: number;
  readonly takesMemory: boolean;
  readonly compressed: boolean;
}

/** Reads a table of `count` entries. A name that cannot be read is left empty, since a program runs without it. */
export function readSectionHeaders(
  data: Buffer,
  table: { offset: number; count: number; entrySize: number; namesIndex: number },
): SectionHeader[] {
  const wordOf = (index: number, word: number): number =>
    data.readUInt32LE(table.offset + index * table.entrySize + 4 * word);
  const namesOffset = table.namesIndex < table.count ? wordOf(table.namesIndex, 4) : data.length;

  return Array.from({ length: table.count }, (_, index) => {
    const [type, flags, size] = [wordOf(index, 1), wordOf(index, 2), wordOf(index, 5)];
    const nameOffset = namesOffset + wordOf(index, 0);
    const hasBytes = type !== SHT_NOBITS && type !== SHT_NULL;
    // `.tbss` only describes each thread's copy, and shares its addresses with the next section.
    const isTemplate = !hasBytes && (flags & SHF.threadLocal) !== 0;
    return {
      name: data.toString("utf8", nameOffset, Math.max(nameOffset, data.indexOf(0, nameOffset))),
      type,
      address: wordOf(index, 3),
      offset: wordOf(index, 4),
      size,
      link: wordOf(index, 6),
      hasBytes,
      writable: (flags & SHF.write) !== 0,
      executable: (flags & SHF.execute) !== 0,
      takesMemory: (flags & SHF.alloc) !== 0 && type !== SHT_NULL && size > 0 && !isTemplate,
      compressed: (flags & SHF.compressed) !== 0,
    };
  });
}

/** A section's bytes, uncompressed. */
export function contentsOf(data: Buffer, { name, offset, size, compressed }: SectionHeader): Buffer {
  if (offset + size > data.length) throw new MalformedError(`${name} lies outside the file`);
  const stored = data.subarray(offset, offset + size);
  // Both kinds of compressed section start with 12 bytes of header. GNU's older kind is known by its name.
  if (name.startsWith(".zdebug")) return uncompress(name, ELFCOMPRESS_ZLIB, stored.subarray(12));
  return compressed ? uncompress(name, new ByteReader(stored, name).u32(), stored.subarray(12)) : stored;
}

type Uncompress = (stream: Buffer, options: { maxOutputLength: number }) => Buffer;

function uncompress(name: string, method: number, stream: Buffer): Buffer {
  // Few images are compressed, so the others do not pay for loading zlib.
  const zlib: { inflateSync: Uncompress; zstdDecompressSync?: Uncompress } =
    process.getBuiltinModule("node:zlib");
  const run = { [ELFCOMPRESS_ZLIB]: zlib.inflateSync, [ELFCOMPRESS_ZSTD]: zlib.zstdDecompressSync }[method];
  if (!run) {
    const how =
      method === ELFCOMPRESS_ZSTD ? "with zstd, which needs Node 22.15 or later" : "in an unknown way";
    throw new MalformedError(`${name} is compressed ${how}`);
  }
  try {
    return run(stream, { maxOutputLength: MAX_UNCOMPRESSED_BYTES });
  } catch {
    throw new MalformedError(`${name} does not uncompress`);
  }
}
