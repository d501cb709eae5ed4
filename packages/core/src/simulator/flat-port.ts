import { ConfigurationError, type SourceLocation } from "../support/errors.js";
import { BATCH_SIZE } from "./access-batch.js";
import type { Activity } from "./activity.js";
import { Arena } from "./arena.js";
import {
  DATA,
  ENDS_WITH_READ,
  LOCATED,
  NO_PC,
  READ,
  READ_TAG,
  SLOT_FIELDS,
  slotOf,
  WRITE_TAG,
  WRITER_PC,
  WRITTEN,
  type Writers,
} from "./batch-slots.js";
import type { BatchTable } from "./batch-table.js";
import { getValue, setValue } from "./batched-accesses.js";
import type { BusMaster } from "./bus-master.js";
import { flatSnippets } from "./flat-snippets.js";
import type { AccessSnippets, MemoryPort } from "./processor.js";

/** Says which instruction is running. */
export interface ProgramCounter {
  readonly pc: number;
}

const LAST_BYTE = BATCH_SIZE - 1;
const WHOLE_BLOCK = -1;
const KNOWN_WRITERS = 4096;

/**
 * The loads and stores of a CPU model on a bus whose caches are bypassed. An access that an open batch can take goes
 * straight to the memory's bytes. Any other goes to `load` or `store`, which should make it on the CPU's master.
 */
export abstract class FlatPort implements Omit<MemoryPort, "fetch" | "peekCode" | "peek"> {
  /** The same accesses, as source. */
  readonly snippets: AccessSnippets;
  /** While this is set, every access goes to `load` or `store`. */
  protected isDiverted = false;
  /** Set it before the first store. */
  protected processor!: ProgramCounter;
  private readonly table: BatchTable;
  private readonly slots: Int32Array;
  private readonly writers: Writers;
  private readonly view: DataView;
  /** Pairs of an instruction's address and its number as a writer, by the address's low bits. */
  private readonly knownWriters = new Int32Array(2 * KNOWN_WRITERS).fill(NO_PC);

  /** A board can have only one. */
  constructor(
    cpu: BusMaster,
    private readonly activity: Activity,
  ) {
    const table = activity.batchesOf(cpu);
    if (!table) throw new ConfigurationError(`another CPU than ${cpu.name} has already run on this board`);
    table.endAll();
    table.arena ??= new Arena();
    table.hops.fill(undefined);
    this.table = table;
    this.slots = table.slots;
    this.writers = table.writers;
    this.view = table.arena.view;
    this.snippets = flatSnippets(table.slots, this.view, () => !this.isDiverted);
  }

  /** Addresses and values here are unsigned. */
  protected abstract load(address: number, size: number): number;
  /** Addresses and values here are unsigned. */
  protected abstract store(address: number, size: number, value: number): void;
  /** The line of the instruction now running, if it is the same whoever the callers are. */
  protected abstract fixedLine(): SourceLocation | undefined;

  // An access that runs over the end of a block has its last byte under another tag, and so misses.

  /** Loads a byte. */
  load8(address: number): number {
    const { slots } = this;
    const slot = slotOf(address);
    const at = slot * SLOT_FIELDS;
    if (slots[at + READ_TAG] !== (address | LAST_BYTE) || this.isDiverted)
      return this.loadAfterMiss(address, 1);
    slots[at + READ]! |= 1 << address;
    slots[at + ENDS_WITH_READ] = 1;
    return this.view.getUint8(slots[at + DATA]! | (address & LAST_BYTE));
  }

  /** Loads a little-endian half-word. */
  load16(address: number): number {
    const { slots } = this;
    const slot = slotOf(address);
    const at = slot * SLOT_FIELDS;
    if (slots[at + READ_TAG] !== ((address + 1) | LAST_BYTE) || this.isDiverted)
      return this.loadAfterMiss(address, 2);
    slots[at + READ]! |= 3 << address;
    slots[at + ENDS_WITH_READ] = 1;
    return this.view.getUint16(slots[at + DATA]! | (address & LAST_BYTE), true);
  }

