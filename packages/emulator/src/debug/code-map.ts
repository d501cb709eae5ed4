import { type FrameDescription, readFrameDescriptions } from "../dwarf/call-frames.js";
import type { DebugSections } from "../dwarf/sections.js";
import type { Unit } from "../dwarf/unit.js";
import { type UnitRange, Units } from "../dwarf/units.js";
import type { ElfSymbol } from "../elf/elf.js";
import { RangeIndex } from "../elf/range-index.js";
import { UnitCode } from "./unit-code.js";

/** Leads from an address to the unit and the frame description for it, past those of discarded code. */
export class CodeMap {
  private rangeList: UnitRange[] | undefined;
  private unitIndex: RangeIndex<UnitRange> | undefined;
  private frameIndex: RangeIndex<FrameDescription> | undefined;
  private descriptionsAtZero: FrameDescription[] = [];
  private readonly code = new Map<Unit, UnitCode>();

  constructor(
    private readonly sections: DebugSections,
    /** The functions that are really at address 0. */
    private readonly symbolsAtZero: readonly ElfSymbol[],
    private readonly codeAddressMask: number,
  ) {}

  codeOf(unit: Unit): UnitCode {
    let code = this.code.get(unit);
    if (!code) this.code.set(unit, (code = new UnitCode(unit, this.symbolsAtZero, this.codeAddressMask)));
    return code;
  }

  /** The units that have code in the image. */
  unitsWithCode(): UnitCode[] {
    const sizesAtZero = this.symbolsAtZero.map(({ size }) => size);
    const live = this.ranges.filter(({ start, end }) => start > 0 || sizesAtZero.some((size) => size <= end));
    return [...new Set(live.map(({ unit }) => unit))].map((unit) => this.codeOf(unit));
  }

  unitAt(address: number): UnitCode | undefined {
    const ranges = (this.unitIndex ??= new RangeIndex(this.ranges)).covering(address);
    if (ranges[0] && ranges[0].start > 0) return this.codeOf(ranges[0].unit);
    // All that are left start at 0, where many units have discarded code. The likeliest are read first.
    const fits = ({ end }: UnitRange): number => Number(this.symbolsAtZero.some(({ size }) => size === end));
    for (const { unit } of ranges.sort((a, b) => fits(b) - fits(a))) {
      const code = this.codeOf(unit);
      if (code.scopesAt(address).length > 0 || code.rowsUpTo(address)) return code;
    }
    return undefined;
  }

  frameDescriptionAt(address: number): FrameDescription | undefined {
    if (!this.frameIndex) {
      const all = readFrameDescriptions(this.sections);
      this.frameIndex = new RangeIndex(all.filter(({ start }) => start > 0));
      this.descriptionsAtZero = all.filter(({ start }) => start === 0);
    }
    return this.frameIndex.covering(address)[0] ?? this.descriptionAtZero(address);
  }

  /** Descriptions have no names. Among those of the right size, the real one has its function's place in link order. */
  private descriptionAtZero(address: number): FrameDescription | undefined {
    const size = this.symbolsAtZero.find((symbol) => address < symbol.size)?.size;
    const twins = this.descriptionsAtZero.filter(({ end }) => end === size);
    const code = twins.length > 1 ? this.unitAt(0) : undefined;
    if (!code) return twins[0];
    const inEarlierUnits = this.ranges
      .filter(({ start, end }) => start === 0 && end === size)
      .findIndex(({ unit }) => unit === code.unit);
    return twins[Math.max(0, inEarlierUnits) + code.twinsBeforeZero()] ?? twins[0];
  }

  private get ranges(): readonly UnitRange[] {
    return (this.rangeList ??= new Units(this.sections).codeRanges());
  }
}
