import type { AddressRange, Board, BusMaster } from "@cache-device/core";
import {
  BATCH_SIZE,
  hex,
  type Access,
  type AccessBatch,
  type BoardObserver,
  type Memory,
  type MemoryRoute,
  type Transfer,
} from "@cache-device/core/model";
import { ByteSet } from "../support/byte-set.js";
import type { BufferIndex, PlacedBuffer } from "./buffer-index.js";
import type { Coverage, CoveredBuffer } from "./finding.js";
import { mergeBuffers } from "./merge-reports.js";
import { overlaps, physicalRangesOf } from "./physical-ranges.js";

/** A buffer that transfers have moved, and the physical addresses in it that they have reached. */
interface Entry {
  readonly name: string;
  cached: boolean;
  start: number;
  end: number;
}

/** The bytes around the latest access by a device that have the same entry and the same caches. */
interface Piece {
  readonly route: MemoryRoute;
  readonly entry: Entry;
  readonly cached: boolean;
  readonly start: number;
  readonly end: number;
}

/** A scenario or a heap can have any number of buffers, and a report lists only so many. */
const MAX_ENTRIES = 1000;

/** Keeps account of what a verdict covers: the transfers, their buffers, and the received bytes that were read. */
export class TransferLedger implements BoardObserver {
  private transfers = 0;
  private cachedTransfers = 0;
  private hasFetchedWrittenCode = false;
  private readonly entries = new Map<string, Entry>();
  private readonly written = new ByteSet();
  private readonly received = new ByteSet();
  /** The received bytes that have been read since. */
  private readonly consumed = new ByteSet();
  /** On a board with several CPUs, what each has written and no other has read yet. */
  private readonly mailboxes: Map<BusMaster, ByteSet> | undefined;
  /** By memory, the physical offsets of the aliases that CPUs have used. */
  private readonly aliases = new Map<Memory, Set<number>>();
  private readonly cpus: readonly BusMaster[];
  private latestCpuRoute: MemoryRoute | undefined;
  private piece: Piece | undefined;
  /** Whether each transfer of a DMA engine's model has crossed a cache. */
  private readonly engineTransfers = new WeakMap<Transfer, { cached: boolean }>();
  /** The same for the latest call in which a scenario or a program played the device. */
  private latestCall = { number: -1, cached: false };

  constructor(
    private readonly board: Board,
    private readonly buffers: BufferIndex,
  ) {
    this.cpus = [...board.hardware.masters.values()].filter(({ description }) => description.kind === "cpu");
    if (this.cpus.length > 1) this.mailboxes = new Map();
  }

  /** Whether any master has written one of `size` bytes. End the batches first. */
  hasWritten(physical: number, size: number): boolean {
    return this.written.firstIn(physical, size) !== undefined;
  }

  access({ master, kind, address, size, route }: Access): void {
    if (kind === "prefetch") return;
    const physical = address + route.physicalOffset;
    if (kind === "write") this.written.add(physical, size);
    else if (this.transfers > 0) this.consumed.addFrom(this.received, physical, size);
    if (kind === "fetch") this.hasFetchedWrittenCode ||= this.hasWritten(physical, size);

    if (master.description.kind !== "cpu") {
      if (kind === "write") this.received.add(physical, size);
      return this.noteTransfer(master, route, physical, size);
    }
    this.noteAlias(route);
    if (!this.mailboxes) return;
    if (kind === "write") this.mailboxOf(master).add(physical, size);
    else this.collectMail(master, route, physical, size);
  }

  /** Mail from another CPU is counted when it is read, so such reads cannot wait in a batch. */
  batchable({ master, route, address }: AccessBatch): boolean {
    if (!this.mailboxes) return true;
    return !this.senderTo(master, address + route.physicalOffset, BATCH_SIZE);
  }

  batchEnded({ master, route, address, read, written }: AccessBatch): void {
    const physical = address + route.physicalOffset;
    this.noteAlias(route);
    if (read !== 0 && this.transfers > 0)
      this.consumed.addMask(physical, read & this.received.maskAt(physical));
    if (written === 0) return;
    this.written.addMask(physical, written);
    if (this.mailboxes) this.mailboxOf(master).addMask(physical, written);
  }

  /** Bytes that an engine reads stale have been in a cache, even if none covers them any more. */
  staleRead(): void {
    const { transfer } = this.board.hardware.activity;
    if (transfer && this.piece) this.noteCached(this.currentTransfer(), this.piece.entry);
  }

  rerouted(): void {
    this.piece = undefined;
  }

  /** End the batches first. */
  coverage(): Coverage {
    const buffers = [...this.entries.values()].map(({ name, cached, start, end }): CoveredBuffer => {
      const unreadBytes =
        this.received.countIn(start, end - start) - this.consumed.countIn(start, end - start);
      return { name, cached, unreadBytes };
    });
    return {
      transfers: this.transfers,
      cachedTransfers: this.cachedTransfers,
      ...(buffers.length > 0 && { buffers: mergeBuffers(buffers) }),
      ...(this.hasFetchedWrittenCode && { writtenCode: true }),
    };
  }

