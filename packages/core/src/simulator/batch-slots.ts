// The layout of the table of open batches, which each small access reads and writes directly.
import type { SourceLocation } from "../support/errors.js";
import { BATCH_SIZE, type AccessBatch } from "./access-batch.js";
import type { BusMaster } from "./bus-master.js";
import type { MemoryRoute } from "./route.js";

export const SLOT_COUNT = 8192;

// A slot is `SLOT_FIELDS` numbers. A tag is the address of the block's last byte, or 0 if such accesses are not taken.
export const SLOT_FIELDS = 8;
export const READ_TAG = 0;
export const WRITE_TAG = 1;
/** A mask of the bytes read. */
export const READ = 2;
/** A mask of the bytes that the latest writer has written. */
export const WRITTEN = 3;
export const ENDS_WITH_READ = 4;
/** Where the block starts in the arena of a flat table. */
export const DATA = 5;
/** 1 if the writers are noted. */
export const LOCATED = 6;
/** The instruction of the latest writer, or `NO_PC`. */
export const WRITER_PC = 7;

/** No instruction is at this address. */
export const NO_PC = -1;

/** High bits count too, since code, data and stack often start at round addresses. Neighbours never share a slot. */
export function slotOf(address: number): number {
  return ((address >>> 5) + (address >>> 17)) & (SLOT_COUNT - 1);
}

/** `slotOf`, as source. */
export const sourceOfSlot = (address: string): string =>
  `((${address}>>>5)+(${address}>>>17))&${SLOT_COUNT - 1}`;

const lowestBit = (mask: number): number => 31 - Math.clz32(mask & -mask);

/** Knows which line wrote each byte of each slot. Most blocks have one writer, whose bytes need no entries. */
export class Writers {
  /** Per slot, a mask of the bytes that writers before the latest have written. */
  readonly earlier = new Int32Array(SLOT_COUNT);
  /** Per slot, the number of the latest writer. */
  private readonly latest = new Int32Array(SLOT_COUNT);
  /** Per byte of each slot, the number of its earlier writer. */
  private readonly byByte = new Int32Array(SLOT_COUNT * BATCH_SIZE);
  private readonly locations: (SourceLocation | undefined)[] = [undefined];
  private readonly numbers = new Map<SourceLocation | undefined, number>([[undefined, 0]]);
  private recent = 0;

  constructor(private readonly slots: Int32Array) {}

  numberOf(location: SourceLocation | undefined): number {
    if (location === this.locations[this.recent]) return this.recent;
    let number = this.numbers.get(location);
    if (number === undefined) this.numbers.set(location, (number = this.locations.push(location) - 1));
    return (this.recent = number);
  }

  /** Makes a writer the slot's latest. Call it before its bytes are added to `WRITTEN`. */
  change(slot: number, writer: number, pc: number): void {
    const { slots, byByte } = this;
    const at = slot * SLOT_FIELDS;
    const before = this.latest[slot]!;
    slots[at + WRITER_PC] = pc;
    if (writer === before) return;
    for (let left = slots[at + WRITTEN]!; left !== 0; left &= left - 1)
      byByte[slot * BATCH_SIZE + lowestBit(left)] = before;
    this.earlier[slot]! |= slots[at + WRITTEN]!;
    slots[at + WRITTEN] = 0;
    this.latest[slot] = writer;
  }

  /** Gives a slot that has no writes yet the latest writer of another. */
  inherit(slot: number, other: number): void {
    this.latest[slot] = this.latest[other]!;
    this.slots[slot * SLOT_FIELDS + WRITER_PC] = this.slots[other * SLOT_FIELDS + WRITER_PC]!;
  }

  /** The number of a written byte's writer. `byLatest` is the slot's `WRITTEN`. */
  numberAt(slot: number, byLatest: number, offset: number): number {
    return (byLatest >>> offset) & 1 ? this.latest[slot]! : this.byByte[slot * BATCH_SIZE + offset]!;
  }

  locationOf(number: number): SourceLocation | undefined {
    return this.locations[number];
  }
}

/** One slot, as observers see it. */
export class SlotView implements AccessBatch {
  route!: MemoryRoute;
  address = 0;
  read = 0;
  written = 0;
  endsWithRead = false;
  private slot = 0;
  private byLatest = 0;
  private isLocated = false;

  constructor(
    readonly master: BusMaster,
    private readonly slots: Int32Array,
    private readonly writers: Writers,
  ) {}

  show(slot: number, address: number, route: MemoryRoute): this {
    const { slots } = this;
    const at = slot * SLOT_FIELDS;
    this.slot = slot;
    this.route = route;
    this.address = address;
    this.read = slots[at + READ]!;
    this.byLatest = slots[at + WRITTEN]!;
    this.written = this.byLatest | this.writers.earlier[slot]!;
    this.endsWithRead = this.read !== 0 && slots[at + ENDS_WITH_READ] === 1;
    this.isLocated = slots[at + LOCATED] === 1;
    return this;
  }

  writerAt(offset: number): SourceLocation | undefined {
    const { writers } = this;
    return this.isLocated
      ? writers.locationOf(writers.numberAt(this.slot, this.byLatest, offset))
      : undefined;
  }

  writtenWith(offset: number): number {
    const { writers, slot, byLatest, written } = this;
    if (written === byLatest) return written;
    const writer = writers.numberAt(slot, byLatest, offset);
    let mask = 0;
    for (let left = written; left !== 0; left &= left - 1)
      if (writers.numberAt(slot, byLatest, lowestBit(left)) === writer) mask |= left & -left;
    return mask;
  }
}
