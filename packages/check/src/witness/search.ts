import type { ByteState } from "../analysis/all-timings/byte-state.js";
import type { History } from "../analysis/all-timings/history.js";
import type { HardwareEvent, Outcome } from "../analysis/all-timings/rules.js";
import type { StateSets } from "../analysis/all-timings/state-sets.js";

/** One step of a timing: a hardware event just before the entry at `index`, or else that entry's own event. */
export interface Move {
  readonly index: number;
  readonly outcome: Outcome;
  readonly hardwareEvent?: HardwareEvent;
}

/** The ways in which a timing may end from a state, after the last entry. */
export type Ending = (state: ByteState) => readonly Outcome[];

interface Trail {
  /** The next entry to happen. */
  readonly index: number;
  readonly state: ByteState;
  readonly move?: Move;
  readonly previous?: Trail;
}

/** Counted in software steps. A story with no eviction or prefetch convinces more, unless it is much longer. */
const COST_OF_HARDWARE_EVENT = 6;
/** A story in which the line is gone just before the program locks it convinces least of all. */
const COST_OF_MISSED_LOCK = 4 * COST_OF_HARDWARE_EVENT;
const MAX_MOVES_TOLD_IN_FULL = 12;

const isLocked = ({ copies }: ByteState): boolean => copies.some(({ locked }) => locked);

function movesOf(last: Trail): Move[] {
  const moves: Move[] = [];
  for (let trail: Trail | undefined = last; trail?.move; trail = trail.previous) moves.push(trail.move);
  return moves.reverse();
}

/** Cuts out each run of moves that ends in the state it began in, unless it wrote the byte or changed its routes. */
function withoutDetours(moves: readonly Move[], entries: readonly History[]): Move[] {
  const kept: Move[] = [];
  let settled = 0;
  for (const move of moves) {
    const kind = move.hardwareEvent ? undefined : entries[move.index]?.event?.kind;
    const isLandmark = kind === "write" || kind === "reroute" || kind === "adopt" || move === moves.at(-1);
    const earlier = kept.findIndex(
      ({ outcome }, index) => index >= settled && outcome.state === move.outcome.state,
    );
    // One step that changes nothing is no detour: the story may turn on it, as on an invalidate that came too early.
    if (!isLandmark && earlier !== -1 && kept.at(-1)!.outcome.state !== move.outcome.state)
      kept.length = earlier + 1;
    else kept.push(move);
    if (isLandmark) settled = kept.length - 1;
  }
  return kept;
}

/**
 * Timings of a history that reach an ending, the simplest first, by Dijkstra's algorithm. A timing may start at any
 * entry after which the byte can be in memory alone. The last move of each has the index `entries.length`.
 */
export function* searchTimings(
  sets: StateSets,
  entries: readonly History[],
  ending: Ending,
): Generator<Move[]> {
  const { rules } = sets;
  const settled = entries.map(() => new Set<ByteState>());
  const byCost: (Trail[] | undefined)[] = [];
  for (const [index, { set }] of [...entries.entries()].reverse()) {
    const start = { index: index + 1, state: rules.states.pristine };
    if (sets.canBePristine(set))
      (byCost[set.states.some(isLocked) ? COST_OF_MISSED_LOCK : 0] ??= []).push(start);
  }

  for (let cost = 0; cost < byCost.length; cost++) {
    for (const trail of byCost[cost] ?? []) {
      const { index, state } = trail;
      if (index > entries.length) {
        const moves = movesOf(trail);
        if (moves.length > MAX_MOVES_TOLD_IN_FULL) yield withoutDetours(moves, entries);
        yield moves;
        continue;
      }
      if (settled[index - 1]!.has(state)) continue;
      settled[index - 1]!.add(state);

      const follow = (move: Move, extra: number): void => {
        const next = {
          index: move.hardwareEvent ? index : index + 1,
          state: move.outcome.state,
          move,
          previous: trail,
        };
        (byCost[cost + extra + COST_OF_HARDWARE_EVENT * move.outcome.vanished.length] ??= []).push(next);
      };
      const { environment } = entries[index - 1]!.set;
      const event = entries[index]?.event;
      for (const outcome of event ? rules.outcomes(state, environment, event) : ending(state)) {
        const locks = event && "operation" in event && event.operation === "lock";
        const missesLock = locks && !isLocked(outcome.state) && entries[index]!.set.states.some(isLocked);
        const isIdle = outcome.state === state && event?.kind !== "write";
        follow({ index, outcome }, missesLock ? COST_OF_MISSED_LOCK : isIdle ? 0 : 1);
      }
      for (const outcome of rules.hardwareOutcomes(state, environment))
        follow({ index, outcome, hardwareEvent: outcome.hardwareEvent }, COST_OF_HARDWARE_EVENT);
    }
  }
}
