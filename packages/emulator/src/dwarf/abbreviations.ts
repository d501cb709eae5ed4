import type { ByteReader } from "../elf/byte-reader.js";
import { Form } from "./constants.js";

const MAX_ATTRIBUTES = 256;

/** The layout that entries with the same code share. */
export interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly fields: readonly { attribute: number; form: number; implicitValue: number }[];
}

/** A unit's table in `.debug_abbrev`, read only as far as the codes that are asked for. */
export class Abbreviations {
  private readonly byCode = new Map<number, Abbreviation>();
  private ended = false;

  constructor(private readonly reader: ByteReader) {}

  get(code: number): Abbreviation | undefined {
    let found = this.byCode.get(code);
    while (!found && !this.ended) {
      this.readNext();
      found = this.byCode.get(code);
    }
    return found;
  }

  private readNext(): void {
    const { reader } = this;
    // This stays set if a read throws, so that nothing is read from the middle of a damaged layout.
    this.ended = true;
    const code = reader.uleb();
    if (code === 0) return;
    const tag = reader.uleb();
    const hasChildren = reader.u8() !== 0;
    const fields = [];
    for (;;) {
      const attribute = reader.uleb();
      const form = reader.uleb();
      if (attribute === 0 && form === 0) break;
      if (fields.length === MAX_ATTRIBUTES) reader.fail("has a layout with no end");
      fields.push({ attribute, form, implicitValue: form === Form.implicitConst ? reader.sleb() : 0 });
    }
    this.byCode.set(code, { tag, hasChildren, fields });
    this.ended = false;
  }
}
