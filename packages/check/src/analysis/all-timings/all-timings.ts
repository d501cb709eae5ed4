import type { AddressRange, Board } from "@cache-device/core";
import {
  alignDown,
  BATCH_SIZE,
  type Access,
  type AccessBatch,
  type BoardObserver,
  type CacheEngine,
  type LineOperation,
  type LineScope,
  type MemoryRoute,
  type Transfer,
} from "@cache-device/core/model";
import { greatestCommonDivisor } from "../../support/spans.js";
import { adoptionsOf } from "./adoptions.js";
import { BatchRules } from "./batch-rules.js";
import { Batches } from "./batches.js";
import { Cells, historyOf, maskOf, type CellStep } from "./cells.js";
import { Events, type AccessEvent } from "./events.js";
import { Histories, type History, type Moment } from "./history.js";
import { Maintenance, type Parts } from "./maintenance.js";
import { Paths } from "./paths.js";
import { FixedMoment, Present } from "./present.js";
import { RouteEvents, type PathEvents } from "./route-events.js";
import { SettingsLog } from "./settings-log.js";
import { Shadow } from "./shadow.js";
import { StateSets } from "./state-sets.js";
import { Timeline } from "./timeline.js";
import { Topology } from "./topology.js";

const MAX_COLUMNS = 2 ** 15;
const GRANULE_WITHOUT_CACHES = 64;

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
  /** How many operations on ways there have been. Histories omit those that changed nothing. */
  readonly sweeps: number;
}

/** Enough columns that an operation on one set of any cache acts on whole columns. */
function countColumns(caches: readonly CacheEngine[], granule: number): number {
  return caches.reduce((columns, { sets, lineSize }) => {
    const way = (sets * lineSize) / granule;
    const common = (columns * way) / greatestCommonDivisor(columns, way);
    return common <= MAX_COLUMNS ? common : columns;
  }, 1);
}

function plannedRangeOf(transfer: Transfer | undefined, address: number): AddressRange | undefined {
  return transfer?.writes?.find(({ base, size }) => address >= base && address < base + size);
}

/** Follows a board under every timing at once, by turning what the engine does into events on bytes. */
export class AllTimings implements BoardObserver {
  readonly sets = new StateSets();
  readonly settings: SettingsLog;
  readonly topology: Topology;
  private readonly parts: Parts;
  private readonly routeEvents: RouteEvents;
  private readonly operations: Maintenance;
  private readonly batches: Batches;
  /** The present for accesses, which are too many to find the callers of each. */
  private readonly accessing: Present;
  private suspects: SuspectBytes[] = [];
  private readonly suspectCell = (step: CellStep, address: number): void =>
    this.suspect(step, address, step.stale);

  constructor(
    board: Board,
    private readonly onSuspicion: (suspicion: Suspicion) => void,
  ) {
    const { activity } = board.hardware;
    const caches = [...board.hardware.caches.values()];
    const granule = Math.min(
      ...(caches.length > 0 ? caches.map((cache) => cache.smallestLineSize) : [GRANULE_WITHOUT_CACHES]),
    );
    const paths = new Paths(granule);
    const events = new Events();
    const topology = (this.topology = new Topology(board, paths));
    topology.update(false);
    const cells = new Cells(Math.min(granule, BATCH_SIZE), this.sets, new Histories(this.sets));
    const timeline = new Timeline(countColumns(caches, granule), cells, events);
    const shadow = new Shadow(granule, topology.segments, this.sets, cells, timeline);
    this.settings = new SettingsLog(board.hardware);
    const present = new Present(() => activity.locate(), this.settings);
    this.accessing = new Present(() => activity.locateLine(), this.settings);
    this.parts = { activity, events, topology, cells, timeline, shadow, present };
    this.routeEvents = new RouteEvents(paths, topology, events);
    this.operations = new Maintenance(this.parts);
    // Batches end in the middle of other events, so they need a present of their own.
    this.batches = new Batches(
      new BatchRules(this.sets),
      cells,
      shadow,
      new Present(() => undefined, this.settings),
    );
  }

  access(access: Access): void {
    const { master, kind, route, address, size } = access;
    const present = this.accessing;
    const events = this.routeEvents.of(master, kind, route);
    const { unit } = events.accessPath;
    const start = address + route.physicalOffset;
    this.endBatchesAround(start, size);

    const within = start & (unit - 1);
    // The items of a transfer share one moment, or each would have a history of its own.
    const planned = kind === "write" ? plannedRangeOf(this.parts.activity.transfer, address) : undefined;
    const relative = !planned && within + size <= unit;
    if (planned) present.begin(planned.base, planned.size);
    else present.begin(relative ? within : address, size);
    present.relative = relative;
    if (kind !== "write") present.sweeps = this.operations.sweepCount;
    if (kind === "prefetch") present.forced = kind;
    this.applyAccess(kind === "write", start, start + size, events);

    if (this.suspects.length === 0) return;
    const bytes = this.suspects;
    this.suspects = [];
    if (kind === "prefetch") return;
    const read = events.reads[0] as AccessEvent;
    const moment = { ...present.moment(), location: this.parts.activity.locate() };
    this.onSuspicion({ access, read, moment, bytes, sweeps: this.operations.sweepCount });
  }

