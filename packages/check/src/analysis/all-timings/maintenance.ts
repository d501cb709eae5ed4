import {
  alignDown,
  alignUp,
  type Activity,
  type CacheEngine,
  type LineOperation,
} from "@cache-device/core/model";
import type { Span } from "../../support/spans.js";
import type { Cells } from "./cells.js";
import { dropsLines, type ByteEvent, type Events } from "./events.js";
import type { Moment } from "./history.js";
import type { Present } from "./present.js";
import type { Shadow } from "./shadow.js";
import { Sweeps, type Sweep } from "./sweeps.js";
import type { Timeline } from "./timeline.js";
import type { Holding, Topology } from "./topology.js";

const MAX_RANGE_TO_WALK = 2 ** 15;
/** Even an invalidate that changes nothing is part of a finding's story, unless it is too large for a buffer. */
const MAX_INVALIDATE_TO_RECORD = 2 ** 20;

/** What the analysis of a board is made of. */
export interface Parts {
  readonly activity: Activity;
  readonly events: Events;
  readonly topology: Topology;
  readonly cells: Cells;
  readonly timeline: Timeline;
  readonly shadow: Shadow;
  readonly present: Present;
}

/** Applies line operations. One by address goes to its cells at once, and one by set or way goes on the timeline. */
export class Maintenance {
  /** How many operations by set or way there have been. */
  sweepCount = 0;
  private readonly sweeps: Sweeps;
  private latestSweep: Moment | undefined;
  /** Per column, the value of `batchEpoch` when a batch that depends on it was last allowed. */
  private readonly batched: Float64Array;
  private batchEpoch = 1;

  constructor(private readonly parts: Parts) {
    const columns = parts.timeline.heads.length;
    this.sweeps = new Sweeps(
      parts.topology,
      parts.events,
      columns * parts.shadow.granule,
      parts.shadow.granule,
    );
    this.batched = new Float64Array(columns);
  }

  /** Notes that a batch depends on some cells. A loop over sets then leaves it open until it comes to their set. */
  guard(physical: number, size: number): void {
    const { shadow } = this.parts;
    for (let at = physical; at < physical + size; at += shadow.granule)
      this.batched[shadow.columnOf(at)] = this.batchEpoch;
  }

  /** `address` is a tag address. If software has named each line, then a walk over them all costs little more. */
  applyToRange(
    cache: CacheEngine,
    operation: LineOperation,
    address: number,
    size: number,
    byLine = false,
  ): void {
    const { topology } = this.parts;
    const large = !byLine && size > (dropsLines(operation) ? MAX_INVALIDATE_TO_RECORD : MAX_RANGE_TO_WALK);
    for (const holding of topology.holdingsOf(cache)) {
      const start = address - holding.holder.tagOffset;
      const end = start + size;
      for (const span of large ? this.liveSpans(holding, operation, { start, end }) : holding.spans)
        if (span.start < end && span.end > start)
          this.applyToLines(holding, operation, Math.max(span.start, start), Math.min(span.end, end));
    }
  }

  applyToWays(cache: CacheEngine, operation: LineOperation, ways: number): void {
    const { activity, events, timeline, shadow } = this.parts;
    activity.endBatches();
    timeline.addToAll(events.of({ kind: "ways", operation, cache, ways }), this.beginSweep());
    shadow.trimTimeline();
  }

  applyToSet(cache: CacheEngine, operation: LineOperation, set: number, way: number): void {
    const sweep = this.sweeps.of(cache, operation, way);
    const moment = this.beginSweep();
    const { onlyEvent } = sweep;
    const columns = this.batched.length;
    if (!onlyEvent) this.addToColumns(sweep, set * cache.lineSize, cache.lineSize, moment);
    else
      for (let column = set | 0; column < columns; column += cache.sets)
        this.addToColumn(column, onlyEvent, moment);
    this.parts.shadow.trimTimeline();
  }

  /** `start` is where the set's lines start within a way. */
  private addToColumns(
    { period, reach, targets }: Sweep,
    start: number,
    lineSize: number,
    moment: Moment,
  ): void {
    const { timeline, shadow } = this.parts;
    const { granule } = shadow;
    for (const { residue, events } of targets) {
      for (
        let line = (start - residue + period) % period;
        line < timeline.heads.length * granule;
        line += period
      ) {
        const within = line & (reach - 1);
        for (let offset = 0; offset < reach; offset += granule)
          this.addToColumn(
            shadow.columnOf(line - within + offset),
            events[Math.floor((offset ^ within) / lineSize)]!,
            moment,
          );
      }
    }
  }

  private addToColumn(column: number, event: ByteEvent, moment: Moment): void {
    if (this.batched[column] === this.batchEpoch) {
      this.batchEpoch++;
      this.parts.activity.endBatches();
    }
    this.parts.timeline.addToColumn(column, event, moment);
  }

  /** The operations of one loop get one moment, so that all columns come out at the same position. */
  private beginSweep(): Moment {
    const { present } = this.parts;
    this.sweepCount++;
    if (!this.latestSweep || !present.matches(this.latestSweep)) this.latestSweep = present.moment();
    return this.latestSweep;
  }

  private applyToLines(
    { holder, reach }: Holding,
    operation: LineOperation,
    start: number,
    end: number,
  ): void {
    const { activity, events, topology, cells, shadow, present } = this.parts;
    const { lineSize } = holder;
    const first = alignDown(start, topology.widestLine);
    activity.endBatchesAt(first, alignDown(end - 1, topology.widestLine) + topology.widestLine - first);
    if (reach === lineSize) {
      const event = events.line(operation, holder, 0);
      return shadow.applyToCells(alignDown(start, lineSize), alignUp(end, lineSize), event, present);
    }
    for (let line = start - (start & (lineSize - 1)); line < end; line += lineSize) {
      const within = line & (reach - 1);
      for (let offset = 0; offset < reach; offset += cells.size) {
        const event = events.line(operation, holder, (offset ^ within) & -lineSize);
        shadow.apply(line - within + offset, cells.whole, event, event, present);
      }
    }
  }

  /** Some chips have no whole-cache command, and cover their windows instead. That must cost only what is live. */
  private liveSpans({ holder, reach, spans }: Holding, operation: LineOperation, range: Span): Span[] {
    const { events, shadow } = this.parts;
    const lineEvents = Array.from({ length: reach / holder.lineSize }, (_, line) =>
      events.line(operation, holder, line * holder.lineSize),
    );
    return spans.flatMap(({ start, end }) =>
      shadow.liveParts({ start: Math.max(start, range.start), end: Math.min(end, range.end) }, lineEvents),
    );
  }
}
