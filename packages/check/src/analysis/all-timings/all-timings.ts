import type { AddressRange, Board } from "@cache-device/core";
import {
  alignDown,
  type Access,
  type BoardObserver,
  type CacheEngine,
  type LineOperation,
  type LineScope,
  type MemoryRoute,
} from "@cache-device/core/model";
import { greatestCommonDivisor, modulo, type Span } from "../../support/spans.js";
import { SettingsLog, type Settings } from "./settings-log.js";
import { EquivalenceClasses } from "./equivalence-classes.js";
import { dropsLines, Events, type AccessEvent, type ByteEvent } from "./events.js";
import { Histories, type History, type Moment } from "./history.js";
import { Paths, type AccessPath, type Holder } from "./paths.js";
import { Shadow } from "./shadow.js";
import { StateSets } from "./state-sets.js";
import { Sweeps } from "./sweeps.js";
import { Topology, type Remap, type Segment } from "./topology.js";

const MAX_COLUMNS = 2 ** 15;
const GRANULE_WITHOUT_CACHES = 64;
const MAX_RANGE_TO_WALK = 2 ** 15;
/** Even an invalidate that changes nothing is part of a finding's story, unless it is too large for a buffer. */
const MAX_INVALIDATE_TO_RECORD = 2 ** 20;

/** Bytes of one read that share a history, and that some timing makes stale. */
export interface SuspectBytes {
  readonly history: History;
  readonly physical: number;
  size: number;
}

/** A read that some timing makes stale. */
export interface Suspicion {
  readonly access: Access;
  readonly read: AccessEvent;
  readonly moment: Moment;
  /** In address order. */
  readonly bytes: readonly SuspectBytes[];
  /** When an operation on ways last ran. Histories omit it where it changed nothing. */
  readonly lastSweep: number;
}

/** Enough columns that an operation on one set of any cache acts on whole columns. */
function countColumns(caches: readonly CacheEngine[], granule: number): number {
  return caches.reduce((columns, { sets, lineSize }) => {
    const way = (sets * lineSize) / granule;
    const common = (columns * way) / greatestCommonDivisor(columns, way);
    return common <= MAX_COLUMNS ? common : columns;
  }, 1);
}

/** Follows a board under every timing at once, by turning what the engine does into events on bytes. */
export class AllTimings implements BoardObserver {
  readonly sets = new StateSets();
  readonly settings: SettingsLog;
  private readonly events = new Events();
  private readonly paths: Paths;
  private readonly topology: Topology;
  private readonly classes: EquivalenceClasses;
  private readonly shadow: Shadow;
  private readonly sweeps: Sweeps;
  private readonly accessPaths = new WeakMap<MemoryRoute, AccessPath>();
  private segments: readonly Segment[];
  private suspects: SuspectBytes[] = [];
  private time = 0;
  private lastSweep = 0;
  /** What `now` describes. The moment itself is made when first needed. */
  private moment: Moment | undefined;
  private momentCall = -1;
  private address = 0;
  private size = 0;
  private forced: Moment["forced"];

  constructor(
    private readonly board: Board,
    private readonly onSuspicion: (suspicion: Suspicion) => void,
  ) {
    const caches = [...board.hardware.caches.values()];
    const granule = Math.min(
      ...(caches.length > 0 ? caches.map((cache) => cache.smallestLineSize) : [GRANULE_WITHOUT_CACHES]),
    );
    const histories = new Histories(this.sets);
    this.settings = new SettingsLog(board.hardware.activity);
    this.paths = new Paths(granule);
    this.topology = new Topology(board, this.paths);
    this.segments = this.topology.survey(false).segments;
    this.classes = new EquivalenceClasses(countColumns(caches, granule), this.sets, this.events, histories);
    this.sweeps = new Sweeps(this.topology, this.events, this.classes.columns * granule);
    const parts = { sets: this.sets, histories, classes: this.classes };
    this.shadow = new Shadow(granule, this.segments, parts, this.now, (history, physical, size) => {
      const last = this.suspects.at(-1);
      if (last?.history === history && last.physical + last.size === physical) last.size += size;
      else this.suspects.push({ history, physical, size });
    });
  }

