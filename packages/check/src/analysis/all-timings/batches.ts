import { alignDown, BATCH_SIZE, type AccessBatch } from "@cache-device/core/model";
import type { BatchRules } from "./batch-rules.js";
import { maskOf, type Cell, type Cells } from "./cells.js";
import type { History } from "./history.js";
import type { Present } from "./present.js";
import type { PathEvents } from "./route-events.js";
import type { Shadow } from "./shadow.js";

/** It is 32 for an empty mask. */
const lowestBit = (mask: number): number => (mask === 0 ? 32 : 31 - Math.clz32(mask & -mask));

/** Whether the block of a batch is just one line, in every cache that its accesses affect. */
const isOneLine = ({ accessPath, reach }: PathEvents): boolean =>
  accessPath.unit === BATCH_SIZE && reach === BATCH_SIZE;

/** Whether a history already says how the line came into the cache, so that one more read adds nothing to a story. */
function tellsOfFill({ event, moment }: History, events: PathEvents, sweeps: number): boolean {
  const first = events.accessPath.path.levels[0];
  if (!first) return true;
  if (event === events.reads[0]) return moment!.sweeps === sweeps;
  return first.policy.writeAllocate && (event === events.write || event === events.nearbyWrites[0]);
}

/** Decides which of a CPU's accesses can wait in a batch, and applies a batch when it ends. */
export class Batches {
  constructor(
    private readonly rules: BatchRules,
    private readonly cells: Cells,
    private readonly shadow: Shadow,
    private readonly present: Present,
  ) {}

  /** Whether any reads of the block at `physical` leave everything as it is. */
  allowsReads(physical: number, events: PathEvents, sweeps: number): boolean {
    const size = Math.max(events.reach, BATCH_SIZE);
    const start = alignDown(physical, size);
    for (let at = start; at < start + size; at += this.cells.size) {
      const own = at >= physical && at < physical + BATCH_SIZE;
      for (const { history } of this.shadow.cellAt(at).groups) {
        const { fresh, readsAreIdle } = this.rules.verdict(history.set, events);
        if (!readsAreIdle || (own && !(fresh && tellsOfFill(history, events, sweeps)))) return false;
      }
    }
    return true;
  }

  /** Whether the block at `physical` is one line, of which no byte can be read stale. */
  isFreshLine(physical: number, events: PathEvents): boolean {
    if (!isOneLine(events)) return false;
    for (let at = physical; at < physical + BATCH_SIZE; at += this.cells.size)
      for (const { history } of this.shadow.cellAt(at).groups)
        if (!this.rules.verdict(history.set, events).fresh) return false;
    return true;
  }

  /** Whether a summary of any reads and writes of the block at `physical` gives what each in turn would. */
  allowsWrites(physical: number, events: PathEvents): boolean | "located" {
    if (events.reach !== BATCH_SIZE || this.cells.size !== BATCH_SIZE)
      return this.judgeWrites(physical, events);
    const cell = this.shadow.cellAt(physical);
    if (cell.judgedFor !== events) cell.takesWrites = this.judgeWrites(physical, events);
    cell.judgedFor = events;
    return cell.takesWrites;
  }

  private judgeWrites(physical: number, events: PathEvents): boolean | "located" {
    const size = Math.max(events.reach, BATCH_SIZE);
    const start = alignDown(physical, size);
    const oneLine = isOneLine(events);
    let recorded = false;
    for (let at = start; at < start + size; at += this.cells.size) {
      const own = at >= physical && at < physical + BATCH_SIZE;
      for (const { history } of this.shadow.cellAt(at).groups) {
        const verdict = this.rules.verdict(history.set, events);
        if (oneLine ? !verdict.orderIsIrrelevant : !verdict.othersAreIdle || (own && !verdict.fresh))
          return false;
        recorded ||= verdict.writesAreRecorded;
      }
    }
    return recorded ? "located" : true;
  }

  /** Applies the bytes of a unit that one line of the program wrote as one write. Its moment names their first run. */
  apply(batch: AccessBatch, events: PathEvents, sweeps: number): void {
    const physical = batch.address + batch.route.physicalOffset;
    const { unit } = events.accessPath;
    const piece = Math.min(unit, BATCH_SIZE);
    const { size, whole } = this.cells;
    for (let left = batch.written; left !== 0;) {
      const from = lowestBit(left);
      const first = from & -piece;
      const mask = batch.writtenWith(from) & maskOf(first, first + piece);
      this.present.begin((physical + from) & (unit - 1), lowestBit(~(mask >>> from)));
      this.present.relative = true;
      this.present.placeAt(batch.writerAt(from));
      // Outside the block, the write is known to change nothing.
      for (let at = first; at < first + piece; at += size)
        this.shadow.apply(
          physical + at,
          (mask >>> at) & whole,
          events.write,
          events.nearbyWrites[0]!,
          this.present,
        );
      left &= ~mask;
    }
    if (batch.endsWithRead && isOneLine(events)) this.applyLastRead(physical, events, sweeps);
  }

  /** Where the CPU does not speculate, a read after a write may bring back a line that had been evicted. */
  private applyLastRead(physical: number, events: PathEvents, sweeps: number): void {
    const read = events.reads[0]!;
    this.present.begin(0, 0);
    this.present.sweeps = sweeps;
    this.present.placeAt(undefined);
    for (let at = physical; at < physical + BATCH_SIZE; at += this.cells.size)
      if (!this.ignoresReads(this.shadow.cellAt(at), events))
        this.shadow.apply(at, this.cells.whole, read, read, this.present);
  }

  private ignoresReads({ groups }: Cell, events: PathEvents): boolean {
    for (const { history } of groups) if (!this.rules.verdict(history.set, events).readsAreIdle) return false;
    return true;
  }
}
