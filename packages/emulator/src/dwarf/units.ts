import type { ByteReader } from "../elf/byte-reader.js";
import { type AddressRange, lastAtOrBefore } from "../elf/range-index.js";
import { rangesOf } from "./address-lists.js";
import { ADDRESS_SIZE } from "./constants.js";
import { type DebugSections, takeRecord } from "./sections.js";
import { type Entry, type OtherUnits, Unit } from "./unit.js";

/** The `DW_UT_` values whose headers have further fields. */
const UnitType = { type: 2, skeleton: 4, splitCompile: 5 } as const;
const ARANGE_SIZE = 2 * ADDRESS_SIZE;

/** Code that a unit describes. */
export interface UnitRange extends AddressRange {
  readonly unit: Unit;
}

/** All of an image's units. Only their headers are read at first. */
export class Units implements OtherUnits {
  /** Those of `.debug_info`, in order. */
  readonly all: readonly Unit[];
  private readonly types = new Map<string, { unit: Unit; offset: number }>();

  constructor(private readonly sections: DebugSections) {
    this.all = this.readHeaders(".debug_info");
    this.readHeaders(".debug_types");
  }

  entryAt(offset: number): Entry | undefined {
    const index = lastAtOrBefore(this.all, offset, (unit) => unit.header.offset);
    return this.all[index]?.entries.get(offset);
  }

  typeWith(signature: ByteReader): Entry | undefined {
    const type = this.types.get(readSignature(signature));
    return type?.unit.entries.get(type.offset);
  }

  /** The code of every unit, in the order of the file. It includes functions that the linker discarded. */
  codeRanges(): UnitRange[] {
    const listed = new Map<number, AddressRange[]>();
    this.sections.attempt(() => readAranges(this.sections.open(".debug_aranges"), listed));
    return this.all.flatMap((unit) => {
      // Only some compilers write the summary in `.debug_aranges`.
      const ranges = listed.get(unit.header.offset) ?? this.sections.attempt(() => rangesOf(unit.root)) ?? [];
      return ranges.map(({ start, end }) => ({ start, end, unit }));
    });
  }

  private readHeaders(section: string): Unit[] {
    const reader = this.sections.open(section);
    const units: Unit[] = [];
    this.sections.attempt(() => {
      while (!reader.atEnd) {
        const { offset } = reader;
        const { body, offsetSize } = takeRecord(reader);
        const unit = body.atEnd
          ? undefined
          : this.sections.attempt(() => this.readHeader(body, offset, offsetSize));
        if (unit) units.push(unit);
      }
    });
    return units;
  }

  private readHeader(body: ByteReader, offset: number, offsetSize: number): Unit {
    const version = body.u16();
    if (version < 2 || version > 5) body.fail(`has a unit of DWARF version ${version}`);
    const type = version === 5 ? body.u8() : undefined;
    const earlyAddressSize = version === 5 ? body.u8() : undefined;
    const abbreviationsOffset = body.unsigned(offsetSize);
    if ((earlyAddressSize ?? body.u8()) !== ADDRESS_SIZE)
      body.fail("has a unit whose addresses are not 32-bit");

    const unit = new Unit({ offset, version, offsetSize, abbreviationsOffset, body }, this.sections, this);
    if (type === UnitType.skeleton || type === UnitType.splitCompile) body.skip(8);
    else if (type === UnitType.type || body.name === ".debug_types")
      this.types.set(readSignature(body), { unit, offset: offset + body.unsigned(offsetSize) });
    return unit;
  }
}

function readSignature(reader: ByteReader): string {
  return `${reader.u32()}:${reader.u32()}`;
}

/** Fills `byUnit` with the ranges that are listed for each unit's offset. */
function readAranges(reader: ByteReader, byUnit: Map<number, AddressRange[]>): void {
  while (!reader.atEnd) {
    const { offset } = reader;
    const { body, offsetSize } = takeRecord(reader);
    if (body.atEnd) continue;
    body.skip(2);
    const unitOffset = body.unsigned(offsetSize);
    body.skip(2);
    body.skip((offset - body.offset) & (ARANGE_SIZE - 1));
    const ranges = byUnit.get(unitOffset) ?? [];
    // A discarded, empty function looks like the pair of zeroes that ends the list, so the length decides.
    while (body.offset + ARANGE_SIZE <= body.end) {
      const start = body.u32();
      const end = start + body.u32();
      if (end > start) ranges.push({ start, end });
    }
    byUnit.set(unitOffset, ranges);
  }
}