  private noteAlias(route: MemoryRoute): void {
    if (route === this.latestCpuRoute) return;
    this.latestCpuRoute = route;
    const offsets = this.aliases.get(route.memory);
    if (offsets) offsets.add(route.physicalOffset);
    else this.aliases.set(route.memory, new Set([route.physicalOffset]));
  }

  private mailboxOf(cpu: BusMaster): ByteSet {
    let mailbox = this.mailboxes!.get(cpu);
    if (!mailbox) this.mailboxes!.set(cpu, (mailbox = new ByteSet()));
    return mailbox;
  }

  /** What another CPU has written and nobody has collected, if it has any of these bytes. */
  private senderTo(reader: BusMaster, physical: number, size: number): ByteSet | undefined {
    for (const [writer, mailbox] of this.mailboxes!)
      if (writer !== reader && mailbox.firstIn(physical, size) !== undefined) return mailbox;
    return undefined;
  }

  private collectMail(reader: BusMaster, route: MemoryRoute, physical: number, size: number): void {
    const mailbox = this.senderTo(reader, physical, size);
    if (!mailbox) return;
    mailbox.delete(physical, size);
    this.noteTransfer(reader, route, physical, size);
  }

  private noteTransfer(master: BusMaster, route: MemoryRoute, physical: number, size: number): void {
    const current = this.currentTransfer();
    const access = { base: physical, size };
    for (const end = physical + size; physical < end;) {
      const { entry, cached, end: limit } = this.pieceAt(route, master, physical, access);
      entry.start = Math.min(entry.start, physical);
      physical = Math.min(limit, end);
      entry.end = Math.max(entry.end, physical);
      if (cached) this.noteCached(current, entry);
    }
  }

  private noteCached(transfer: { cached: boolean }, entry: Entry): void {
    if (!transfer.cached) this.cachedTransfers++;
    transfer.cached = entry.cached = true;
  }

  /** A transfer counts from its first access to memory. */
  private currentTransfer(): { cached: boolean } {
    const { transfer, callNumber } = this.board.hardware.activity;
    const known = transfer
      ? this.engineTransfers.get(transfer)
      : this.latestCall.number === callNumber && this.latestCall;
    if (known) return known;
    this.transfers++;
    this.piece = undefined;
    const begun = { number: callNumber, cached: false };
    if (transfer) this.engineTransfers.set(transfer, begun);
    else this.latestCall = begun;
    return begun;
  }

  private pieceAt(route: MemoryRoute, master: BusMaster, physical: number, access: AddressRange): Piece {
    const { piece } = this;
    if (piece?.route === route && physical >= piece.start && physical < piece.end) return piece;
    const buffer = this.buffers.at(physical, physical - route.physicalOffset);
    const { base, size } = buffer ?? this.plannedRangeAt(physical) ?? access;
    const name = buffer?.name ?? hex(base - route.physicalOffset);
    const key = `${name} ${base}`;
    const entry = this.entries.get(key) ?? { name, cached: false, start: physical, end: physical };
    if (this.entries.size < MAX_ENTRIES) this.entries.set(key, entry);
    const views = this.cpuRoutesTo(master, route, physical, buffer);
    const cached = [route, ...views].some(({ hops }) => hops.length > 0);
    const end = Math.min(base + size, ...views.map((view) => view.end + view.physicalOffset));
    return (this.piece = { route, entry, cached, start: physical, end });
  }

  /** An engine moves its items one by one, so bytes with no name go by the range that it was given. */
  private plannedRangeAt(physical: number): AddressRange | undefined {
    const { transfer } = this.board.hardware.activity;
    if (!transfer) return undefined;
    const { master, reads = [], writes = [] } = transfer;
    return physicalRangesOf(master, [...reads, ...writes]).find((range) => overlaps(range, physical, 1));
  }

  /** How the CPUs reach a byte, at the addresses that the program has for it. */
  private cpuRoutesTo(
    master: BusMaster,
    route: MemoryRoute,
    physical: number,
    buffer: PlacedBuffer | undefined,
  ): MemoryRoute[] {
    const offsets =
      buffer?.address === undefined
        ? [route.physicalOffset, ...(this.aliases.get(route.memory) ?? [])]
        : [buffer.base - buffer.address];
    const sides = master.description.kind === "flash" ? [false, true] : [false];
    const routes: MemoryRoute[] = [];
    for (const cpu of this.cpus) {
      for (const offset of offsets.filter((each) => each <= physical)) {
        for (const fetch of sides) {
          const own = cpu.routeAt(physical - offset, fetch);
          if (own.target === "memory" && own.physicalOffset === offset) routes.push(own);
        }
      }
    }
    return routes;
  }
}
