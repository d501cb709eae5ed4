import type { SourceLocation } from "../support/errors.js";
import { BATCH_SIZE, type AccessBatch, type BatchObserver } from "./access-batch.js";
import type { BusMaster } from "./bus-master.js";
import { offsetInPage, SparseMemory } from "./memory.js";
import type { MemoryRoute } from "./route.js";

export const SLOT_COUNT = 8192;

// A slot is `SLOT_FIELDS` numbers. A tag is the address of the block's last byte, or 0 if such accesses are not taken.
export const SLOT_FIELDS = 8;
export const READ_TAG = 0;
export const WRITE_TAG = 1;
export const READ = 2;
export const WRITTEN = 3;
export const ENDS_WITH_READ = 4;
/** 1 if the writers are noted. */
export const LOCATED = 5;
/** Where the block starts in its slot's view. */
export const DATA = 6;
const LISTED = 7;

/** The number of the writer whose line is not known. */
export const UNKNOWN_WRITER = 0;

const LAST_BYTE = BATCH_SIZE - 1;
const ADDRESS_LIMIT = 2 ** 32;

/** High bits count too, since a program's code, data and stack often start at round addresses. */
export function slotOf(address: number): number {
  return ((address >>> 5) ^ (address >>> 17)) & (SLOT_COUNT - 1);
}

/** One slot, as observers see it. */
class SlotView implements AccessBatch {
  route!: MemoryRoute;
  address = 0;
  read = 0;
  written = 0;
  endsWithRead = false;
  /** Where the slot's writers start, or -1 if they were not noted. */
  firstWriter = -1;

  constructor(
    readonly master: BusMaster,
    private readonly writers: Int32Array,
    private readonly locations: readonly (SourceLocation | undefined)[],
  ) {}

  writerAt(offset: number): SourceLocation | undefined {
    return this.firstWriter < 0 ? undefined : this.locations[this.writers[this.firstWriter + offset]!];
  }

  runEnd(offset: number): number {
    const { writers, firstWriter } = this;
    const gaps = ~this.written & (-1 << offset);
    const limit = gaps === 0 ? BATCH_SIZE : 31 - Math.clz32(gaps & -gaps);
    if (firstWriter < 0) return limit;
    const writer = writers[firstWriter + offset];
    let end = offset + 1;
    while (end < limit && writers[firstWriter + end] === writer) end++;
    return end;
  }
}

/** The open batches of one CPU, in a direct-mapped table. Addresses have 32 bits, signed or not. */
export class BatchTable {
  readonly slots = new Int32Array(SLOT_COUNT * SLOT_FIELDS);
  /** Per byte of each slot, the number of its last writer. */
  readonly writers = new Int32Array(SLOT_COUNT * BATCH_SIZE);
  readonly routes = new Array<MemoryRoute | undefined>(SLOT_COUNT).fill(undefined);
  /** Per slot, the memory's page with its block. There are none until `useViews` is called. */
  views: DataView[] = [];
  private readonly locations: (SourceLocation | undefined)[] = [undefined];
  private readonly writerNumbers = new Map<SourceLocation | undefined, number>([[undefined, UNKNOWN_WRITER]]);
  private recentWriter = UNKNOWN_WRITER;
  /** The slots that have been opened since all were last ended. */
  private readonly listed: number[] = [];
  /** The physical offsets of their routes, by which a physical address leads back to a slot. */
  private readonly offsets: number[] = [];
  private readonly asked: SlotView;
  private readonly ended: SlotView;

  constructor(
    readonly master: BusMaster,
    private readonly audience: { readonly batchObservers: readonly BatchObserver[] },
  ) {
    // An observer may end batches while it is being asked about one.
    this.asked = new SlotView(master, this.writers, this.locations);
    this.ended = new SlotView(master, this.writers, this.locations);
  }

  /** From now on, opens only blocks that can be read and written in place, with no cache between. */
  useViews(): void {
    this.views = new Array<DataView>(SLOT_COUNT).fill(new DataView(new ArrayBuffer(0)));
  }

  /** The number by which `writers` knows a line. */
  numberOf(location: SourceLocation | undefined): number {
    if (location === this.locations[this.recentWriter]) return this.recentWriter;
    let number = this.writerNumbers.get(location);
    if (number === undefined) this.writerNumbers.set(location, (number = this.locations.push(location) - 1));
    return (this.recentWriter = number);
  }

