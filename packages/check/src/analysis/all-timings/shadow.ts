import { alignDown } from "@cache-device/core/model";
import { offsetInPage, PAGE_SIZE, Paged } from "../../support/paged.js";
import { indexAt, mergeSpans, type Span } from "../../support/spans.js";
import type { Cell, Cells, CellStep } from "./cells.js";
import type { ByteEvent } from "./events.js";
import type { MomentSource } from "./history.js";
import type { StateSets } from "./state-sets.js";
import type { Position, Timeline } from "./timeline.js";
import type { Segment } from "./topology.js";

/** Cells, each with the position in its column's timeline at which it was up to date. */
interface Table {
  readonly cells: (Cell | undefined)[];
  readonly positions: (Position | undefined)[];
}

/** Physical memory that has always had one environment, with one cell per column for its untouched bytes. */
interface Region extends Table {
  readonly start: number;
}

const MIN_DEPTH_TO_RESTART = 256;
const MAX_TIMELINE_SIZE = 200_000;

const filled = <Value>(length: number, value: Value): Value[] => new Array<Value>(length).fill(value);

/** The cell of every physical byte. A granule is the smallest line of any cache, and is one cell or several. */
export class Shadow {
  private readonly pages: Paged<Table>;
  private readonly cellShift: number;
  private readonly granuleShift: number;
  private readonly columns: number;
  /** Takes a granule's index to its column, or is 0 if the number of columns is no power of two. */
  private readonly columnMask: number;
  private regions: Region[];
  private readonly dividedBy = new WeakSet<readonly Segment[]>();

  constructor(
    readonly granule: number,
    segments: readonly Segment[],
    private readonly sets: StateSets,
    private readonly cells: Cells,
    private readonly timeline: Timeline,
  ) {
    const length = PAGE_SIZE / cells.size;
    const columns = timeline.heads.length;
    this.pages = new Paged(() => ({
      cells: filled(length, undefined),
      positions: filled(length, undefined),
    }));
    this.cellShift = 31 - Math.clz32(cells.size);
    this.granuleShift = 31 - Math.clz32(granule);
    this.columns = columns;
    this.columnMask = (columns & (columns - 1)) === 0 ? columns - 1 : 0;
    this.regions = segments.map(({ start, environment }) => ({
      start,
      cells: filled(columns, cells.root(environment)),
      positions: [...timeline.heads],
    }));
  }

  /** Applies `inside` to the bytes in `mask` of the cell at `address`, and `outside` to its other bytes. */
  apply(address: number, mask: number, inside: ByteEvent, outside: ByteEvent, now: MomentSource): CellStep {
    const page = this.pages.at(address);
    const index = offsetInPage(address) >> this.cellShift;
    const step = this.cells.step(this.current(page, index, address), mask, inside, outside, now);
    page.cells[index] = step.to;
    return step;
  }

  /** Applies one event to every byte of the cells from `start` to `end`, and tells `onStale` of those that it finds stale. */
  applyToCells(
    start: number,
    end: number,
    event: ByteEvent,
    now: MomentSource,
    onStale?: (step: CellStep, address: number) => void,
  ): void {
    const { size, whole } = this.cells;
    const { heads } = this.timeline;
    let step: CellStep | undefined;
    for (let address = start; address < end;) {
      const page = this.pages.at(address);
      const { cells, positions } = page;
      for (
        let index = offsetInPage(address) >> this.cellShift;
        index < cells.length && address < end;
        index++
      ) {
        const head = heads[this.columnOf(address)]!;
        const cell = positions[index] === head ? cells[index]! : this.refresh(page, index, address, head);
        if (step?.from !== cell) step = this.cells.step(cell, whole, event, event, now);
        if (step.to !== cell) cells[index] = step.to;
        if (step.stale !== 0) onStale?.(step, address);
        address += size;
      }
    }
  }

  /** The cell at `address`. */
  cellAt(address: number): Cell {
    return this.current(this.pages.at(address), offsetInPage(address) >> this.cellShift, address);
  }

  /** The same, but it makes no page, for a walk over much untouched memory. */
  peek(address: number): Cell {
    return this.pages.pages.has(Math.floor(address / PAGE_SIZE))
      ? this.cellAt(address)
      : this.untouched(this.regionAt(address), this.columnOf(address));
  }

  columnOf(address: number): number {
    if (this.columnMask !== 0) return (address >> this.granuleShift) & this.columnMask;
    return Math.floor(address / this.granule) % this.columns;
  }

