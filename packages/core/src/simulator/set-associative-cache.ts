import { validateGeometry, type CacheGeometry } from "../contract/geometry.js";
import { hex } from "../support/format.js";
import type { Activity } from "./activity.js";
import type { CachedLine, CacheOptions, CacheStatistics, LineOperation, LineScope } from "./cache-lines.js";
import { copyBytes } from "./copy.js";
import { DIRTY, LineTable, LOCKED, NO_LINE } from "./line-table.js";
import { Replacer } from "./replacement.js";
import type { CacheEngine, Hop, Route } from "./route.js";

/** How an engine is joined to its board. */
export interface CacheWiring {
  readonly activity: Activity;
  readonly seed: number;
  routeBelow(tagAddress: number): Route;
  reroute(): void;
}

const ANY_WAY = -1;

/** The one implementation of a cache, which every vendor's model uses. */
export class SetAssociativeCache implements CacheEngine {
  readonly statistics: CacheStatistics = {
    reads: 0,
    writes: 0,
    readMisses: 0,
    writeMisses: 0,
    writeBacks: 0,
  };
  readonly smallestLineSize: number;
  lineSize = 0;
  ways = 0;
  sets = 0;
  allWays = 0;
  lockedWays = 0;
  data: Uint8Array = new Uint8Array(0);
  table!: LineTable;
  replacer!: Replacer;
  private readonly activity: Activity;
  /** A cache that is bypassed never does. */
  private hasHeldLines = false;

  constructor(
    readonly name: string,
    geometry: CacheGeometry,
    private readonly options: CacheOptions,
    private readonly wiring: CacheWiring,
  ) {
    this.activity = wiring.activity;
    this.smallestLineSize = options.smallestLineSize ?? geometry.lineSize;
    this.allocate(geometry);
  }

  maintainRange(operation: LineOperation, address: number, size = 1): void {
    if (size <= 0) return;
    this.announce(operation, { by: "address", address, size });
    const first = this.lineOf(address);
    const end = address + size;
    if (end - first <= this.data.length) {
      for (let line = first; line < end; line += this.lineSize)
        this.operate(operation, this.table.find(line));
      return;
    }
    this.table.tags.forEach((line, slot) => {
      if (line >= first && line < end) this.operate(operation, slot);
    });
  }

  maintainUnheard(operation: LineOperation, line: number): void {
    if (this.hasHeldLines) this.operate(operation, this.table.find(line));
  }

  maintainSetWay(operation: LineOperation, set: number, way: number): void {
    if (!this.has(set, way)) return;
    this.announce(operation, { by: "set-way", set, way });
    this.operate(operation, set * this.ways + way);
  }

  maintainAll(operation: LineOperation, ways = this.allWays): void {
    const present = (ways & this.allWays) >>> 0;
    if (present === 0) return;
    this.announce(operation, { by: "ways", ways: present });
    for (let slot = 0; slot < this.table.flags.length; slot++) {
      if ((present >>> (slot % this.ways)) & 1) this.operate(operation, slot);
    }
  }

  lockWays(ways: number): void {
    const locked = (ways & this.allWays) >>> 0;
    if (locked === this.lockedWays) return;
    this.lockedWays = locked;
    this.wiring.reroute();
  }

  reshape(geometry: CacheGeometry): void {
    const { lineSize, ways, sets } = geometry;
    if (lineSize === this.lineSize && ways === this.ways && sets === this.sets) return;
    this.maintainAll("unlock");
    this.maintainAll("invalidate");
    this.allocate(geometry);
    this.wiring.reroute();
  }

  evict(address: number): void {
    this.activity.lineRun.announce();
    for (const observer of this.activity.observers) observer.eviction?.(this, address);
    const slot = this.table.find(this.lineOf(address));
    if (slot === NO_LINE || (this.lockedWays >>> (slot % this.ways)) & 1) return;
    this.operate("flush-and-invalidate", slot);
  }

  lineAt(address: number): CachedLine | undefined {
    return this.describe(this.table.find(this.lineOf(address)));
  }

  lineIn(set: number, way: number): CachedLine | undefined {
    return this.has(set, way) ? this.describe(set * this.ways + way) : undefined;
  }

