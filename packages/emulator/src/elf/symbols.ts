import { ByteReader, MalformedError } from "./byte-reader.js";
import type { ElfSymbol } from "./elf.js";
import { contentsOf, type SectionHeader, SHT_SYMTAB } from "./section-headers.js";

const SYMBOL_SIZE = 16;
const SHN_UNDEF = 0;
/** By `STT_` and `STB_` number. Symbols of other types name sections, files and thread-local offsets. */
const KINDS = ["untyped", "object", "function"] as const;
const BINDINGS = ["local", "global", "weak"] as const;
/** Mapping symbols (`$t`, `$d.1`) and the labels of compilers and linkers (`.L3`, `??main_0`, `__tagsym$$used`). */
const TOOL_LABEL = /^(\$[a-z]|\.|\?\?|__tagsym\$|\[Anonymous|$)/;

/** The defined symbols that name something of the program's. */
export function readSymbols(
  data: Buffer,
  headers: readonly SectionHeader[],
  codeAddressMask: number,
): ElfSymbol[] {
  const tableHeader = headers.find(({ type }) => type === SHT_SYMTAB);
  if (!tableHeader) return [];
  const namesHeader = headers[tableHeader.link];
  if (!namesHeader) throw new MalformedError("the symbol table has no names");
  const table = new ByteReader(contentsOf(data, tableHeader), "the symbol table");
  const names = new ByteReader(contentsOf(data, namesHeader), "the table of symbols' names");

  const symbols: ElfSymbol[] = [];
  while (table.offset + SYMBOL_SIZE <= table.end) {
    names.offset = table.u32();
    const value = table.u32();
    const size = table.u32();
    const info = table.u16();
    const sectionIndex = table.u16();
    const kind = KINDS[info & 0xf];
    if (!kind || sectionIndex === SHN_UNDEF) continue;
    const name = names.string();
    if (TOOL_LABEL.test(name)) continue;
    const section = headers[sectionIndex];
    symbols.push({
      name,
      address: kind === "function" ? (value & codeAddressMask) >>> 0 : value,
      size,
      kind,
      binding: BINDINGS[(info >> 4) & 0xf] ?? "global",
      section: section?.takesMemory ? section : undefined,
    });
  }
  return symbols;
}
