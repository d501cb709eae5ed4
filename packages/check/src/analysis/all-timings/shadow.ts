import { alignDown } from "@cache-device/core/model";
import { offsetInPage, PAGE_SIZE, Paged } from "../../support/paged.js";
import { indexAt, mergeSpans, type Span } from "../../support/spans.js";
import type { EquivalenceClass, EquivalenceClasses, Lineage, Membership } from "./equivalence-classes.js";
import type { ByteEvent } from "./events.js";
import type { Histories, History, Moment } from "./history.js";
import type { Environment } from "./paths.js";
import type { StateSets } from "./state-sets.js";
import type { Segment } from "./topology.js";

/** Memberships as two arrays, which spares an object for each. */
interface Cells {
  readonly histories: (History | undefined)[];
  readonly classes: (EquivalenceClass | undefined)[];
}

/** One cell per granule. A granule whose bytes differ has one cell per byte in `split` instead. */
interface Page extends Cells {
  readonly split: (Cells | undefined)[];
}

/** Physical memory that has always had one environment, with one cell per column for its untouched bytes. */
interface Region extends Cells {
  readonly start: number;
  /** The same for regions whose environments have always been equal. */
  lineage: Lineage;
}

/** Is told of bytes that a read may find stale, with their history before that read. */
export type StaleListener = (history: History, physical: number, size: number) => void;

const MIN_BACKLOG_TO_CLEAR = 200_000;

const filled = <Value>(length: number, value: Value): Value[] => new Array<Value>(length).fill(value);

/** Whether two bytes can share a history: what came before one write to both no longer matters. */
function areAlike(a: History, b: History): boolean {
  return (
    a === b || (a.set === b.set && a.event?.kind === "write" && a.event === b.event && a.moment === b.moment)
  );
}

/** The history of every physical byte. A granule is the smallest line of any cache. */
export class Shadow {
  private readonly pages: Paged<Page>;
  private readonly granuleShift: number;
  private regions: Region[];

  constructor(
    readonly granule: number,
    segments: readonly Segment[],
    private readonly parts: { sets: StateSets; histories: Histories; classes: EquivalenceClasses },
    private readonly now: () => Moment,
    private readonly onStale: StaleListener,
  ) {
    this.granuleShift = 31 - Math.clz32(granule);
    const length = PAGE_SIZE / granule;
    this.pages = new Paged(() => ({
      histories: filled(length, undefined),
      classes: filled(length, undefined),
      split: [],
    }));
    const { histories, classes } = parts;
    this.regions = segments.map(({ start, environment }) => {
      const root = histories.root(environment);
      const columns = Array.from({ length: classes.columns }, (_, column) => classes.join(column, root.set));
      return { start, lineage: environment, histories: filled(classes.columns, root), classes: columns };
    });
  }

  /** Applies `inside` to the bytes of the granule at `address` from `from` to `to`, and `outside` to the rest. */
  apply(address: number, from: number, to: number, inside: ByteEvent, outside: ByteEvent): void {
    const { granule } = this;
    const page = this.pages.at(address);
    const index = offsetInPage(address) >> this.granuleShift;
    let bytes = page.split[index];
    if (!bytes) {
      const history = this.current(page, index, address);
      if (to > from) this.judge(history, inside, address + from, to - from);
      const event = to > from ? inside : outside;
      const next = this.parts.histories.extend(history, event, this.now);
      const uniform = event === outside || to - from === granule;
      if (uniform || next === this.parts.histories.extend(history, outside, this.now))
        return this.store(page, index, address, next);
      bytes = page.split[index] = {
        histories: filled(granule, history),
        classes: filled(granule, page.classes[index]),
      };
    }
    if (!this.applyToBytes(bytes, address, from, to, inside, outside)) return;
    page.split[index] = undefined;
    page.histories[index] = bytes.histories[0];
    page.classes[index] = bytes.classes[0];
  }

  /** The history of the first byte of the granule at `address`. It makes no page. */
  historyAt(address: number): History {
    const page = this.pages.pages.get(Math.floor(address / PAGE_SIZE));
    const index = offsetInPage(address) >> this.granuleShift;
    const bytes = page?.split[index];
    if (bytes) return this.current(bytes, 0, address);
    return page
      ? this.current(page, index, address)
      : this.current(this.regionAt(address), this.columnOf(address), address);
  }

  /** The parts of a span that `events` may change, without the untouched pages that they leave as they are. */
  liveParts({ start, end }: Span, events: readonly ByteEvent[]): Span[] {
    const parts: Span[] = [];
    for (let index = indexAt(this.regions, start); start < end; index++) {
      const region = this.regions[index]!;
      const limit = Math.min(end, this.regions[index + 1]?.start ?? end);
      const sets = new Set(region.histories.map((_, column) => this.current(region, column, start).set));
      const changes = [...sets].some((set) =>
        events.some((event) => this.parts.sets.transition(set, event).next !== set),
      );
      for (let page = alignDown(start, PAGE_SIZE); page < limit; page += PAGE_SIZE) {
        if (changes || this.pages.pages.has(page / PAGE_SIZE))
          parts.push({ start: Math.max(page, start), end: Math.min(page + PAGE_SIZE, limit) });
      }
      start = limit;
    }
    return mergeSpans(parts);
  }