  access(access: Access): void {
    const { master, kind, route, address, size } = access;
    let accessPath = this.accessPaths.get(route);
    if (!accessPath) {
      // A line may be loaded into an instruction cache by the route that fetches take.
      const fetch = kind === "prefetch" ? master.routeAt(address) !== route : kind === "fetch";
      this.accessPaths.set(route, (accessPath = this.paths.accessPath(master, fetch, route)));
    }
    this.begin(-1, address, size, kind === "prefetch" ? kind : undefined);

    const { unit, path } = accessPath;
    const { granule } = this.shadow;
    const start = address + route.physicalOffset;
    const inside = this.events.access(kind === "write" ? "write" : "read", accessPath, 0);
    const nearby = kind === "write" ? "write-nearby" : "read";
    const beside = this.events.access(nearby, accessPath, 0);
    let reach = unit;
    for (const { holder } of path.levels) reach = Math.max(reach, this.topology.reachOf(holder.cache));
    for (let piece = alignDown(start, unit); piece < start + size; piece += unit) {
      const within = piece & (reach - 1);
      for (let offset = 0; offset < reach; offset += granule) {
        const at = piece - within + offset;
        const distance = (offset ^ within) & -unit;
        const from = distance === 0 ? Math.min(Math.max(start - at, 0), granule) : 0;
        const to = distance === 0 ? Math.max(Math.min(start + size - at, granule), from) : 0;
        const outside = distance === 0 ? beside : this.events.access(nearby, accessPath, distance);
        this.shadow.apply(at, from, to, inside, outside);
      }
    }

    if (this.suspects.length === 0) return;
    const bytes = this.suspects;
    this.suspects = [];
    if (kind !== "prefetch")
      this.onSuspicion({
        access,
        read: inside as AccessEvent,
        moment: this.now(),
        bytes,
        lastSweep: this.lastSweep,
      });
  }

  maintenance(cache: CacheEngine, operation: LineOperation, scope: LineScope): void {
    const { driverCall, callNumber } = this.board.hardware.activity;
    this.begin(callNumber, driverCall?.address ?? 0, driverCall?.size ?? 0);
    if (scope.by === "address") {
      for (const holder of this.topology.holdersOf(cache))
        this.maintainRange(holder, operation, scope.address - holder.tagOffset, scope.size);
      return;
    }
    this.lastSweep = this.time;
    if (scope.by === "set-way") {
      this.maintainSet(cache, operation, scope.set, scope.way);
    } else {
      const event = this.events.of({ kind: "ways", operation, cache, ways: scope.ways });
      for (let column = 0; column < this.classes.columns; column++)
        this.classes.applyToColumn(column, event, this.now);
    }
    this.shadow.clearBacklog();
  }

  /** An eviction that a scenario spells out has surely happened, unless the line may be in a locked way. */
  eviction(cache: CacheEngine, address: number): void {
    if (cache.lockedWays !== 0) return;
    this.begin(-1, 0, 0, "evict");
    for (const holder of this.topology.holdersOf(cache))
      this.maintainRange(holder, "flush-and-invalidate", address - holder.tagOffset, 1);
  }

  rerouted(remapped: readonly AddressRange[]): void {
    const settingsBefore = this.settings.current;
    this.settings.commit();
    this.begin(-1, 0, 0);

    const { segments, remaps } = this.topology.survey(remapped.length > 0);
    const adoptions = remaps.flatMap((remap) => this.adoptionsOf(remap, settingsBefore));

    this.sweeps.forget();
    this.shadow.divideRegions(segments);
    let moment: Moment | undefined;
    this.classes.reroute(this.segments, segments, () => (moment ??= { ...this.now(), settingsBefore }));
    this.segments = segments;
    for (const adopt of adoptions) adopt();
    this.shadow.clearBacklog();
  }

  private readonly now = (): Moment => {
    const settings = this.settings.current;
    return (this.moment ??= {
      time: this.time,
      location: this.board.hardware.activity.locate(),
      settings,
      settingsBefore: settings,
      range: this.size > 0 ? { base: this.address, size: this.size } : undefined,
      forced: this.forced,
    });
  };