  lines(): CachedLine[] {
    return Array.from(this.table.flags, (_, slot) => this.describe(slot)).filter(
      (line) => line !== undefined,
    );
  }

  setOf(address: number): number {
    return this.table.setOf(address);
  }

  routeBelow(address: number): Route {
    return this.wiring.routeBelow(this.lineOf(address));
  }

  read(hop: Hop, address: number, bytes: Uint8Array, offset: number, size: number): void {
    const { lineSize } = this;
    const within = (address + hop.tagOffset) & (lineSize - 1);
    if (within + size > lineSize) return this.splitIntoLines(false, hop, address, bytes, offset, size);
    this.statistics.reads++;
    const slot = this.lookUp(hop, address + hop.tagOffset - within, false, within, size);
    if (slot === NO_LINE) return hop.next.read(address, bytes, offset, size);
    const position = slot * lineSize + within;
    this.activity.tap?.read(this, position, bytes, offset, size);
    copyBytes(this.data, position, bytes, offset, size);
  }

  write(hop: Hop, address: number, bytes: Uint8Array, offset: number, size: number): void {
    const { lineSize } = this;
    const within = (address + hop.tagOffset) & (lineSize - 1);
    if (within + size > lineSize) return this.splitIntoLines(true, hop, address, bytes, offset, size);
    this.statistics.writes++;
    const slot = this.lookUp(hop, address + hop.tagOffset - within, true, within, size);
    if (slot === NO_LINE) return hop.next.write(address, bytes, offset, size);
    const position = slot * lineSize + within;
    this.activity.tap?.write(this, position, bytes, offset, size);
    copyBytes(bytes, offset, this.data, position, size);
    if (hop.policy.writeBack) this.table.flags[slot]! |= DIRTY;
    else hop.next.write(address, bytes, offset, size);
  }

  hit(hop: Hop, address: number, size: number, write: boolean): number {
    const { table, lineSize } = this;
    const tag = address + hop.tagOffset;
    const within = tag & (lineSize - 1);
    if (within + size > lineSize || hop.monitor || (write && !hop.policy.writeBack)) return NO_LINE;
    const slot = table.find(tag - within);
    if (slot === NO_LINE) return NO_LINE;
    this.replacer.use(slot);
    if (write) table.flags[slot]! |= DIRTY;
    if (write) this.statistics.writes++;
    else this.statistics.reads++;
    return slot * lineSize + within;
  }

  fill({ policy, next, tagOffset }: Hop, line: number): number {
    const slot = this.makeRoom(this.table.setOf(line), policy.fillWays ?? ANY_WAY);
    if (slot === NO_LINE) return NO_LINE;
    next.read(line - tagOffset, this.data, slot * this.lineSize, this.lineSize);
    this.table.flags[slot] = policy.lockOnFill ? LOCKED : 0;
    this.replacer.fill(slot);
    this.hasHeldLines = true;
    return this.table.place(line, slot);
  }

  private splitIntoLines(
    write: boolean,
    hop: Hop,
    address: number,
    bytes: Uint8Array,
    offset: number,
    size: number,
  ): void {
    for (let done = 0, count; done < size; done += count) {
      count = Math.min(size - done, this.lineSize - ((address + done + hop.tagOffset) & (this.lineSize - 1)));
      if (write) this.write(hop, address + done, bytes, offset + done, count);
      else this.read(hop, address + done, bytes, offset + done, count);
    }
  }

  private allocate(geometry: CacheGeometry): void {
    validateGeometry(this.name, geometry);
    const { lineSize, ways, sets } = geometry;
    // As integers, however they were worked out: one boxed number would slow every access.
    [this.lineSize, this.ways, this.sets] = [lineSize | 0, ways | 0, sets | 0];
    this.allWays = 2 ** ways - 1;
    this.lockedWays = (this.lockedWays & this.allWays) >>> 0;
    this.table = new LineTable(this);
    this.data = this.table.bytes;
    this.replacer = new Replacer(this.options.replacement ?? "lru", this.sets, this.ways, this.wiring.seed);
  }

