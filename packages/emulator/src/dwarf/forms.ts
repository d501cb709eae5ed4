import type { ByteReader } from "../elf/byte-reader.js";
import { ADDRESS_SIZE, Form } from "./constants.js";
import type { DebugSections } from "./sections.js";

/** What the sizes of a unit's values depend on. */
export interface Encoding {
  readonly version: number;
  readonly offsetSize: number;
}

/**
 * Steps over a value and gives its number, which may be an index or an offset.
 * For a string, a block or a signature that is stored in place, that is the offset at which it starts.
 */
export function readForm(reader: ByteReader, form: number, encoding: Encoding): number {
  switch (form) {
    case Form.data1:
    case Form.ref1:
    case Form.flag:
    case Form.strx1:
    case Form.addrx1:
      return reader.u8();
    case Form.data2:
    case Form.ref2:
    case Form.strx2:
    case Form.addrx2:
      return reader.u16();
    case Form.strx3:
    case Form.addrx3:
      return reader.unsigned(3);
    case Form.addr:
    case Form.data4:
    case Form.ref4:
    case Form.refSup4:
    case Form.strx4:
    case Form.addrx4:
      return reader.u32();
    case Form.data8:
    case Form.ref8:
    case Form.refSup8:
      return reader.unsigned(8);
    case Form.strp:
    case Form.lineStrp:
    case Form.secOffset:
    case Form.strpSup:
    case Form.gnuRefAlt:
    case Form.gnuStrpAlt:
      return reader.unsigned(encoding.offsetSize);
    case Form.refAddr:
      return reader.unsigned(encoding.version === 2 ? ADDRESS_SIZE : encoding.offsetSize);
    case Form.udata:
    case Form.refUdata:
    case Form.strx:
    case Form.addrx:
    case Form.loclistx:
    case Form.rnglistx:
    case Form.gnuAddrIndex:
    case Form.gnuStrIndex:
      return reader.uleb();
    case Form.sdata:
      return reader.sleb();
    case Form.flagPresent:
      return 1;
    case Form.string:
      return reader.skipString();
    case Form.refSig8:
      return reader.skip(8);
    case Form.data16:
      return reader.skip(16);
    default: {
      const start = reader.offset;
      reader.skip(
        readBlockLength(reader, form) ?? reader.fail(`has the unknown form 0x${form.toString(16)}`),
      );
      return start;
    }
  }
}

/** Reads the length that a block starts with. Gives `undefined` for a form that is no block. */
export function readBlockLength(reader: ByteReader, form: number): number | undefined {
  switch (form) {
    case Form.block1:
      return reader.u8();
    case Form.block2:
      return reader.u16();
    case Form.block4:
      return reader.u32();
    case Form.block:
    case Form.exprloc:
      return reader.uleb();
    default:
      return undefined;
  }
}

/** The string that `readForm` stepped over in `reader`, if it is there or at an offset in a section of strings. */
export function directString(
  sections: DebugSections,
  reader: ByteReader,
  form: number,
  value: number,
): string | undefined {
  if (form === Form.string) return reader.at(value).string();
  if (form === Form.strp) return sections.open(".debug_str").at(value).string();
  return form === Form.lineStrp ? sections.open(".debug_line_str").at(value).string() : undefined;
}

export function isStringIndex(form: number): boolean {
  return form === Form.strx || (form >= Form.strx1 && form <= Form.strx4);
}

export function isAddressIndex(form: number): boolean {
  return form === Form.addrx || form === Form.gnuAddrIndex || (form >= Form.addrx1 && form <= Form.addrx4);
}

export function isConstant(form: number): boolean {
  return (
    (form >= Form.data2 && form <= Form.data8) ||
    form === Form.data1 ||
    form === Form.udata ||
    form === Form.sdata ||
    form === Form.implicitConst
  );
}

export function isUnitReference(form: number): boolean {
  return form >= Form.ref1 && form <= Form.refUdata;
}