  /** Loads a little-endian word. */
  load32(address: number): number {
    const { slots } = this;
    const slot = slotOf(address);
    const at = slot * SLOT_FIELDS;
    if (slots[at + READ_TAG] !== ((address + 3) | LAST_BYTE) || this.isDiverted)
      return this.loadAfterMiss(address, 4) | 0;
    slots[at + READ]! |= 15 << address;
    slots[at + ENDS_WITH_READ] = 1;
    return this.view.getInt32(slots[at + DATA]! | (address & LAST_BYTE), true);
  }

  /** Stores a byte. */
  store8(address: number, value: number): void {
    const slot = this.slotToWrite(address, 1);
    if (slot < 0) this.storeAfterMiss(address, 1, value & 0xff);
    else this.view.setUint8(this.slots[slot * SLOT_FIELDS + DATA]! | (address & LAST_BYTE), value);
  }

  /** Stores a little-endian half-word. */
  store16(address: number, value: number): void {
    const slot = this.slotToWrite(address, 2);
    if (slot < 0) this.storeAfterMiss(address, 2, value & 0xffff);
    else this.view.setUint16(this.slots[slot * SLOT_FIELDS + DATA]! | (address & LAST_BYTE), value, true);
  }

  /** Stores a little-endian word. */
  store32(address: number, value: number): void {
    const slot = this.slotToWrite(address, 4);
    if (slot < 0) this.storeAfterMiss(address, 4, value);
    else this.view.setInt32(this.slots[slot * SLOT_FIELDS + DATA]! | (address & LAST_BYTE), value, true);
  }

  /** Notes a store in its batch and gives the slot, or gives -1 if no batch takes it. */
  private slotToWrite(address: number, size: number): number {
    const { slots } = this;
    const slot = slotOf(address);
    const at = slot * SLOT_FIELDS;
    if (slots[at + WRITE_TAG] !== ((address + size - 1) | LAST_BYTE) || this.isDiverted) return -1;
    if (slots[at + LOCATED] === 1 && slots[at + WRITER_PC] !== (this.processor.pc | 0))
      this.changeWriter(slot);
    slots[at + WRITTEN]! |= ((1 << size) - 1) << address;
    slots[at + ENDS_WITH_READ] = 0;
    return slot;
  }

  private loadAfterMiss(address: number, size: number): number {
    if (this.isDiverted || !this.table.openInPlace(address, size, false))
      return this.load(address >>> 0, size);
    const { slots } = this;
    const slot = slotOf(address);
    const at = slot * SLOT_FIELDS;
    slots[at + READ]! |= ((1 << size) - 1) << address;
    slots[at + ENDS_WITH_READ] = 1;
    return getValue(this.view, slots[at + DATA]! | (address & LAST_BYTE), size);
  }

  private storeAfterMiss(address: number, size: number, value: number): void {
    if (!this.isDiverted && size === 4 && this.activity.lineRun.extend(address, value)) return;
    if (this.isDiverted || !this.table.openInPlace(address, size, true))
      return this.store(address >>> 0, size, value >>> 0);
    const slot = this.slotToWrite(address, size);
    setValue(this.view, this.slots[slot * SLOT_FIELDS + DATA]! | (address & LAST_BYTE), size, value);
    if (this.slots[slotOf(address - BATCH_SIZE) * SLOT_FIELDS + WRITTEN] === WHOLE_BLOCK)
      this.table.openAhead(address);
  }

  private changeWriter(slot: number): void {
    const { writers, knownWriters } = this;
    const pc = this.processor.pc | 0;
    const entry = pc & (2 * KNOWN_WRITERS - 2);
    if (knownWriters[entry] !== pc) {
      const line = this.fixedLine();
      if (!line) return writers.change(slot, writers.numberOf(this.activity.locateLine()), NO_PC);
      knownWriters[entry] = pc;
      knownWriters[entry + 1] = writers.numberOf(line);
    }
    writers.change(slot, knownWriters[entry + 1]!, pc);
  }
}
