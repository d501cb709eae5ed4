import { indexAt } from "../../support/spans.js";
import type { ByteEvent, Events } from "./events.js";
import type { Histories, History, Moment } from "./history.js";
import type { Environment } from "./paths.js";
import type { StateSet, StateSets } from "./state-sets.js";
import type { Segment } from "./topology.js";

/** A byte's history, as of when it joined its class. */
export interface Membership {
  history: History;
  equivalenceClass: EquivalenceClass;
}

/** Identifies a sequence of environments. Bytes that went through the same one have the same successors. */
export type Lineage = object;

interface Successor {
  readonly event: ByteEvent;
  readonly moment: Moment;
  readonly equivalenceClass: EquivalenceClass;
}

/** The bytes that have the same possible states and fall in the same set of every cache. */
export interface EquivalenceClass {
  /** What has since happened to all of them, if anything. It can depend on a byte's physical address. */
  successorAt: ((physical: number) => Successor) | undefined;
  /** Where the successors from here led for a byte of `lineage`, if the way passed through a root. */
  shortcut: (Readonly<Membership> & { readonly lineage: Lineage }) | undefined;
}

/**
 * Applies operations on whole caches and sets, and changes of route, once per class instead of once per byte.
 * A byte catches up when it is next touched. A column is a granule's index modulo the largest way of any cache.
 */
export class EquivalenceClasses {
  /** Successors recorded since the last time that every byte caught up. */
  backlog = 0;
  /** Per column, the classes that have no successor yet. */
  private readonly open: Map<StateSet, EquivalenceClass>[];

  constructor(
    readonly columns: number,
    private readonly sets: StateSets,
    private readonly events: Events,
    private readonly histories: Histories,
  ) {
    this.open = Array.from({ length: columns }, () => new Map<StateSet, EquivalenceClass>());
  }

  join(column: number, set: StateSet): EquivalenceClass {
    const open = this.open[column]!;
    let equivalenceClass = open.get(set);
    if (!equivalenceClass)
      open.set(set, (equivalenceClass = { successorAt: undefined, shortcut: undefined }));
    return equivalenceClass;
  }

  applyToColumn(column: number, event: ByteEvent, now: () => Moment): void {
    for (const [set, equivalenceClass] of this.close(
      column,
      (set) => this.sets.transition(set, event).next !== set,
    )) {
      const successor = this.successorOf(column, set, event, now());
      equivalenceClass.successorAt = () => successor;
    }
  }

  /** Moves every byte from its environment in `before` to the one in `after`. */
  reroute(before: readonly Segment[], after: readonly Segment[], now: () => Moment): void {
    const environmentAt = (segments: readonly Segment[], physical: number): Environment =>
      segments[indexAt(segments, physical)]!.environment;
    const changes = new Map<Environment, Map<Environment, ByteEvent>>();
    for (const { start } of [...before, ...after]) {
      const [from, environment] = [environmentAt(before, start), environmentAt(after, start)];
      changes.set(
        from,
        (changes.get(from) ?? new Map<Environment, ByteEvent>()).set(
          environment,
          this.events.of({ kind: "reroute", environment }),
        ),
      );
    }
    for (const [from, targets] of changes) if (targets.size === 1 && targets.has(from)) changes.delete(from);
    if (changes.size === 0) return;

    for (let column = 0; column < this.columns; column++) {
      for (const [set, equivalenceClass] of this.close(column, ({ environment }) =>
        changes.has(environment),
      )) {
        const targets = [...changes.get(set.environment)!];
        const successors = targets.map(([, event]) => this.successorOf(column, set, event, now()));
        equivalenceClass.successorAt = (physical) =>
          successors[targets.findIndex(([target]) => target === environmentAt(after, physical))]!;
      }
    }
  }

  /** Brings a membership up to date. */
  catchUp(member: Membership, physical: number, lineage: Lineage): void {
    const passed: EquivalenceClass[] = [];
    let forgotten = 0;
    while (member.equivalenceClass.successorAt) {
      const { successorAt, shortcut } = member.equivalenceClass;
      passed.push(member.equivalenceClass);
      if (shortcut?.lineage === lineage) {
        [member.history, member.equivalenceClass] = [shortcut.history, shortcut.equivalenceClass];
      } else {
        const { event, moment, equivalenceClass } = successorAt(physical);
        const from = member.history;
        [member.history, member.equivalenceClass] = [
          this.histories.extend(from, event, () => moment),
          equivalenceClass,
        ];
        if (member.history.previous || member.history === from) continue;
      }
      forgotten = passed.length;
    }
    const shortcut = { ...member, lineage };
    for (let index = 0; index < forgotten; index++) passed[index]!.shortcut = shortcut;
  }

  /** All are taken out before any successor joins, so that no byte meets the same event twice. */
  private close(column: number, affected: (set: StateSet) => boolean): [StateSet, EquivalenceClass][] {
    const open = this.open[column]!;
    const closed: [StateSet, EquivalenceClass][] = [];
    for (const set of open.keys()) if (affected(set)) closed.push([set, open.get(set)!]);
    for (const [set] of closed) open.delete(set);
    this.backlog += closed.length;
    return closed;
  }

  private successorOf(column: number, set: StateSet, event: ByteEvent, moment: Moment): Successor {
    return { event, moment, equivalenceClass: this.join(column, this.sets.transition(set, event).next) };
  }
}
