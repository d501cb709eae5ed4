import type { ElfSymbol } from "../elf/elf.js";
import { type AddressRange, lastAtOrBefore, RangeIndex } from "../elf/range-index.js";

const BINDING_ORDER = { global: 0, weak: 1, local: 2 } as const;
/** What linker scripts call the end of something. Such a mark is no name for the heap or stack that follows it. */
const END_MARK = /(^|_)(end|ebss|edata|etext|estack)_*$|(End|Limit|Top)$/;

/** The bytes that a symbol names. */
export interface SymbolExtent extends AddressRange {
  readonly symbol: ElfSymbol;
}

/** Whether a symbol can be run. A label in assembly often has no type. */
export function isCode({ kind, section }: ElfSymbol): boolean {
  return kind === "function" || (kind === "untyped" && section?.executable === true);
}

/** Of several names for one address, the program's own comes before a weak alias or a linker script's mark. */
function byPreference(a: ElfSymbol, b: ElfSymbol): number {
  const rank = ({ kind, name, binding }: ElfSymbol): number =>
    (kind !== "untyped" ? 0 : name.startsWith("_") ? 8 : 4) + (binding === "weak" ? 1 : 0);
  return rank(a) - rank(b);
}

/** An image's symbols, by name and by address. */
export class SymbolTable {
  private byName: Map<string, ElfSymbol[]> | undefined;
  private byAddress: RangeIndex<SymbolExtent> | undefined;

  constructor(readonly all: readonly ElfSymbol[]) {}

  /** The symbols with exactly this name, global ones first. */
  named(name: string): ElfSymbol[] {
    if (!this.byName) {
      this.byName = new Map();
      for (const symbol of this.all)
        if (!this.byName.get(symbol.name)?.push(symbol)) this.byName.set(symbol.name, [symbol]);
    }
    return (this.byName.get(name) ?? []).toSorted(
      (a, b) => BINDING_ORDER[a.binding] - BINDING_ORDER[b.binding],
    );
  }

  /** The symbols that cover an address, the best name first. One with no size reaches to the next symbol. */
  covering(address: number): SymbolExtent[] {
    return (this.byAddress ??= new RangeIndex(this.extents())).covering(address);
  }

  /** Every symbol with the bytes that it covers. Of several at one address, the best name comes first. */
  extents(): SymbolExtent[] {
    const placed = this.all
      .filter(({ section }) => section)
      .sort((a, b) => a.address - b.address || byPreference(a, b));
    const sized = placed
      .filter(({ size }) => size > 0)
      .map((symbol) => ({ start: symbol.address, end: symbol.address + symbol.size, symbol }));
    const taken = new RangeIndex(sized);
    // A mark such as `_sbss` shares its address with a real variable, and a label may lie inside a function.
    const unsized = placed
      .filter(({ size, address, section }) => size === 0 && address >= section!.address)
      .filter(({ kind, name }) => kind !== "untyped" || !END_MARK.test(name))
      .filter(({ address }) => taken.covering(address).length === 0)
      .map((symbol) => {
        const next = placed[lastAtOrBefore(placed, symbol.address, ({ address }) => address) + 1];
        const sectionEnd = symbol.section!.address + symbol.section!.size;
        return { start: symbol.address, end: Math.min(next?.address ?? sectionEnd, sectionEnd), symbol };
      });
    return [...sized, ...unsized];
  }
}
