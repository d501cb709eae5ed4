import { InputError } from "@cache-device/core";
import { formatSize, hex, KiB } from "@cache-device/core/model";
import type { Span } from "../topology.js";

/** A CFMWS: one window of host addresses. Its codes are as the table has them, valid or not. */
export interface CedtWindow extends Span {
  readonly waysCode: number;
  readonly granularityCode: number;
  /** 0 is modulo and 1 is XOR. */
  readonly arithmetic: number;
  readonly restrictions: number;
  /** Host bridge UIDs in interleave order: as many as the structure has room for. */
  readonly targets: readonly number[];
}

/** The ACPI table in which a platform describes its CXL host bridges and windows. */
export interface Cedt {
  /** The sum of all the table's bytes, modulo 256. It should be 0. */
  readonly sum: number;
  /** The UID of each CHBS. */
  readonly hostBridges: readonly number[];
  readonly windows: readonly CedtWindow[];
  /** The XOR maps of each CXIMS structure. */
  readonly xorTables: readonly { readonly granularityCode: number; readonly maps: readonly bigint[] }[];
}

const MAX_TABLE_SIZE = 64 * KiB;
const HEADER_LENGTH = 36;
const SUBTABLE_HEADER = { name: "subtable", length: 4 };
export const WINDOW_LENGTH = 36;
/** The known structures by type, each with the length of its fixed part. */
const SUBTABLES = [
  { name: "CHBS", length: 32 },
  { name: "CFMWS", length: WINDOW_LENGTH },
  { name: "CXIMS", length: 8 },
];

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

function windowOf(view: DataView): CedtWindow {
  const length = Math.floor((view.byteLength - WINDOW_LENGTH) / 4);
  return {
    base: view.getBigUint64(8, true),
    size: view.getBigUint64(16, true),
    waysCode: view.getUint8(24),
    arithmetic: view.getUint8(25),
    granularityCode: view.getUint32(28, true),
    restrictions: view.getUint16(32, true),
    targets: Array.from({ length }, (_, way) => view.getUint32(WINDOW_LENGTH + 4 * way, true)),
  };
}

/** Reads a binary CEDT, as in `/sys/firmware/acpi/tables/CEDT`. Throws `InputError` if its structure is broken. */
export function readCedt(bytes: Uint8Array, file: string): Cedt {
  const fail = (reason: string): never => {
    throw new InputError(reason, { file });
  };
  if (String.fromCharCode(...bytes.subarray(0, 4)) !== "CEDT" || (bytes[4] === 0x20 && bytes[5] === 0x40))
    fail("this is not a binary CEDT. Copy /sys/firmware/acpi/tables/CEDT, or use `acpidump -b`.");
  if (bytes.length < HEADER_LENGTH) fail(`the table ends after ${bytes.length} bytes, within its header`);
  const total = viewOf(bytes).getUint32(4, true);
  if (total < HEADER_LENGTH || total > bytes.length)
    fail(
      `the header gives a length of ${total} bytes, but it must be ${HEADER_LENGTH} to the file's ${bytes.length}`,
    );
  if (total > MAX_TABLE_SIZE) fail(`the size limit of ${formatSize(MAX_TABLE_SIZE)} for a CEDT is exceeded`);

  const hostBridges: number[] = [];
  const windows: CedtWindow[] = [];
  const xorTables: Cedt["xorTables"][number][] = [];
  for (let offset = HEADER_LENGTH; offset < total;) {
    const rest = viewOf(bytes.subarray(offset, total));
    const { name, length: fixed } = SUBTABLES[rest.getUint8(0)] ?? SUBTABLE_HEADER;
    const where = `the ${name} at offset ${hex(offset, 1)}`;
    if (rest.byteLength < fixed) fail(`${where} is cut short by the end of the table`);
    const length = rest.getUint16(2, true);
    const mapCount = name === "CXIMS" ? rest.getUint8(7) : 0;
    const least = fixed + 8 * mapCount;
    if (length < least) fail(`${where} has a length of ${length}, but needs at least ${least}`);
    if (length > rest.byteLength)
      fail(`${where} has a length of ${length}, but only ${rest.byteLength} bytes are left`);

    const view = viewOf(bytes.subarray(offset, offset + length));
    if (name === "CHBS") hostBridges.push(view.getUint32(4, true));
    if (name === "CFMWS") windows.push(windowOf(view));
    if (name === "CXIMS") {
      const maps = Array.from({ length: mapCount }, (_, index) => view.getBigUint64(fixed + 8 * index, true));
      xorTables.push({ granularityCode: view.getUint8(6), maps });
    }
    offset += length;
  }
  const sum = bytes.subarray(0, total).reduce((partial, byte) => (partial + byte) % 256, 0);
  return { sum, hostBridges, windows, xorTables };
}
