import type { AddressRange, Board, SourceLocation } from "@cache-device/core";
import type {
  Access,
  BoardObserver,
  CacheEngine,
  DataTap,
  LineOperation,
  LineScope,
} from "@cache-device/core/model";
import { offsetInPage, PAGE_SIZE, Paged } from "../../support/paged.js";
import { CacheStamps } from "./cache-stamps.js";
import type { Act, Loss, OldLine, Reason, StaleRead, Visit } from "./stale-read.js";

/** Per physical byte. Stamps of writes are even, and those of bytes never written are odd and differ by page. */
interface Page {
  readonly latest: Uint32Array;
  readonly inMemory: Uint32Array;
  /** Indexes into the list of acts. */
  writers: Uint32Array | undefined;
  losses: (Loss | undefined)[] | undefined;
}

function newPage(number: number): Page {
  const latest = new Uint32Array(PAGE_SIZE).fill(2 * number + 1);
  return { latest, inMemory: latest.slice(), writers: undefined, losses: undefined };
}

function copyStamps(
  from: Uint32Array,
  fromOffset: number,
  to: Uint32Array,
  toOffset: number,
  size: number,
): void {
  for (let index = 0; index < size; index++) to[toOffset + index] = from[fromOffset + index]!;
}

/**
 * Follows the one timing that the model takes. A stamp travels with each byte and names the write that it comes
 * from, so a byte is known to be stale even where the old and new values agree.
 */
export class OneTiming implements BoardObserver, DataTap {
  private readonly pages = new Paged(newPage);
  /** By the cache's data, which is what a move between levels names. */
  private readonly caches = new WeakMap<Uint8Array, CacheStamps>();
  private readonly acts: Act[] = [];
  private readonly actIndexes = new Map<SourceLocation | undefined, number[]>();
  private stamp = 0;
  private visit: Visit | undefined;
  /** Added to an offset in the master's bytes, it gives the physical address. */
  private physicalOffset = 0;
  /** The command that is moving lines, if it is not an access or an eviction. */
  private command: LineOperation | undefined;
  private sweeps = false;
  private staleStart = -1;
  private staleEnd = -1;

  constructor(
    private readonly board: Board,
    /** Is told of each stale read. Working out why takes time, so that is left to it to ask for. */
    private readonly onStale: (diagnose: () => StaleRead, physical: AddressRange) => void,
  ) {
    this.rerouted();
  }

  /** Gives the function that detaches it again. */
  attach(): () => void {
    const { activity } = this.board.hardware;
    const stop = activity.observe(this);
    activity.tap = this;
    return () => {
      stop();
      activity.tap = undefined;
    };
  }

  /** Whether memory, or else the line that a cache has at a tag address, lacks a physical byte's latest write. */
  isStale(physical: number, copy?: { readonly cache: CacheEngine; readonly address: number }): boolean {
    const { latest, inMemory } = this.pages.at(physical);
    const at = offsetInPage(physical);
    if (!copy) return inMemory[at] !== latest[at];
    const { cache, address } = copy;
    const line = cache.lineAt(address);
    if (!line) return false;
    const position = (line.set * cache.ways + line.way) * cache.lineSize + address - line.address;
    return this.stampsOf(cache).stamps[position] !== latest[at];
  }

  rerouted(): void {
    for (const cache of this.board.hardware.caches.values()) {
      if (!this.caches.has(cache.data)) this.caches.set(cache.data, new CacheStamps(cache));
    }
  }

  maintenance(_cache: CacheEngine, operation: LineOperation, scope: LineScope): void {
    // Marking whole ways clean is how an invalidate that runs in the background starts.
    this.command = operation === "mark-clean" && scope.by === "ways" ? "invalidate" : operation;
    this.sweeps = scope.by !== "address";
  }

  eviction(): void {
    this.command = undefined;
  }

  access(access: Access): void {
    const { kind, address, size, route, offset } = access;
    const base = address + route.physicalOffset;
    const actIndex = this.indexOfAct(access);
    this.command = undefined;
    this.physicalOffset = base - offset;
    this.staleStart = -1;
    if (kind === "write") {
      // A stamp per page, so that no page passes for another after a remap.
      this.pages.forEach(base, size, (page, from, to) => {
        page.latest.fill((this.stamp += 2), from, to);
        (page.writers ??= new Uint32Array(PAGE_SIZE)).fill(actIndex, from, to);
        page.losses?.fill(undefined, from, to);
      });
    }
    this.visit = { act: this.acts[actIndex]!, range: { base, size }, stamp: this.stamp };
  }

  accessEnded(access: Access): void {
    if (this.staleStart === -1 || access.kind === "prefetch") return;
    this.onStale(() => this.diagnose(access), {
      base: this.staleStart,
      size: this.staleEnd - this.staleStart,
    });
  }

  read(
    holder: CacheEngine | undefined,
    position: number,
    bytes: Uint8Array,
    offset: number,
    size: number,
  ): void {
    const source = holder && this.stampsOf(holder);
    const target = this.caches.get(bytes);
    if (target && offset % target.lineSize === 0) {
      const slot = target.slotOf(offset);
      target.origins[slot] = source ? source.physicalAt(position) : position;
      target.filled[slot] = this.visit;
      target.sources[slot] = source && {
        cache: source.cache,
        filled: source.filled[source.slotOf(position)],
      };
    }
    const deliver = (stamps: Uint32Array, from: number, to: number): void => {
      if (target) copyStamps(stamps, from, target.stamps, offset, to - from);
      else this.compare(stamps, from, this.physicalOffset + offset, to - from);
      offset += to - from;
    };
    if (source) deliver(source.stamps, position, position + size);
    else this.pages.forEach(position, size, (page, from, to) => deliver(page.inMemory, from, to));
  }