  /** The line operations of one call share a moment, so that their lines can share a history. */
  private begin(call: number, address: number, size: number, forced?: Moment["forced"]): void {
    if (call !== -1 && call === this.momentCall && address === this.address && size === this.size) return;
    this.time++;
    this.moment = undefined;
    this.momentCall = call;
    this.address = address;
    this.size = size;
    this.forced = forced;
  }

  private maintainRange(holder: Holder, operation: LineOperation, physical: number, size: number): void {
    const { lineSize } = holder;
    const reach = this.topology.reachOf(holder.cache);
    const large = size > (dropsLines(operation) ? MAX_INVALIDATE_TO_RECORD : MAX_RANGE_TO_WALK);
    for (const span of large
      ? this.liveSpans(holder, operation, physical, size)
      : this.topology.spansOf(holder)) {
      const end = Math.min(span.end, physical + size);
      for (let line = alignDown(Math.max(span.start, physical), lineSize); line < end; line += lineSize) {
        const within = line & (reach - 1);
        for (let offset = 0; offset < reach; offset += this.shadow.granule) {
          const event = this.events.line(operation, holder, (offset ^ within) & -lineSize);
          this.shadow.apply(line - within + offset, 0, 0, event, event);
        }
      }
    }
  }

  /** Some chips have no whole-cache command, and cover their windows instead. That must cost only what is live. */
  private liveSpans(holder: Holder, operation: LineOperation, physical: number, size: number): Span[] {
    const events = Array.from({ length: this.topology.reachOf(holder.cache) / holder.lineSize }, (_, line) =>
      this.events.line(operation, holder, line * holder.lineSize),
    );
    return this.topology
      .spansOf(holder)
      .flatMap(({ start, end }) =>
        this.shadow.liveParts(
          { start: Math.max(start, physical), end: Math.min(end, physical + size) },
          events,
        ),
      );
  }

  private maintainSet(cache: CacheEngine, operation: LineOperation, set: number, way: number): void {
    const { granule } = this.shadow;
    const { columns } = this.classes;
    const { period, reach, targets } = this.sweeps.of(cache, operation, way);
    for (const { residue, events } of targets) {
      for (
        let line = modulo(set * cache.lineSize - residue, period);
        line < columns * granule;
        line += period
      ) {
        const within = line & (reach - 1);
        for (let offset = 0; offset < reach; offset += granule) {
          const event = events[Math.floor((offset ^ within) / cache.lineSize)]!;
          this.classes.applyToColumn(((line - within + offset) / granule) % columns, event, this.now);
        }
      }
    }
  }

  /** Reads which lines may be held now, and gives the steps that hand them over once the routes have changed. */
  private adoptionsOf(remap: Remap, settingsBefore: Settings): (() => void)[] {
    const { start, end, from, to } = remap;
    const adoptions: (() => void)[] = [];
    const events = new Map<History, ByteEvent | undefined>();
    for (let physical = start; physical < end; physical += from.lineSize) {
      const history = this.shadow.historyAt(physical);
      if (!events.has(history)) events.set(history, this.adoptEventOf(history, remap));
      const event = events.get(history);
      if (!event) continue;
      adoptions.push(() => {
        this.moment = { ...this.now(), donor: { history, physical, holder: from, settings: settingsBefore } };
        const line = physical + from.tagOffset - to.tagOffset;
        for (let at = line; at < line + to.lineSize; at += this.shadow.granule)
          this.shadow.apply(at, 0, 0, event, event);
      });
    }
    return adoptions;
  }

  private adoptEventOf({ set }: History, { from, to, returning }: Remap): ByteEvent | undefined {
    const held = set.states
      .flatMap(({ copies }) => copies.filter((copy) => copy.holder === from && copy.distance === 0))
      .map(({ dirty, locked, origin = 0 }) => ({
        dirty,
        locked,
        origin: origin + (to.tagOffset - from.tagOffset),
      }))
      // A line that comes home unwritten is still known to its own bytes.
      .filter(({ origin }) => !returning || origin !== 0);
    const distinct = new Map(held.map((line) => [[line.dirty, line.locked, line.origin].join(), line]));
    const conditions = [...distinct.keys()].sort().map((key) => distinct.get(key)!);
    return conditions.length > 0 ? this.events.of({ kind: "adopt", holder: to, conditions }) : undefined;
  }
}
