import { rangesOf } from "../dwarf/address-lists.js";
import { Attribute, Tag } from "../dwarf/constants.js";
import type { LineRow, LineSequence } from "../dwarf/line-program.js";
import { LineTable } from "../dwarf/line-table.js";
import type { Entry, Unit } from "../dwarf/unit.js";
import type { ElfSymbol } from "../elf/elf.js";
import { type AddressRange, covers, lastAtOrBefore, RangeIndex } from "../elf/range-index.js";
import { linkageNameOf, plainNameOf, withoutCopySuffix } from "./names.js";

/** One stretch of a function's code. */
export interface FunctionRange extends AddressRange {
  readonly entry: Entry;
}

/**
 * The functions and lines of one unit that are in the image.
 *
 * A linker leaves the debug information of a function that it discards, with 0 for its address. Real code can be at 0
 * too, so a function that starts there counts only if a symbol at 0 has its name and size.
 */
export class UnitCode {
  private lineTable: LineTable | undefined;
  private live: FunctionRange[] | undefined;
  private functionIndex: RangeIndex<FunctionRange> | undefined;
  private sequenceIndex: RangeIndex<LineSequence> | undefined;
  private readonly scopeRanges = new Map<Entry, AddressRange[]>();

  constructor(
    readonly unit: Unit,
    private readonly symbolsAtZero: readonly ElfSymbol[],
    private readonly codeAddressMask: number,
  ) {}

  get lines(): LineTable {
    return (this.lineTable ??= new LineTable(this.unit));
  }

  get functions(): readonly FunctionRange[] {
    return (this.live ??= this.declaredFunctions().filter(
      (range) => range.start > 0 || this.isReallyAtZero(range),
    ));
  }

  /** The function at an address, then each block and inlined call around that address, from the outside in. */
  scopesAt(address: number): Entry[] {
    const scopes: Entry[] = [];
    let scope = (this.functionIndex ??= new RangeIndex(this.functions)).covering(address)[0]?.entry;
    for (; scope; scope = this.innerScope(scope, address)) scopes.push(scope);
    return scopes;
  }

  /** The line table's row for an address, and those before it in its sequence. */
  rowsUpTo(address: number): { rows: readonly LineRow[]; index: number } | undefined {
    this.sequenceIndex ??= new RangeIndex(this.liveSequences());
    const rows = this.sequenceIndex.covering(address)[0]?.rows;
    return rows && { rows, index: lastAtOrBefore(rows, address, (row) => row.address) };
  }

  /** How many of the unit's discarded functions have the size of its real function at 0, and come before it. */
  twinsBeforeZero(): number {
    const real = this.functions.find(({ start }) => start === 0);
    if (!real) return 0;
    const twins = this.sequencesAtZero(real).filter(({ end }) => end === real.end);
    return Math.max(0, twins.indexOf(this.sequenceOf(real)!));
  }

  rangesOf(scope: Entry): AddressRange[] {
    let ranges = this.scopeRanges.get(scope);
    if (!ranges) {
      // The GNU assembler leaves a function's mode bit in its address.
      const modeBits = ({ start }: AddressRange): number => start & ~this.codeAddressMask;
      ranges = rangesOf(scope).map((range) =>
        scope.tag === Tag.subprogram
          ? { start: range.start - modeBits(range), end: range.end - (range.end & modeBits(range)) }
          : range,
      );
      this.scopeRanges.set(scope, ranges);
    }
    return ranges;
  }

  private declaredFunctions(): FunctionRange[] {
    const declared: FunctionRange[] = [];
    for (const entry of this.unit.entries.values()) {
      if (entry.tag !== Tag.subprogram || !(entry.has(Attribute.lowPc) || entry.has(Attribute.ranges)))
        continue;
      for (const { start, end } of this.unit.sections.attempt(() => this.rangesOf(entry)) ?? [])
        declared.push({ start, end, entry });
    }
    return declared;
  }

  private innerScope(scope: Entry, address: number): Entry | undefined {
    for (const child of scope.children) {
      if (child.tag !== Tag.inlinedSubroutine && child.tag !== Tag.lexicalBlock) continue;
      if (this.rangesOf(child).some((range) => covers(range, address))) return child;
      // GCC can leave an inlined call's code out of the ranges of the block around it.
      const inner = child.tag === Tag.lexicalBlock ? this.innerScope(child, address) : undefined;
      if (inner) return inner;
    }
    return undefined;
  }

  private isReallyAtZero({ entry, end }: FunctionRange): boolean {
    return this.symbolsAtZero.some(({ name, size }) => {
      if (size !== 0 && size !== end) return false;
      const symbol = withoutCopySuffix(name);
      const [linkageName, plainName] =
        this.unit.sections.attempt(() => [linkageNameOf(entry), plainNameOf(entry)]) ?? [];
      if (linkageName !== undefined) return withoutCopySuffix(linkageName) === symbol;
      // GCC gives no linkage name to a static C++ function, whose symbol has the plain name after its length.
      return (
        plainName !== undefined &&
        (symbol === plainName || symbol.includes(`${plainName.length}${plainName}`))
      );
    });
  }

  private liveSequences(): LineSequence[] {
    const real = this.functions.find(({ start }) => start === 0);
    const atZero = real && this.sequenceOf(real);
    return this.lines.sequences.filter((sequence) => sequence.start > 0 || sequence === atZero);
  }

  private sequencesAtZero(real: FunctionRange): LineSequence[] {
    return this.lines.sequences.filter(({ start, end }) => start === 0 && end >= real.end);
  }

  /** Of the sequences at 0 that are long enough, the real function's starts nearest after its declaration. */
  private sequenceOf(real: FunctionRange): LineSequence | undefined {
    const declaredAt =
      this.unit.sections.attempt(() =>
        real.entry.holderOf(Attribute.declLine)?.constant(Attribute.declLine),
      ) ?? 0;
    const distance = ({ rows }: LineSequence): number => (rows[0]!.line - declaredAt) >>> 0;
    return this.sequencesAtZero(real).sort((a, b) => distance(a) - distance(b) || a.end - b.end)[0];
  }
}
