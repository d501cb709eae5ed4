import { BATCH_SIZE, type BatchObserver } from "./access-batch.js";
import type { Arena } from "./arena.js";
import {
  DATA,
  LOCATED,
  NO_PC,
  READ,
  READ_TAG,
  SLOT_COUNT,
  SLOT_FIELDS,
  slotOf,
  SlotView,
  WRITE_TAG,
  WRITER_PC,
  Writers,
  WRITTEN,
} from "./batch-slots.js";
import type { BusMaster } from "./bus-master.js";
import { SparseMemory } from "./memory.js";
import type { Hop, MemoryRoute } from "./route.js";

const LAST_BYTE = BATCH_SIZE - 1;
const BLOCKS_AHEAD = 15;
const ADDRESS_LIMIT = 2 ** 32;

/** Those who decide on batches, and hear of them. */
interface Audience {
  readonly allowsBatches: boolean;
  readonly lineRun: { announce(): void };
  readonly tell: Required<BatchObserver>;
}

/** The open batches of one CPU, in a direct-mapped table. Addresses have 32 bits, signed or not. */
export class BatchTable {
  readonly slots = new Int32Array(SLOT_COUNT * SLOT_FIELDS);
  readonly writers = new Writers(this.slots);
  readonly routes = new Array<MemoryRoute | undefined>(SLOT_COUNT).fill(undefined);
  /** Per slot, the cache that its accesses go to first, unless they go straight to memory. */
  readonly hops = new Array<Hop | undefined>(SLOT_COUNT).fill(undefined);
  /** With one, the table is flat: it opens only blocks that lie there, with no cache between. */
  arena: Arena | undefined;
  /** The slots that have been opened since all were last ended. */
  private readonly listed: number[] = [];
  private readonly isListed = new Uint8Array(SLOT_COUNT);
  /** The physical offsets of their routes, by which a physical address leads back to a slot. */
  private readonly offsets: number[] = [];
  /** The tag that `openInPlace` has just failed on, so that the observers are not asked twice. */
  private refused = 0;
  private readonly asked: SlotView;
  private readonly ended: SlotView;

  constructor(
    readonly master: BusMaster,
    private readonly audience: Audience,
  ) {
    // An observer may end batches while it is being asked about one.
    this.asked = new SlotView(master, this.slots, this.writers);
    this.ended = new SlotView(master, this.slots, this.writers);
  }

  /** Opens the block of an access that is about to be made in place. If that fails, the access must be made in full. */
  openInPlace(address: number, size: number, write: boolean): boolean {
    if (!this.audience.allowsBatches || (address & LAST_BYTE) + size > BATCH_SIZE) return false;
    const route = this.master.routeAt(address >>> 0);
    if (route.target !== "memory") return false;
    this.audience.lineRun.announce();
    if (this.open(address, route, write)) return (this.master.hasAccessedMemory = true);
    this.refused = address | LAST_BYTE;
    return false;
  }

  /** For a loop that fills a buffer: opens the blocks after an open one for its writer, which spares a miss for each. */
  openAhead(address: number): void {
    const { slots, writers } = this;
    const first = slotOf(address);
    const route = this.routes[first]!;
    for (let count = 1; count <= BLOCKS_AHEAD; count++) {
      const next = (address + count * BATCH_SIZE) | 0;
      const slot = slotOf(next);
      // No batch is ended for a block that may never be written.
      if (slots[slot * SLOT_FIELDS + READ_TAG] !== 0 || !this.open(next, route, true)) return;
      if (slots[first * SLOT_FIELDS + LOCATED] === 1) writers.inherit(slot, first);
    }
  }

