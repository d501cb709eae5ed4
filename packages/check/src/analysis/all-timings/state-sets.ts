import { Interner } from "../../support/interner.js";
import { canVanish, covers, type ByteState } from "./byte-state.js";
import type { ByteEvent } from "./events.js";
import type { Environment } from "./paths.js";
import { Rules } from "./rules.js";

/** Every state that some timing can leave a byte in. No eviction or prefetch leads out of it. */
export interface StateSet {
  readonly id: number;
  readonly environment: Environment;
  readonly states: readonly ByteState[];
  /** By event. */
  readonly transitions: (Transition | undefined)[];
}

export interface Transition {
  readonly next: StateSet;
  /** Under some timing, the event reads a stale byte. */
  readonly stale: boolean;
}

/** Works each transition out once. After that, an event costs one array lookup. */
export class StateSets {
  readonly rules = new Rules();
  private readonly sets = new Interner<StateSet>();
  private readonly restingSets: (StateSet | undefined)[] = [];

  /** The set of a byte that software has never touched. */
  resting(environment: Environment): StateSet {
    return (this.restingSets[environment.id] ??= this.close([this.rules.states.pristine], environment));
  }

  transition(set: StateSet, event: ByteEvent): Transition {
    return (set.transitions[event.id] ??= this.workOut(set, event));
  }

  /** Whether some timing leaves the byte in memory and in no cache. */
  canBePristine({ states, environment }: StateSet): boolean {
    return states.some(
      ({ memoryFresh, copies }) => memoryFresh && copies.every((copy) => canVanish(copy, environment)),
    );
  }

  private workOut({ states, environment }: StateSet, event: ByteEvent): Transition {
    const outcomes = states.flatMap((state) => this.rules.outcomes(state, environment, event));
    const after = event.kind === "reroute" ? event.environment : environment;
    return {
      next: this.close(
        outcomes.map(({ state }) => state),
        after,
      ),
      stale: outcomes.some(({ stale }) => stale),
    };
  }

  /** Adds all that evictions and prefetches can lead to, and keeps only the states that no other covers. */
  private close(seeds: readonly ByteState[], environment: Environment): StateSet {
    const widest = new Map<string, ByteState[]>();
    const seen = new Set<ByteState>();
    const pending = [...seeds];
    for (let state = pending.pop(); state; state = pending.pop()) {
      if (seen.has(state)) continue;
      seen.add(state);
      const rivals = widest.get(state.coverKey) ?? [];
      if (rivals.some((rival) => covers(rival, state, environment))) continue;
      widest.set(state.coverKey, [...rivals.filter((rival) => !covers(state, rival, environment)), state]);
      for (const outcome of this.rules.hardwareOutcomes(state, environment)) pending.push(outcome.state);
    }
    const states = [...widest.values()].flat().sort((a, b) => a.id - b.id);
    const key = `${environment.id}:${states.map(({ id }) => id).join()}`;
    return this.sets.get(key, (id) => ({ id, environment, states, transitions: [] }));
  }
}
