import type { EntryPoint } from "../contract/calls.js";
import { BATCH_SIZE } from "./access-batch.js";
import type { Activity } from "./activity.js";
import {
  ENDS_WITH_READ,
  LOCATED,
  NO_PC,
  READ,
  READ_TAG,
  SLOT_FIELDS,
  slotOf,
  WRITE_TAG,
  WRITTEN,
} from "./batch-slots.js";
import type { BatchTable } from "./batch-table.js";
import type { BusMaster } from "./bus-master.js";
import type { MemoryRoute } from "./route.js";

/** What `load` gives for an access that needs more than it does. */
export const MISS = -1;

const LAST_BYTE = BATCH_SIZE - 1;

/** A little-endian value of 1, 2 or 4 bytes. */
export function getValue(view: DataView, position: number, size: number): number {
  if (size === 4) return view.getUint32(position, true);
  return size === 2 ? view.getUint16(position, true) : view.getUint8(position);
}

export function setValue(view: DataView, position: number, size: number, value: number): void {
  if (size === 4) view.setUint32(position, value, true);
  else if (size === 2) view.setUint16(position, value, true);
  else view.setUint8(position, value);
}

/** Makes those accesses of a CPU that can wait in a batch. */
export class BatchedAccesses {
  private table: BatchTable | undefined;

  constructor(
    private readonly master: BusMaster,
    private readonly activity: Activity,
  ) {}

  /** Gives 1, 2 or 4 bytes if their batch is open and they are in the first cache, or else `MISS`. */
  load(address: number, size: number): number {
    const { table } = this;
    if (!table || address >>> 0 !== address) return MISS;
    const { slots } = table;
    const slot = slotOf(address);
    const at = slot * SLOT_FIELDS;
    if (slots[at + READ_TAG] !== ((address + size - 1) | LAST_BYTE)) return MISS;
    const hop = table.hops[slot];
    const position = hop ? hop.cache.hit(hop, address, size, false) : MISS;
    if (!hop || position < 0) return MISS;
    slots[at + READ]! |= ((1 << size) - 1) << address;
    slots[at + ENDS_WITH_READ] = 1;
    return getValue(hop.cache.table.view, position, size);
  }

  /** Stores 1, 2 or 4 bytes on the same terms, or as the next turn of a loop over lines, and gives whether it did. */
  store(entry: EntryPoint, address: number, size: number, value: number): boolean {
    const { table } = this;
    if (!table || address >>> 0 !== address) return false;
    const { slots } = table;
    const slot = slotOf(address);
    const at = slot * SLOT_FIELDS;
    if (slots[at + WRITE_TAG] !== ((address + size - 1) | LAST_BYTE))
      return size === 4 && this.activity.lineRun.extend(address | 0, value | 0);
    const hop = table.hops[slot];
    const position = hop ? hop.cache.hit(hop, address, size, true) : MISS;
    if (!hop || position < 0) return false;
    if (slots[at + LOCATED] === 1) {
      this.activity.enter(entry);
      this.noteWriter(table, slot);
      this.activity.leave();
    }
    slots[at + WRITTEN]! |= ((1 << size) - 1) << address;
    slots[at + ENDS_WITH_READ] = 0;
    setValue(hop.cache.table.view, position, size, value);
    return true;
  }

  /** Notes an access in its batch, which is opened if the observers allow it. The caller then moves the bytes. */
  add(route: MemoryRoute, write: boolean, address: number, size: number): boolean {
    const within = address & LAST_BYTE;
    if (!this.activity.allowsBatches || within + size > BATCH_SIZE || address >>> 0 !== address) return false;
    const table = (this.table ??= this.activity.batchesOf(this.master));
    if (!table) return false;

    const { slots } = table;
    const slot = slotOf(address);
    const at = slot * SLOT_FIELDS;
    const isOpen = slots[at + (write ? WRITE_TAG : READ_TAG)] === (address | LAST_BYTE);
    if (!isOpen && !table.open(address, route, write)) return false;
    if (write && slots[at + LOCATED] === 1) this.noteWriter(table, slot);
    slots[at + (write ? WRITTEN : READ)]! |= (-1 >>> (BATCH_SIZE - size)) << within;
    slots[at + ENDS_WITH_READ] = write ? 0 : 1;
    return true;
  }

  private noteWriter({ writers }: BatchTable, slot: number): void {
    writers.change(slot, writers.numberOf(this.activity.locateLine()), NO_PC);
  }
}
