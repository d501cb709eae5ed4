import type { Relocation } from "../program.js";
import { Reader, readSections, SectionId, type Section } from "./binary.js";
import { UNLINKED_PREFIX } from "./prepare-linkage.js";

/** A data segment as the linker left it. */
export interface LinkedSegment {
  readonly name: string;
  readonly align: number;
  readonly bytes: Uint8Array;
  readonly relocations: readonly Relocation[];
}

type Place = Omit<Relocation, "position"> & { readonly weak?: boolean };

// The numbers of WebAssembly's tool conventions for linking.
const SEGMENT_INFO = 5;
const SYMBOL_TABLE = 8;
const DATA_SYMBOL = 1;
const SECTION_SYMBOL = 3;
const WEAK = 0x1;
const UNDEFINED = 0x10;
const EXPLICIT_NAME = 0x40;
const ABSOLUTE = 0x200;
const TYPE_INDEX = 6;
const RELOCATIONS_WITH_ADDEND = new Set([3, 4, 5, 8, 9, 11, 14, 15, 16, 17, 21, 22, 23, 25]);

/** A symbol's place, if it is data that lies in a segment or that no file defines. */
function readSymbol(reader: Reader): Place | undefined {
  const [kind, flags] = [reader.byte(), reader.unsigned()];
  if (kind !== DATA_SYMBOL) {
    reader.unsigned();
    if (kind !== SECTION_SYMBOL && (!(flags & UNDEFINED) || flags & EXPLICIT_NAME)) reader.name();
    return undefined;
  }
  const name = reader.name();
  if (flags & UNDEFINED)
    return { target: name.replace(UNLINKED_PREFIX, ""), offset: 0, weak: (flags & WEAK) !== 0 };
  const [segment, offset, size] = [reader.unsigned(), reader.unsigned(), reader.unsigned()];
  const madeByLinker = size === 0 && name.startsWith("__");
  return flags & ABSOLUTE || madeByLinker ? undefined : { target: segment, offset };
}

/** What `wasm-ld --emit-relocs` wrote, as far as moving its data needs it. */
export class LinkedModule {
  readonly sections: readonly Section[];
  /** The names of the imported functions, which come first among the functions. */
  readonly imports: readonly { readonly module: string; readonly name: string }[];
  private readonly symbols: readonly (Place | undefined)[];

  constructor(bytes: Uint8Array) {
    this.sections = readSections(bytes);
    this.imports = this.listIn(SectionId.import, (reader) => {
      const [module, name] = [reader.name(), reader.name(), reader.byte(), reader.unsigned()];
      return { module, name };
    });
    this.symbols = this.linkingList(SYMBOL_TABLE, readSymbol);
  }

  section(idOrName: number | string): Reader | undefined {
    const section = this.sections.find(({ id, name }) => (name ?? id) === idOrName);
    const reader = section && new Reader(section.body);
    if (section?.name !== undefined) reader?.name();
    return reader;
  }

  /** How many parameters each defined function has. */
  parameterCounts(): number[] {
    const types = this.listIn(SectionId.type, (reader) => {
      const [, parameters] = [reader.byte(), reader.block(), reader.block()];
      return parameters.length;
    });
    return this.listIn(SectionId.function, (reader) => types[reader.unsigned()]!);
  }

  /** Each reference from a section to data, with `position` counted from the start of that section. */
  relocations(section: "CODE" | "DATA"): Relocation[] {
    const reader = this.section(`reloc.${section}`);
    reader?.unsigned();
    const entries = reader?.list(() => {
      const [type, position, symbol] = [reader.byte(), reader.unsigned(), this.symbols[reader.unsigned()]];
      const addend = RELOCATIONS_WITH_ADDEND.has(type) ? reader.signed() : 0;
      const namesSymbol = type !== TYPE_INDEX;
      return symbol && namesSymbol
        ? [{ position, target: symbol.target, offset: symbol.offset + addend }]
        : [];
    });
    return entries?.flat() ?? [];
  }

  isWeak(undefinedVariable: string): boolean {
    return this.symbols.some((symbol) => symbol?.target === undefinedVariable && symbol.weak === true);
  }

  segments(): LinkedSegment[] {
    const relocations = this.relocations("DATA");
    const headings = this.linkingList(SEGMENT_INFO, (reader) => {
      const [name, alignBits] = [reader.name(), reader.unsigned(), reader.unsigned()];
      return { name, align: 2 ** alignBits };
    });
    const contents = this.listIn(SectionId.data, (reader) => {
      // Flags, then `i32.const ADDRESS; end`.
      const [, , , , bytes] = [
        reader.unsigned(),
        reader.byte(),
        reader.signed(),
        reader.byte(),
        reader.block(),
      ];
      const start = reader.position - bytes.length;
      const inside = relocations.filter(({ position }) => position >= start && position < reader.position);
      return { bytes, relocations: inside.map((entry) => ({ ...entry, position: entry.position - start })) };
    });
    return headings.map((heading, index) => ({ ...heading, ...contents[index]! }));
  }

  private listIn<Item>(id: number, read: (reader: Reader) => Item): Item[] {
    const reader = this.section(id);
    return reader?.list(() => read(reader)) ?? [];
  }

  private linkingList<Item>(wanted: number, read: (reader: Reader) => Item): Item[] {
    const linking = this.section("linking");
    linking?.unsigned();
    while (linking && !linking.done) {
      const [id, reader] = [linking.byte(), new Reader(linking.block())];
      if (id === wanted) return reader.list(() => read(reader));
    }
    return [];
  }
}