  /** Lets the block around an address take reads, or reads and writes, if every observer agrees. */
  open(address: number, route: MemoryRoute, write: boolean): boolean {
    const { refused } = this;
    this.refused = 0;
    if (refused === (address | LAST_BYTE)) return false;
    const base = (address & ~LAST_BYTE) >>> 0;
    const { physicalOffset } = route;
    if (base < route.start || base + BATCH_SIZE > route.end || (physicalOffset & LAST_BYTE) !== 0)
      return false;
    if (write && (route.writeFault !== undefined || route.divertedWrites)) return false;

    const { slots, offsets } = this;
    const slot = slotOf(address);
    const at = slot * SLOT_FIELDS;
    const tag = address | LAST_BYTE;
    const hasOnlyThisOffset = offsets.length === 1 && offsets[0] === physicalOffset;
    if (slots[at + READ_TAG] !== tag) this.endSlot(slot);
    if (!hasOnlyThisOffset) this.end(base + physicalOffset, BATCH_SIZE, route);

    const answer = this.audience.tell.batchable(this.asked.show(slot, base, route), write);
    if (answer === false || !this.findData(slot, base, route)) return false;

    slots[at + READ_TAG] = tag;
    if (write) slots[at + WRITE_TAG] = tag;
    slots[at + LOCATED] = answer === "located" ? 1 : 0;
    slots[at + WRITER_PC] = NO_PC;
    this.routes[slot] = route;
    if (this.isListed[slot] === 0) this.listed.push(slot);
    this.isListed[slot] = 1;
    if (offsets[0] !== physicalOffset && !offsets.includes(physicalOffset)) offsets.push(physicalOffset);
    return true;
  }

  /** Ends the batches that reach into a physical range, except those on the route `spared`. */
  end(physical: number, size: number, spared?: MemoryRoute): void {
    const { offsets } = this;
    if (size > this.listed.length * BATCH_SIZE) return this.endListed(physical, size, spared);
    for (const offset of offsets) {
      const start = Math.max(physical - offset, 0);
      const end = Math.min(physical - offset + size, ADDRESS_LIMIT);
      if (start >= end) continue;
      const lastTag = (end - 1) | LAST_BYTE;
      for (let tag = start | LAST_BYTE; ; tag = (tag + BATCH_SIZE) | 0) {
        const slot = slotOf(tag);
        if (this.slots[slot * SLOT_FIELDS + READ_TAG] === tag) this.endIfAt(slot, offset, spared);
        if (tag === lastTag) break;
      }
    }
  }

  /** The same for one block, which is at `address` on routes with that physical offset. */
  endBlock(address: number, physicalOffset: number): void {
    const { offsets } = this;
    if (offsets.length !== 1 || offsets[0] !== physicalOffset)
      return this.end(address + physicalOffset, BATCH_SIZE);
    const slot = slotOf(address);
    if (this.slots[slot * SLOT_FIELDS + READ_TAG] === (address | LAST_BYTE)) this.endSlot(slot);
  }

  endAll(): void {
    const { listed } = this;
    for (let slot = listed.pop(); slot !== undefined; slot = listed.pop()) {
      this.isListed[slot] = 0;
      this.endSlot(slot);
    }
    this.offsets.length = 0;
  }

  private endIfAt(slot: number, physicalOffset: number, spared: MemoryRoute | undefined): void {
    const route = this.routes[slot]!;
    if (route.physicalOffset === physicalOffset && route !== spared) this.endSlot(slot);
  }

  /** For a range with more blocks than there are batches. */
  private endListed(physical: number, size: number, spared: MemoryRoute | undefined): void {
    for (const slot of this.listed) {
      const route = this.routes[slot];
      if (!route || route === spared) continue;
      const last = (this.slots[slot * SLOT_FIELDS + READ_TAG]! >>> 0) + route.physicalOffset;
      if (last >= physical && last - LAST_BYTE < physical + size) this.endSlot(slot);
    }
  }

  /** A store may count its calls or have effects, so only a flat table goes past it. */
  private findData(
    slot: number,
    base: number,
    { first, hops, memory, physicalOffset }: MemoryRoute,
  ): boolean {
    const hop = hops.length > 0 && first === hops[0] ? hops[0] : undefined;
    if (!this.arena) {
      this.hops[slot] = hop;
      return true;
    }
    const position = base + physicalOffset - memory.physicalBase;
    if (hop || !(memory.store instanceof SparseMemory) || (position & LAST_BYTE) !== 0) return false;
    return (this.slots[slot * SLOT_FIELDS + DATA] = memory.store.placeIn(this.arena, position)) >= 0;
  }

  private endSlot(slot: number): void {
    const route = this.routes[slot];
    if (!route) return;
    const { slots } = this;
    const at = slot * SLOT_FIELDS;
    const batch = this.ended.show(slot, (slots[at + READ_TAG]! & ~LAST_BYTE) >>> 0, route);
    this.routes[slot] = undefined;
    slots[at + READ_TAG] = slots[at + WRITE_TAG] = slots[at + READ] = slots[at + WRITTEN] = 0;
    this.writers.earlier[slot] = 0;
    this.audience.tell.batchEnded(batch);
  }
}
