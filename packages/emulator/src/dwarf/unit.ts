import type { ByteReader } from "../elf/byte-reader.js";
import { type Abbreviation, Abbreviations } from "./abbreviations.js";
import { ADDRESS_SIZE, Attribute, Form } from "./constants.js";
import {
  directString,
  type Encoding,
  isAddressIndex,
  isConstant,
  isStringIndex,
  isUnitReference,
  readBlockLength,
  readForm,
} from "./forms.js";
import type { DebugSections } from "./sections.js";

const MAX_NESTING = 256;
/** An inlined copy points to its abstract function, and that to its declaration. Link-time optimisation adds a step. */
const MAX_ORIGIN_STEPS = 8;

/** What a unit's header says. */
export interface UnitHeader extends Encoding {
  /** Of the header, in its section. */
  readonly offset: number;
  readonly abbreviationsOffset: number;
  /** Over the entries. */
  readonly body: ByteReader;
}

/** Follows references that leave a unit. */
export interface OtherUnits {
  entryAt(offset: number): Entry | undefined;
  /** The type that has the 8-byte signature at this cursor. */
  typeWith(signature: ByteReader): Entry | undefined;
}

/** A unit of `.debug_info`. Its root entry can be read without the rest. */
export class Unit {
  private readonly abbreviations: Abbreviations;
  private rootEntry: Entry | undefined;
  private tree: Map<number, Entry> | undefined;

  constructor(
    readonly header: UnitHeader,
    readonly sections: DebugSections,
    readonly others: OtherUnits,
  ) {
    this.abbreviations = new Abbreviations(sections.open(".debug_abbrev").at(header.abbreviationsOffset));
  }

  /** Has children only once `entries` has been read. */
  get root(): Entry {
    const { body } = this.header;
    return (this.rootEntry ??=
      this.readEntry(body.at(body.offset), undefined) ?? body.fail("has an empty unit"));
  }

  /** Every entry before any damage, by offset and in that order. */
  get entries(): ReadonlyMap<number, Entry> {
    if (this.tree) return this.tree;
    const tree = (this.tree = new Map<number, Entry>());
    this.sections.attempt(() => this.readTree(tree));
    return tree;
  }

  /** An entry of the unit's table in `.debug_addr`. */
  indexedAddress(index: number): number {
    const base = (this.root.value(Attribute.addrBase) ?? this.root.value(Attribute.gnuAddrBase))?.value ?? 0;
    const table = this.sections.open(".debug_addr");
    return table.at(base + index * ADDRESS_SIZE).u32();
  }

  /** An entry of one of the unit's tables of offsets, with the place where that table starts. */
  indexedOffset(section: string, baseAttribute: number, index: number): { base: number; offset: number } {
    const { offsetSize } = this.header;
    const base = this.root.value(baseAttribute)?.value ?? 0;
    const table = this.sections.open(section);
    return { base, offset: table.at(base + index * offsetSize).unsigned(offsetSize) };
  }

  private readTree(tree: Map<number, Entry>): void {
    const { root } = this;
    const reader = this.header.body.at(root.offset);
    this.readEntry(reader, undefined);
    tree.set(root.offset, root);
    let parent = root.abbreviation.hasChildren ? root : undefined;
    for (let depth = 0; parent && !reader.atEnd;) {
      const entry = this.readEntry(reader, parent);
      if (!entry) {
        parent = parent.parent;
        depth--;
        continue;
      }
      tree.set(entry.offset, entry);
      parent.children.push(entry);
      if (!entry.abbreviation.hasChildren) continue;
      if (++depth > MAX_NESTING) reader.fail("nests too deeply");
      parent = entry;
    }
  }

  /** Steps over an entry. Gives `undefined` for the null entry that ends a list of children. */
  private readEntry(reader: ByteReader, parent: Entry | undefined): Entry | undefined {
    const { offset } = reader;
    const code = reader.uleb();
    if (code === 0) return undefined;
    const abbreviation = this.abbreviations.get(code) ?? reader.fail("has an entry of no known layout");
    const valuesOffset = reader.offset;
    for (const { form } of abbreviation.fields)
      if (form !== Form.implicitConst) readForm(reader, actualForm(reader, form), this.header);
    return new Entry(this, offset, valuesOffset, abbreviation, parent);
  }
}

function actualForm(reader: ByteReader, form: number): number {
  return form === Form.indirect ? reader.uleb() : form;
}

/** A debugging information entry. A getter gives `undefined` if the attribute is absent or of another class. */
export class Entry {
  readonly children: Entry[] = [];

  constructor(
    readonly unit: Unit,
    readonly offset: number,
    private readonly valuesOffset: number,
    readonly abbreviation: Abbreviation,
    readonly parent: Entry | undefined,
  ) {}

  get tag(): number {
    return this.abbreviation.tag;
  }

  has(attribute: number): boolean {
    return this.abbreviation.fields.some((field) => field.attribute === attribute);
  }

  /** An attribute's form, and its number as `readForm` gives it. */
  value(attribute: number): { form: number; value: number } | undefined {
    const { header } = this.unit;
    const reader = header.body.at(this.valuesOffset);
    for (const field of this.abbreviation.fields) {
      const form = actualForm(reader, field.form);
      const value = form === Form.implicitConst ? field.implicitValue : readForm(reader, form, header);
      if (field.attribute === attribute) return { form, value };
    }
    return undefined;
  }

  constant(attribute: number): number | undefined {
    const found = this.value(attribute);
    return found && isConstant(found.form) ? found.value : undefined;
  }

  address(attribute: number): number | undefined {
    const found = this.value(attribute);
    if (found && isAddressIndex(found.form)) return this.unit.indexedAddress(found.value);
    return found?.form === Form.addr ? found.value : undefined;
  }

  string(attribute: number): string | undefined {
    const found = this.value(attribute);
    if (!found) return undefined;
    const { sections, header } = this.unit;
    if (!isStringIndex(found.form)) return directString(sections, header.body, found.form, found.value);
    const { offset } = this.unit.indexedOffset(".debug_str_offsets", Attribute.strOffsetsBase, found.value);
    return directString(sections, header.body, Form.strp, offset);
  }

  block(attribute: number): ByteReader | undefined {
    const found = this.value(attribute);
    if (!found) return undefined;
    const reader = this.unit.header.body.at(found.value);
    const length = readBlockLength(reader, found.form);
    return length === undefined ? undefined : reader.take(length);
  }

  reference(attribute: number): Entry | undefined {
    const found = this.value(attribute);
    if (!found) return undefined;
    const { unit } = this;
    if (isUnitReference(found.form)) return unit.entries.get(unit.header.offset + found.value);
    if (found.form === Form.refSig8) return unit.others.typeWith(unit.header.body.at(found.value));
    return found.form === Form.refAddr ? unit.others.entryAt(found.value) : undefined;
  }

  /** This entry, then those that it is a copy or the definition of. It takes from them the attributes that it lacks. */
  lineage(): Entry[] {
    const lineage: Entry[] = [this];
    while (lineage.length < MAX_ORIGIN_STEPS) {
      const last = lineage.at(-1)!;
      const origin = last.reference(Attribute.abstractOrigin) ?? last.reference(Attribute.specification);
      if (!origin) break;
      lineage.push(origin);
    }
    return lineage;
  }

  /** The first entry of the lineage that has an attribute. */
  holderOf(attribute: number): Entry | undefined {
    return this.has(attribute) ? this : this.lineage().find((entry) => entry.has(attribute));
  }
}