  private lineOf(address: number): number {
    return address - (address & (this.lineSize - 1));
  }

  private has(set: number, way: number): boolean {
    return set >= 0 && set < this.sets && way >= 0 && way < this.ways;
  }

  private announce(operation: LineOperation, scope: LineScope): void {
    this.activity.lineRun.announce();
    this.activity.tell.maintenance(this, operation, scope);
  }

  /** The slot that serves an access, filled if need be. */
  private lookUp(hop: Hop, line: number, write: boolean, within: number, size: number): number {
    const slot = this.table.find(line);
    hop.monitor?.(write, slot !== NO_LINE, within, size);
    if (slot === NO_LINE) return this.miss(hop, line, write);
    this.replacer.use(slot);
    return slot;
  }

  private miss(hop: Hop, line: number, write: boolean): number {
    if (write) this.statistics.writeMisses++;
    else this.statistics.readMisses++;
    return (write ? hop.policy.writeAllocate : hop.policy.readAllocate) ? this.fill(hop, line) : NO_LINE;
  }

  /** An empty slot in one of the set's `ways`, evicting a line if need be. */
  private makeRoom(set: number, ways: number): number {
    const open = ways & ~this.lockedWays;
    let slot = open === ANY_WAY ? this.replacer.oldestIn(set) : NO_LINE;
    if (slot === NO_LINE || this.table.flags[slot]! & LOCKED)
      slot = this.chooseVictim(set, open & this.allWays);
    this.operate("flush-and-invalidate", slot);
    return slot;
  }

  private chooseVictim(set: number, open: number): number {
    if (open === 0) return NO_LINE;
    const first = set * this.ways;
    let unlocked = 0;
    for (let way = 0; way < this.ways; way++) {
      if (((open >>> way) & 1) === 0) continue;
      if (this.table.tags[first + way] === NO_LINE) return first + way;
      if ((this.table.flags[first + way]! & LOCKED) === 0) unlocked |= 1 << way;
    }
    const slot = first + this.replacer.choose(set, unlocked || open);
    // A set that is locked throughout gives up a line all the same.
    if (unlocked === 0) this.maintainRange("unlock", this.table.tags[slot]!);
    return slot;
  }

  private operate(operation: LineOperation, slot: number): void {
    if (slot === NO_LINE || this.table.tags[slot] === NO_LINE) return;
    const flags = this.table.flags[slot]!;
    if (operation === "lock" || operation === "unlock") {
      this.table.flags[slot] = operation === "lock" ? flags | LOCKED : flags & ~LOCKED;
      return;
    }
    if (flags & LOCKED) return;
    if (flags & DIRTY) {
      if (operation === "invalidate-clean") return;
      if (operation === "flush" || operation === "flush-and-invalidate") this.writeBack(slot);
      else this.activity.tap?.discard(this, slot * this.lineSize);
    }
    this.table.flags[slot] = 0;
    if (operation === "flush" || operation === "mark-clean") return;
    this.table.tags[slot] = NO_LINE;
    this.replacer.empty(slot);
  }

  private writeBack(slot: number): void {
    const address = this.table.tags[slot]!;
    const route = this.wiring.routeBelow(address);
    this.statistics.writeBacks++;
    if (route.target === "memory") {
      route.first.write(address, this.data, slot * this.lineSize, this.lineSize);
      return;
    }
    this.activity.tap?.discard(this, slot * this.lineSize);
    this.activity.warn({
      kind: "lost-write-back",
      message: `${this.name} writes back the line at ${hex(address)}, but no memory is mapped there`,
      fix: "Flush a range before unmapping it.",
    });
  }

  private describe(slot: number): CachedLine | undefined {
    const line = this.table.tags[slot] ?? NO_LINE;
    if (line === NO_LINE) return undefined;
    return {
      address: line,
      set: Math.floor(slot / this.ways),
      way: slot % this.ways,
      dirty: (this.table.flags[slot]! & DIRTY) !== 0,
      locked: (this.table.flags[slot]! & LOCKED) !== 0,
      bytes: this.data.subarray(slot * this.lineSize, (slot + 1) * this.lineSize),
    };
  }
}