  /** The parts of a span that `events` may change, without the untouched pages that they leave as they are. */
  liveParts({ start, end }: Span, events: readonly ByteEvent[]): Span[] {
    const parts: Span[] = [];
    for (let index = indexAt(this.regions, start); start < end; index++) {
      const region = this.regions[index]!;
      const limit = Math.min(end, this.regions[index + 1]?.start ?? end);
      const sets = new Set(
        region.cells.map((_, column) => this.untouched(region, column).groups[0]!.history.set),
      );
      const changes = [...sets].some((set) =>
        events.some((event) => this.sets.transition(set, event).next !== set),
      );
      for (let page = alignDown(start, PAGE_SIZE); page < limit; page += PAGE_SIZE) {
        if (changes || this.pages.pages.has(page / PAGE_SIZE))
          parts.push({ start: Math.max(page, start), end: Math.min(page + PAGE_SIZE, limit) });
      }
      start = limit;
    }
    return mergeSpans(parts);
  }

  /** Splits regions where new segments begin. It must come before the timeline has those segments. */
  divideRegions(segments: readonly Segment[]): void {
    if (this.dividedBy.has(segments)) return;
    this.dividedBy.add(segments);
    for (const { start } of segments) {
      const index = indexAt(this.regions, start);
      const region = this.regions[index]!;
      if (region.start === start) continue;
      const upper = { start, cells: [...region.cells], positions: [...region.positions] };
      this.regions = this.regions.toSpliced(index + 1, 0, upper);
    }
  }

  /**
   * Brings every cell up to date once the timeline is long, so that it can be dropped. A longer one would make this
   * rarer, but each cell's own catching up slower. The square root balances the two.
   */
  trimTimeline(): void {
    if (this.timeline.depth >= MIN_DEPTH_TO_RESTART || this.timeline.size >= MAX_TIMELINE_SIZE)
      this.restartIfLong();
  }

  private restartIfLong(): void {
    const { timeline, pages, regions, cellShift } = this;
    const cellCount = pages.pages.size * (PAGE_SIZE >> cellShift) + regions.length * this.columns;
    if (timeline.depth < 4 * Math.sqrt(cellCount) && timeline.size < MAX_TIMELINE_SIZE) return;

    for (const region of regions) this.updateUntouched(region);
    for (const [number, page] of pages.pages)
      page.cells.forEach(
        (cell, index) => cell && this.current(page, index, number * PAGE_SIZE + (index << cellShift)),
      );
    const start = timeline.restart();
    for (const { positions } of regions) positions.fill(start);
    for (const { cells, positions } of pages.pages.values())
      cells.forEach((cell, index) => cell && (positions[index] = start));
  }

  /** A page's cell, brought up to date. */
  private current(page: Table, index: number, address: number): Cell {
    const head = this.timeline.heads[this.columnOf(address)]!;
    return page.positions[index] === head ? page.cells[index]! : this.refresh(page, index, address, head);
  }

  private refresh({ cells, positions }: Table, index: number, address: number, head: Position): Cell {
    const region = this.regionAt(address);
    const [cell, position] = [cells[index], positions[index]];
    positions[index] = head;
    return (cells[index] = cell
      ? this.timeline.catchUp(cell, position!, head, region)
      : this.untouched(region, this.columnOf(address)));
  }

  /** Neighbouring columns have mostly had the same changes. */
  private updateUntouched(region: Region): void {
    const { cells, positions } = region;
    const { heads } = this.timeline;
    for (let column = 0; column < this.columns;) {
      const [cell, position, head] = [cells[column], positions[column], heads[column]];
      const result = this.untouched(region, column++);
      for (
        ;
        column < this.columns &&
        cells[column] === cell &&
        positions[column] === position &&
        heads[column] === head;
        column++
      ) {
        cells[column] = result;
        positions[column] = head;
      }
    }
  }

  /** The cell of a region's untouched bytes in one column, brought up to date. */
  private untouched(region: Region, column: number): Cell {
    const { cells, positions } = region;
    const head = this.timeline.heads[column]!;
    if (positions[column] !== head) {
      cells[column] = this.timeline.catchUp(cells[column]!, positions[column]!, head, region);
      positions[column] = head;
    }
    return cells[column]!;
  }

  private regionAt(address: number): Region {
    return this.regions[indexAt(this.regions, address)]!;
  }
}
