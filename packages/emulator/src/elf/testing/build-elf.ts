export interface SectionSpec {
  name: string;
  /** Letters as readelf prints them: W, A, X and T. */
  flags?: string;
  address?: number;
  /** Where its bytes are in the file. They follow the last section's by default. */
  offset?: number;
  bytes?: ArrayLike<number>;
  /** For a section with no bytes. */
  size?: number;
}
export interface SegmentSpec {
  offset: number;
  run: number;
  load?: number;
  fileSize: number;
  memorySize?: number;
}
export interface SymbolSpec {
  name: string;
  value: number;
  size?: number;
  type?: keyof typeof SYMBOL_TYPES;
  binding?: keyof typeof BINDINGS;
  /** Absolute without one. */
  section?: string;
}

const SYMBOL_TYPES = { untyped: 0, object: 1, function: 2, section: 3, file: 4, threadLocal: 6 };
const BINDINGS = { local: 0, global: 1, weak: 2 };
const FLAGS = { W: 1, A: 2, X: 4, T: 0x400 };

export const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);

/** A table of strings, and the offset of each. */
function stringTable(names: string[]) {
  let end = 1;
  const offsets = names.map((name) => (end += name.length + 1) - name.length - 1);
  return { bytes: Buffer.from(`\0${names.join("\0")}\0`), offsets };
}

/** An ELF file with exactly this layout, as linkers that are not to hand would write it. */
export function buildElf(segments: SegmentSpec[], given: SectionSpec[], symbols: SymbolSpec[] = []) {
  const symbolNames = stringTable(symbols.map(({ name }) => name));
  const table = symbols.map(({ value, size = 0, type = "untyped", binding = "global", section }, index) => {
    const sectionIndex = section ? given.findIndex(({ name }) => name === section) + 1 : 0xfff1;
    const info = (sectionIndex << 16) | (BINDINGS[binding] << 4) | SYMBOL_TYPES[type];
    return words(symbolNames.offsets[index]!, value, size, info);
  });
  const names = stringTable([...given.map(({ name }) => name), ".symtab", ".strtab", ".shstrtab"]);
  const sections: SectionSpec[] = [
    ...given,
    { name: ".symtab", bytes: Buffer.concat([words(0, 0, 0, 0), ...table]) },
    { name: ".strtab", bytes: symbolNames.bytes },
    { name: ".shstrtab", bytes: names.bytes },
  ];

  const file = Buffer.alloc(0x4000);
  let end = 0x100;
  const headers = sections.map(({ name, flags = "", address = 0, offset = end, bytes, size = 0 }, index) => {
    file.set(bytes ?? [], offset);
    end = Math.max(end, offset + (bytes?.length ?? 0));
    const type = name === ".symtab" ? 2 : bytes ? 1 : 8;
    const bits = [...flags].reduce((sum, flag) => sum | FLAGS[flag], 0);
    const link = name === ".symtab" ? index + 2 : 0;
    return words(names.offsets[index]!, type, bits, address, offset, bytes?.length ?? size, link, 0, 1, 0);
  });
  const count = sections.length + 1;
  Buffer.concat([
    words(0x464c457f, 0x010101, 0, 0, (40 << 16) | 2, 1, 0, 52, end, 0, (32 << 16) | 52),
    words((40 << 16) | segments.length, ((count - 1) << 16) | count),
    ...segments.map(({ offset, run, load = run, fileSize, memorySize = fileSize }) =>
      words(1, offset, run, load, fileSize, memorySize, 7, 4),
    ),
  ]).copy(file);
  return Buffer.concat([file.subarray(0, end), Buffer.alloc(40), ...headers]);
}