  /** Lets the block around an address take reads, or reads and writes, if every observer agrees. */
  open(address: number, route: MemoryRoute, write: boolean): boolean {
    const base = (address & ~LAST_BYTE) >>> 0;
    const { physicalOffset } = route;
    if (base < route.start || base + BATCH_SIZE > route.end || (physicalOffset & LAST_BYTE) !== 0)
      return false;
    if (write && (route.writeFault !== undefined || route.divertedWrites)) return false;

    const { slots, offsets } = this;
    const slot = slotOf(address);
    const at = slot * SLOT_FIELDS;
    const tag = address | LAST_BYTE;
    if (slots[at + READ_TAG] !== tag) this.endSlot(slot);
    if (offsets.length > 1 || offsets[0] !== physicalOffset)
      this.end(base + physicalOffset, BATCH_SIZE, route);

    if (this.views.length > 0 && !this.findView(slot, base, route)) return false;

    const batch = this.show(this.asked, slot, base, route);
    let located = false;
    for (const observer of this.audience.batchObservers) {
      const answer = observer.batchable?.(batch, write) ?? true;
      if (answer === false) return false;
      located ||= answer === "located";
    }

    slots[at + READ_TAG] = tag;
    if (write) slots[at + WRITE_TAG] = tag;
    slots[at + LOCATED] = located ? 1 : 0;
    this.routes[slot] = route;
    this.master.hasAccessedMemory = true;
    if (slots[at + LISTED] === 0) this.listed.push(slot);
    slots[at + LISTED] = 1;
    if (!offsets.includes(physicalOffset)) offsets.push(physicalOffset);
    return true;
  }

  /** Ends the batches that reach into a physical range, except those on the route `spared`. */
  end(physical: number, size: number, spared?: MemoryRoute): void {
    const { slots, routes, listed } = this;
    if (size > listed.length * BATCH_SIZE) {
      for (const slot of listed) {
        const route = routes[slot];
        if (!route || route === spared) continue;
        const last = (slots[slot * SLOT_FIELDS + READ_TAG]! >>> 0) + route.physicalOffset;
        if (last >= physical && last - LAST_BYTE < physical + size) this.endSlot(slot);
      }
      return;
    }
    for (const offset of this.offsets) {
      const start = Math.max(physical - offset, 0);
      const end = Math.min(physical - offset + size, ADDRESS_LIMIT);
      for (let address = start - (start & LAST_BYTE); address < end; address += BATCH_SIZE) {
        const slot = slotOf(address);
        if (slots[slot * SLOT_FIELDS + READ_TAG] !== (address | LAST_BYTE)) continue;
        const route = routes[slot]!;
        if (route.physicalOffset === offset && route !== spared) this.endSlot(slot);
      }
    }
  }

  endAll(): void {
    const { listed } = this;
    for (let slot = listed.pop(); slot !== undefined; slot = listed.pop()) {
      this.slots[slot * SLOT_FIELDS + LISTED] = 0;
      this.endSlot(slot);
    }
    this.offsets.length = 0;
  }

  private findView(
    slot: number,
    base: number,
    { first, hops, memory, physicalOffset }: MemoryRoute,
  ): boolean {
    const position = base + physicalOffset - memory.physicalBase;
    if (first === hops[0] || !(memory.store instanceof SparseMemory) || (position & LAST_BYTE) !== 0)
      return false;
    this.views[slot] = memory.store.viewAt(position);
    this.slots[slot * SLOT_FIELDS + DATA] = offsetInPage(position);
    return true;
  }

  private endSlot(slot: number): void {
    const route = this.routes[slot];
    if (!route) return;
    const { slots } = this;
    const at = slot * SLOT_FIELDS;
    const batch = this.show(this.ended, slot, (slots[at + READ_TAG]! & ~LAST_BYTE) >>> 0, route);
    this.routes[slot] = undefined;
    slots[at + READ_TAG] = slots[at + WRITE_TAG] = slots[at + READ] = slots[at + WRITTEN] = 0;
    for (const observer of this.audience.batchObservers) observer.batchEnded?.(batch);
  }

  private show(view: SlotView, slot: number, address: number, route: MemoryRoute): AccessBatch {
    const { slots } = this;
    const at = slot * SLOT_FIELDS;
    view.route = route;
    view.address = address;
    view.read = slots[at + READ]!;
    view.written = slots[at + WRITTEN]!;
    view.endsWithRead = view.read !== 0 && slots[at + ENDS_WITH_READ] === 1;
    view.firstWriter = slots[at + LOCATED] === 1 ? slot * BATCH_SIZE : -1;
    return view;
  }
}
