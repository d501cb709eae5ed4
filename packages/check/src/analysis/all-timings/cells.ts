import type { ByteEvent } from "./events.js";
import type { Histories, History, Moment, MomentSource } from "./history.js";
import type { Environment } from "./paths.js";
import type { StateSets } from "./state-sets.js";

/** The bytes of a cell that share a history. Bit `n` of the mask stands for byte `n`. */
export interface Group {
  readonly history: History;
  readonly mask: number;
}

/**
 * The histories of up to 32 neighbouring bytes. It never changes, so all the lines of a buffer can share one, and
 * what an event makes of it is worked out for the first line alone.
 */
export interface Cell {
  readonly groups: readonly Group[];
  /** The latest steps taken from it, newest last. */
  readonly steps: CellStep[];
  /** The access path's events for which it was last judged whether writes can be batched, and the answer. */
  judgedFor: object | undefined;
  takesWrites: boolean | "located";
}

const newCell = (groups: readonly Group[]): Cell => ({
  groups,
  steps: [],
  judgedFor: undefined,
  takesWrites: false,
});

/** What became of a cell when its bytes in `mask` met `inside`, and the others `outside`. */
export interface CellStep {
  readonly from: Cell;
  readonly mask: number;
  readonly inside: ByteEvent;
  readonly outside: ByteEvent;
  /** Absent if no history recorded the step, which then holds at any moment. */
  readonly moment: Moment | undefined;
  readonly to: Cell;
  /** A mask of the bytes that some timing makes stale, if `inside` reads them. */
  readonly stale: number;
}

const MAX_STEPS_PER_CELL = 8;
/** A remembered step keeps the cell that it leads to in memory, so their number is bounded. */
const MAX_STEPS = 4096;

/** Whether two bytes can share a history. What came before one write to both no longer matters. */
function areAlike(a: History, b: History): boolean {
  if (a === b) return true;
  if (a.set !== b.set || a.event !== b.event || a.moment !== b.moment) return false;
  return a.event?.kind === "write" || a.previous === b.previous;
}

function addGroup(groups: Group[], history: History, mask: number): void {
  const index = groups.findIndex((group) => areAlike(group.history, history));
  const alike = groups[index];
  if (alike) groups[index] = { history: alike.history, mask: alike.mask | mask };
  else groups.push({ history, mask });
}

/** A mask of the bytes from `from` up to but not including `to`, of which there is at least one. */
export function maskOf(from: number, to: number): number {
  return (-1 >>> (32 - to + from)) << from;
}

/** The history of one of a cell's bytes. */
export function historyOf({ groups }: Cell, offset: number): History {
  return groups.find(({ mask }) => (mask >>> offset) & 1)!.history;
}

/** Makes cells, by applying the rules for single bytes to each group. */
export class Cells {
  /** A mask of all of a cell's bytes. */
  readonly whole: number;
  private readonly roots: (Cell | undefined)[] = [];
  /** A ring of the remembered steps. */
  private readonly remembered: (CellStep | undefined)[] = [];
  private oldest = 0;

  constructor(
    readonly size: number,
    private readonly sets: StateSets,
    private readonly histories: Histories,
  ) {
    this.whole = maskOf(0, size);
  }

  /** The cell of bytes that are as if never touched. */
  root(environment: Environment): Cell {
    return (this.roots[environment.id] ??= newCell([
      { history: this.histories.root(environment), mask: this.whole },
    ]));
  }

  step(from: Cell, mask: number, inside: ByteEvent, outside: ByteEvent, now: MomentSource): CellStep {
    const { steps } = from;
    for (let index = steps.length - 1; index >= 0; index--) {
      const step = steps[index]!;
      if (step.inside !== inside || step.mask !== mask || step.outside !== outside) continue;
      if (step.moment === undefined || now.matches(step.moment)) return step;
    }
    return this.remember(this.workOut(from, mask, inside, outside, now));
  }

  private workOut(
    from: Cell,
    mask: number,
    inside: ByteEvent,
    outside: ByteEvent,
    now: MomentSource,
  ): CellStep {
    const groups: Group[] = [];
    let moment: Moment | undefined;
    let stale = 0;
    const extend = (history: History, event: ByteEvent, bytes: number): void => {
      if (bytes === 0) return;
      const next = this.histories.extend(history, event, now);
      if (next !== history) moment ??= next.moment;
      addGroup(groups, next, bytes);
    };
    for (const { history, mask: bytes } of from.groups) {
      if (bytes & mask && this.sets.transition(history.set, inside).stale) stale |= bytes & mask;
      extend(history, inside, bytes & mask);
      extend(history, outside, bytes & ~mask);
    }
    const same =
      groups.length === from.groups.length &&
      groups.every((group, index) => {
        const before = from.groups[index]!;
        return group.history === before.history && group.mask === before.mask;
      });
    return { from, mask, inside, outside, moment, to: same ? from : this.cellOf(groups, from, now), stale };
  }

  /** Cells that have come to rest become one object again, however their pasts differed. */
  private cellOf(groups: readonly Group[], from: Cell, now: MomentSource): Cell {
    const { history } = groups[0]!;
    const root = this.root(history.set.environment);
    const resting = root.groups[0]!.history;
    if (groups.length > 1 || history.set !== resting.set) return newCell(groups);
    if (!history.event) return root;
    if (from === root || history.moment !== now.moment()) return newCell(groups);
    const { to } = this.step(root, this.whole, history.event, history.event, now);
    const shared = to.groups[0]!.history;
    return shared.set === history.set && shared.event === history.event ? to : newCell(groups);
  }

  private remember(step: CellStep): CellStep {
    const old = this.remembered[this.oldest];
    if (old?.from.steps.indexOf(old) === 0) old.from.steps.shift();
    this.remembered[this.oldest] = step;
    this.oldest = (this.oldest + 1) % MAX_STEPS;
    if (step.from.steps.push(step) > MAX_STEPS_PER_CELL) step.from.steps.shift();
    return step;
  }
}