  /** Must come before the environments change. */
  divideRegions(segments: readonly Segment[]): void {
    for (const { start } of segments) {
      const index = indexAt(this.regions, start);
      const region = this.regions[index]!;
      if (region.start === start) continue;
      // Otherwise every part ever split off would have to catch up from the start.
      region.histories.forEach((_, column) => this.current(region, column, region.start));
      const halves = [region.start, start].map((first) => ({
        start: first,
        lineage: region.lineage,
        histories: [...region.histories],
        classes: [...region.classes],
      }));
      this.regions = this.regions.toSpliced(index, 1, ...halves);
    }
    const heirs = new Map<Lineage, Map<Environment, Lineage>>();
    for (const region of this.regions) {
      const { environment } = segments[indexAt(segments, region.start)]!;
      // The first environment keeps the lineage, and with it the shortcuts that are known.
      const branches = heirs.get(region.lineage) ?? new Map([[environment, region.lineage]]);
      if (!branches.has(environment)) branches.set(environment, {});
      heirs.set(region.lineage, branches);
      region.lineage = branches.get(environment)!;
    }
  }

  /** A byte that nobody touches keeps its class's whole chain of successors in memory, so at times all catch up. */
  clearBacklog(): void {
    const { classes } = this.parts;
    const cells = (this.pages.pages.size * PAGE_SIZE) / this.granule + this.regions.length * classes.columns;
    if (classes.backlog < Math.max(MIN_BACKLOG_TO_CLEAR, cells)) return;
    classes.backlog = 0;
    const refresh = (cells: Cells, addressOf: (index: number) => number): void =>
      cells.histories.forEach((history, index) => history && this.current(cells, index, addressOf(index)));
    for (const region of this.regions) refresh(region, () => region.start);
    for (const [number, page] of this.pages.pages) {
      const addressOf = (index: number): number => number * PAGE_SIZE + index * this.granule;
      refresh(page, addressOf);
      page.split.forEach((bytes, index) => bytes && refresh(bytes, () => addressOf(index)));
    }
  }

  /** Gives whether the bytes are all alike again. */
  private applyToBytes(
    bytes: Cells,
    address: number,
    from: number,
    to: number,
    inside: ByteEvent,
    outside: ByteEvent,
  ): boolean {
    const { histories, classes } = bytes;
    let alike = true;
    for (let start = 0, end = 0; start < this.granule; start = end) {
      const within = start >= from && start < to;
      const limit = within ? to : start < from ? from : this.granule;
      do end++;
      while (end < limit && histories[end] === histories[start] && classes[end] === classes[start]);

      const history = this.current(bytes, start, address);
      if (within) this.judge(history, inside, address + start, end - start);
      this.store(
        bytes,
        start,
        address,
        this.parts.histories.extend(history, within ? inside : outside, this.now),
      );
      for (let index = start + 1; index < end; index++) {
        histories[index] = histories[start];
        classes[index] = classes[start];
      }
      alike &&= areAlike(histories[0]!, histories[start]!);
    }
    return alike;
  }

  private judge(history: History, event: ByteEvent, physical: number, size: number): void {
    if (this.parts.sets.transition(history.set, event).stale) this.onStale(history, physical, size);
  }

  /** A cell's history, brought up to date. */
  private current(cells: Cells, index: number, address: number): History {
    const equivalenceClass = cells.classes[index];
    if (equivalenceClass && !equivalenceClass.successorAt) return cells.histories[index]!;
    const region = this.regionAt(address);
    let member: Membership;
    if (equivalenceClass) {
      member = { history: cells.histories[index]!, equivalenceClass };
      this.parts.classes.catchUp(member, address, region.lineage);
    } else {
      const column = this.columnOf(address);
      member = { history: this.current(region, column, address), equivalenceClass: region.classes[column]! };
    }
    cells.classes[index] = member.equivalenceClass;
    return (cells.histories[index] = member.history);
  }

  private store(cells: Cells, index: number, address: number, history: History): void {
    if (history.set !== cells.histories[index]!.set)
      cells.classes[index] = this.parts.classes.join(this.columnOf(address), history.set);
    cells.histories[index] = history;
  }

  private regionAt(address: number): Region {
    return this.regions[indexAt(this.regions, address)]!;
  }

  private columnOf(address: number): number {
    const { columns } = this.parts.classes;
    if ((columns & (columns - 1)) === 0) return (address >> this.granuleShift) & (columns - 1);
    return Math.floor(address / this.granule) % columns;
  }
}