  batchable({ master, route, address }: AccessBatch, write: boolean): boolean | "located" {
    const events = this.routeEvents.of(master, "read", route);
    const physical = address + route.physicalOffset;
    const size = Math.max(events.reach, BATCH_SIZE);
    if (this.parts.topology.widestLine > BATCH_SIZE) this.endBatchesAround(physical, BATCH_SIZE, route);
    this.operations.guard(physical - (physical & (size - 1)), size);
    if (write) return this.batches.allowsWrites(physical, events);
    const { sweepCount } = this.operations;
    if (this.batches.allowsReads(physical, events, sweepCount)) return true;
    if (!this.batches.isFreshLine(physical, events)) return false;
    // The read that is about to be made cannot be stale, whichever bytes it takes, so it need not be heard by itself.
    this.accessing.begin(0, 0);
    this.accessing.sweeps = sweepCount;
    this.applyAccess(false, physical, physical + BATCH_SIZE, events);
    return this.batches.allowsReads(physical, events, sweepCount);
  }

  batchEnded(batch: AccessBatch): void {
    if (batch.written === 0) return;
    this.batches.apply(
      batch,
      this.routeEvents.of(batch.master, "read", batch.route),
      this.operations.sweepCount,
    );
  }

  maintenance(cache: CacheEngine, operation: LineOperation, scope: LineScope): void {
    const { driverCall } = this.parts.activity;
    this.parts.present.begin(driverCall?.address ?? 0, driverCall?.size ?? 0);
    if (scope.by === "address")
      this.operations.applyToRange(cache, operation, scope.address, scope.size, scope.endedAt !== undefined);
    else if (scope.by === "set-way") this.operations.applyToSet(cache, operation, scope.set, scope.way);
    else this.operations.applyToWays(cache, operation, scope.ways);
  }

  /** An eviction that a scenario spells out has surely happened, unless the line may be in a locked way. */
  eviction(cache: CacheEngine, address: number): void {
    if (cache.lockedWays !== 0) return;
    this.parts.present.begin(0, 0);
    this.parts.present.forced = "evict";
    this.operations.applyToRange(cache, "flush-and-invalidate", address, 1);
  }

  rerouted(remapped: readonly AddressRange[]): void {
    const { events, topology, cells, timeline, shadow, present } = this.parts;
    const settingsBefore = this.settings.current;
    const before = topology.segments;
    this.settings.commit();
    const remaps = topology.update(remapped.length > 0);
    if (topology.segments === before && remaps.length === 0) return;

    const adoptions = remaps.flatMap((remap) => adoptionsOf(remap, settingsBefore, shadow, events));
    present.begin(0, 0);
    shadow.divideRegions(topology.segments);
    timeline.addToAll(topology.segments, { ...present.moment(), settingsBefore });
    for (const { physical, size, event, donor } of adoptions) {
      const now = new FixedMoment({ ...present.moment(), donor });
      for (let at = physical; at < physical + size; at += cells.size)
        shadow.apply(at, cells.whole, event, event, now);
    }
    shadow.trimTimeline();
  }

  /** What a batch may do depends on every byte that shares a line with it, in any cache. */
  private endBatchesAround(physical: number, size: number, spared?: MemoryRoute): void {
    const { widestLine } = this.parts.topology;
    if (widestLine <= BATCH_SIZE) return;
    const first = alignDown(physical, widestLine);
    const end = alignDown(physical + size - 1, widestLine) + widestLine;
    this.parts.activity.endBatchesAt(first, end - first, spared);
  }

  /** Hardware can step in between two units of an access, so each is an event of its own. */
  private applyAccess(write: boolean, start: number, end: number, events: PathEvents): void {
    const { cells, shadow } = this.parts;
    const present = this.accessing;
    const { size, whole } = cells;
    const { accessPath, reach } = events;
    const { unit } = accessPath;
    const unitShift = 31 - Math.clz32(unit);
    const byDistance = write ? events.nearbyWrites : events.reads;
    for (let piece = start - (start & (unit - 1)); piece < end; piece += unit) {
      if (reach === unit && piece >= start && end - piece >= 2 * unit) {
        const wholeUnitsEnd = end - (end & (unit - 1));
        shadow.applyToCells(
          piece,
          wholeUnitsEnd,
          write ? events.write : events.reads[0]!,
          present,
          this.suspectCell,
        );
        piece = wholeUnitsEnd - unit;
        continue;
      }
      const within = piece & (reach - 1);
      for (let offset = 0; offset < reach; offset += size) {
        const at = piece - within + offset;
        const distance = (offset ^ within) >> unitShift;
        const event = byDistance[distance]!;
        const touched = distance === 0 && at < end && at + size > start;
        const mask = touched ? maskOf(Math.max(start - at, 0), Math.min(end - at, size)) : 0;
        const step =
          write && touched
            ? shadow.apply(at, mask, events.write, event, present)
            : shadow.apply(at, whole, event, event, present);
        if ((step.stale & mask) !== 0) this.suspect(step, at, step.stale & mask);
      }
    }
  }

  private suspect({ from }: CellStep, address: number, mask: number): void {
    const { cells } = this.parts;
    const size = mask === cells.whole && from.groups.length === 1 ? cells.size : 1;
    for (let offset = 0; offset < cells.size; offset += size) {
      if (((mask >>> offset) & 1) === 0) continue;
      const history = historyOf(from, offset);
      const physical = address + offset;
      const last = this.suspects.at(-1);
      if (last?.history === history && last.physical + last.size === physical) last.size += size;
      else this.suspects.push({ history, physical, size });
    }
  }
}