  write(
    holder: CacheEngine | undefined,
    position: number,
    bytes: Uint8Array,
    offset: number,
    size: number,
  ): void {
    const target = holder && this.stampsOf(holder);
    const source = this.caches.get(bytes);
    const physical = source ? (target?.physicalAt(position) ?? position) : this.physicalOffset + offset;
    const foreign = source !== undefined && source.physicalAt(offset) !== physical;
    if (target)
      target.dirtied[target.slotOf(position)] = source ? source.dirtied[source.slotOf(offset)] : this.visit;
    this.pages.forEach(physical, size, (page, from, to) => {
      const stamps = target ? target.stamps : page.inMemory;
      const at = target ? position : from;
      if (source) this.noteOverwritten(page, from, to, stamps, at, source, offset, foreign);
      copyStamps(source ? source.stamps : page.latest, source ? offset : from, stamps, at, to - from);
      position += to - from;
      offset += to - from;
    });
  }

  discard(holder: CacheEngine, position: number): void {
    const lines = this.stampsOf(holder);
    const { locate, driverCall } = this.board.hardware.activity;
    const requested =
      driverCall?.address === undefined
        ? undefined
        : { base: driverCall.address, size: driverCall.size ?? 0 };
    const by = this.command === "invalidate" || this.command === "mark-clean" ? this.command : "unmapped";
    const loss: Loss = {
      cause: "discarded",
      cache: holder,
      location: locate(),
      requested,
      by,
      sweeps: this.sweeps,
    };
    this.pages.forEach(lines.physicalAt(position), lines.lineSize, (page, from, to) => {
      for (let index = from; index < to; index++) {
        if (lines.stamps[position + index - from] === page.latest[index]) (page.losses ??= [])[index] = loss;
      }
    });
  }

  private noteOverwritten(
    page: Page,
    from: number,
    to: number,
    stamps: Uint32Array,
    at: number,
    source: CacheStamps,
    offset: number,
    foreign: boolean,
  ): void {
    let loss: Loss | undefined;
    for (let index = 0; index < to - from; index++) {
      const latest = page.latest[from + index];
      if (source.stamps[offset + index] === latest || stamps[at + index] !== latest) continue;
      const location = this.board.hardware.activity.locate();
      loss ??= {
        cause: "overwritten",
        cache: source.cache,
        location,
        dirtied: source.dirtied[source.slotOf(offset)],
        evicted: this.command === undefined,
        foreign,
      };
      (page.losses ??= [])[from + index] = loss;
    }
  }

  /** Notes the first run of stale bytes in the read. */
  private compare(stamps: Uint32Array, offset: number, physical: number, size: number): void {
    this.pages.forEach(physical, size, ({ latest }, from, to) => {
      for (let index = from; index < to; index++, offset++, physical++) {
        if (stamps[offset] === latest[index]) continue;
        if (this.staleStart === -1) this.staleStart = this.staleEnd = physical;
        if (this.staleEnd === physical) this.staleEnd++;
      }
    });
  }

  private diagnose(access: Access): StaleRead {
    const physical = this.staleStart;
    const address = physical - access.route.physicalOffset;
    const page = this.pages.at(physical);
    const writeStamp = page.latest[offsetInPage(physical)]!;
    return {
      ...this.reasonFor(access, address, physical, writeStamp),
      reader: this.visit!.act,
      address,
      physical,
      size: this.staleEnd - physical,
      caches: access.route.hops.map(({ cache }) => cache),
      writer: writeStamp % 2 === 0 ? this.acts[page.writers![offsetInPage(physical)]!] : undefined,
      writeStamp,
    };
  }

  private reasonFor({ route }: Access, address: number, physical: number, stamp: number): Reason {
    const lines: OldLine[] = [];
    for (const { cache, tagOffset } of route.hops) {
      const line = cache.lineAt(address + tagOffset);
      if (!line) continue;
      const { stamps, filled, sources, origins, lineSize } = this.stampsOf(cache);
      const slot = line.set * cache.ways + line.way;
      const within = address + tagOffset - line.address;
      if (stamps[slot * lineSize + within] === stamp) return { cause: "not-invalidated", lines };
      const foreign = origins[slot] !== physical - within;
      lines.push({
        cache,
        filled: filled[slot],
        source: sources[slot],
        dirty: line.dirty,
        locked: line.locked,
        foreign,
      });
    }
    const page = this.pages.at(physical);
    const loss = page.losses?.[offsetInPage(physical)];
    if (page.inMemory[offsetInPage(physical)] === stamp) {
      // A dirty line may have landed in an outer cache, and not yet in memory.
      const landed = loss?.cause === "overwritten" && route.hops.some(({ cache }) => cache === loss.cache);
      return landed ? loss : { cause: "not-invalidated", lines };
    }
    for (const cache of this.board.hardware.caches.values()) {
      const line = this.stampsOf(cache).dirtyLineWith(physical, stamp);
      if (line) return { cause: "not-flushed", cache, locked: line.locked };
    }
    return loss ?? { cause: "not-invalidated", lines };
  }

  private stampsOf(cache: CacheEngine): CacheStamps {
    return this.caches.get(cache.data)!;
  }

  private indexOfAct({ master, kind, route: { physicalOffset } }: Access): number {
    const location = this.board.hardware.activity.locateLine();
    let indexes = this.actIndexes.get(location);
    if (!indexes) this.actIndexes.set(location, (indexes = []));
    for (const index of indexes) {
      const act = this.acts[index]!;
      if (act.master === master && act.kind === kind && act.physicalOffset === physicalOffset) return index;
    }
    indexes.push(this.acts.length);
    return this.acts.push({ master, kind, physicalOffset, location }) - 1;
  }
}
