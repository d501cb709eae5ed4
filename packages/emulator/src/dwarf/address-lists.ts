import type { ByteReader } from "../elf/byte-reader.js";
import { type AddressRange, covers } from "../elf/range-index.js";
import { Attribute, Form } from "./constants.js";
import type { Entry, Unit } from "./unit.js";

const BASE_ADDRESS_MARK = 0xffffffff;
const LAST_ADDRESS = 0xffffffff;

/** Range lists and location lists are built alike, but number their kinds of item differently. */
interface ListFormat {
  /** Up to DWARF 4. */
  readonly oldSection: string;
  readonly section: string;
  readonly baseAttribute: number;
  readonly items: readonly ItemKind[];
  readonly hasExpressions: boolean;
}
type ItemKind = (typeof INDEXED_ITEMS | typeof DIRECT_ITEMS)[number] | "default";

const INDEXED_ITEMS = ["end", "baseIndex", "startIndexEndIndex", "startIndexLength", "offsetPair"] as const;
const DIRECT_ITEMS = ["base", "startEnd", "startLength"] as const;
const RANGES: ListFormat = {
  oldSection: ".debug_ranges",
  section: ".debug_rnglists",
  baseAttribute: Attribute.rnglistsBase,
  items: [...INDEXED_ITEMS, ...DIRECT_ITEMS],
  hasExpressions: false,
};
const LOCATIONS: ListFormat = {
  oldSection: ".debug_loc",
  section: ".debug_loclists",
  baseAttribute: Attribute.loclistsBase,
  items: [...INDEXED_ITEMS, "default", ...DIRECT_ITEMS],
  hasExpressions: true,
};

interface Item extends AddressRange {
  readonly expression: ByteReader | undefined;
}

/** The code that an entry covers, in the order of its list. */
export function rangesOf(entry: Entry): AddressRange[] {
  // Linkers mark discarded code with an empty range, or with one at the very top of memory.
  return declaredRanges(entry).filter(({ start, end }) => start < end && end < LAST_ADDRESS);
}

function declaredRanges(entry: Entry): AddressRange[] {
  if (entry.has(Attribute.ranges)) return readList(entry, Attribute.ranges, RANGES);
  const start = entry.address(Attribute.lowPc);
  if (start === undefined) return [];
  return [{ start, end: entry.address(Attribute.highPc) ?? start + (entry.constant(Attribute.highPc) ?? 0) }];
}

/** The expression that an attribute such as `DW_AT_location` has while the program is at `address`. */
export function expressionAt(entry: Entry, attribute: number, address: number): ByteReader | undefined {
  return (
    entry.block(attribute) ??
    readList(entry, attribute, LOCATIONS).find((item) => covers(item, address))?.expression
  );
}

function readList(entry: Entry, attribute: number, format: ListFormat): Item[] {
  const { unit } = entry;
  const pointer = entry.value(attribute);
  if (!pointer) return [];
  const base = unit.root.address(Attribute.lowPc) ?? 0;
  if (unit.header.version < 5)
    return readOldItems(unit.sections.open(format.oldSection).at(pointer.value), base, format);
  let start = pointer.value;
  if (pointer.form === Form.rnglistx || pointer.form === Form.loclistx) {
    const indexed = unit.indexedOffset(format.section, format.baseAttribute, pointer.value);
    start = indexed.base + indexed.offset;
  }
  return readItems(unit.sections.open(format.section).at(start), base, format, unit);
}

function readOldItems(reader: ByteReader, base: number, { hasExpressions }: ListFormat): Item[] {
  const items: Item[] = [];
  for (;;) {
    const [start, end] = [reader.u32(), reader.u32()];
    if (start === 0 && end === 0) return items;
    if (start === BASE_ADDRESS_MARK) {
      base = end;
      continue;
    }
    const expression = hasExpressions ? reader.take(reader.u16()) : undefined;
    items.push({ start: base + start, end: base + end, expression });
  }
}

function readItems(reader: ByteReader, base: number, format: ListFormat, unit: Unit): Item[] {
  const items: Item[] = [];
  const indexed = (): number => unit.indexedAddress(reader.uleb());
  const add = (start: number, end: number): void => {
    items.push({ start, end, expression: format.hasExpressions ? reader.take(reader.uleb()) : undefined });
  };
  const addWithLength = (start: number): void => add(start, start + reader.uleb());
  for (;;) {
    switch (format.items[reader.u8()] ?? reader.fail("has an unknown kind of item")) {
      case "end":
        return items;
      case "baseIndex":
        base = indexed();
        break;
      case "base":
        base = reader.u32();
        break;
      case "startIndexEndIndex":
        add(indexed(), indexed());
        break;
      case "startIndexLength":
        addWithLength(indexed());
        break;
      case "offsetPair":
        add(base + reader.uleb(), base + reader.uleb());
        break;
      case "startEnd":
        add(reader.u32(), reader.u32());
        break;
      case "startLength":
        addWithLength(reader.u32());
        break;
      case "default":
        add(0, LAST_ADDRESS);
        break;
    }
  }
}
