import type { LineOperation } from "@cache-device/core/model";
import { modulo } from "../../support/spans.js";
import { ByteStates, canEvict, canVanish, type ByteState, type Copy } from "./byte-state.js";
import { WorkingState, type WorkingCopy } from "./working-state.js";
import type { AdoptEvent, EventDetail, WaysEvent } from "./events.js";
import type { AccessPath, Environment } from "./paths.js";

/** One way in which something can turn out. */
export interface Outcome {
  readonly state: ByteState;
  /** A read got a stale byte. */
  readonly stale: boolean;
  readonly vanished: readonly Copy[];
  readonly touched: readonly Copy[];
}

/** What hardware may do at any time, without software asking. */
export type HardwareEvent =
  | { readonly kind: "evict"; readonly copy: Copy }
  | { readonly kind: "prefetch"; readonly accessPath: AccessPath; readonly distance: number };

export interface HardwareOutcome extends Outcome {
  readonly hardwareEvent: HardwareEvent;
}

function operateOnOne(working: WorkingState, operation: LineOperation, copy: WorkingCopy | undefined): void {
  if (copy) working.operate(operation, copy);
}

function operateOnWays(working: WorkingState, { operation, cache, ways, set }: WaysEvent): void {
  const candidates = working.copies.filter(({ holder, distance }) => {
    const inSet = !set || (distance === set.distance && modulo(holder.tagOffset, set.period) === set.residue);
    return holder.cache === cache && inSet;
  });
  for (const copy of candidates) {
    if ((copy.ways & ways) === 0) continue;
    const elsewhere = set?.certain === false ? copy.ways : copy.ways & ~ways;
    if (elsewhere !== 0 && working.choose()) {
      copy.ways = elsewhere;
      continue;
    }
    copy.ways &= ways;
    working.operate(operation, copy);
  }
}

function enter(working: WorkingState, environment: Environment): void {
  for (const copy of working.copies) {
    if (!environment.holders.has(copy.holder)) working.remove(copy);
    // Its last chance to have been evicted.
    else if (!canVanish(copy, environment)) working.isStillThere(copy);
  }
}

function adopt(working: WorkingState, { holder, conditions }: AdoptEvent): void {
  const condition = conditions.find(() => working.choose());
  if (!condition) return;
  const copy = { ...condition, holder, distance: 0, fresh: false, ways: holder.allWays };
  working.copies = [...working.copies.filter((other) => other !== working.copyAt(holder, 0)), copy];
  working.touched.push(copy);
}

function perform(working: WorkingState, event: EventDetail): void {
  switch (event.kind) {
    case "read":
      working.stale = !working.read(event.accessPath.path.levels, event.distance, event.accessPath.unit);
      return;
    case "write":
      working.outdate();
      return working.write(event.accessPath.path.levels, 0, event.accessPath.unit, true);
    case "write-nearby":
      return working.write(event.accessPath.path.levels, event.distance, event.accessPath.unit, undefined);
    case "line":
      return operateOnOne(working, event.operation, working.copyAt(event.holder, event.distance));
    case "ways":
      return operateOnWays(working, event);
    case "reroute":
      return enter(working, event.environment);
    case "adopt":
      return adopt(working, event);
  }
}

function performHardwareEvent(working: WorkingState, hardwareEvent: HardwareEvent): void {
  if (hardwareEvent.kind === "prefetch")
    working.read(hardwareEvent.accessPath.path.levels, hardwareEvent.distance, hardwareEvent.accessPath.unit);
  else
    operateOnOne(
      working,
      "flush-and-invalidate",
      working.copyAt(hardwareEvent.copy.holder, hardwareEvent.copy.distance),
    );
}

/** A prefetch of a neighbour matters where it shares a larger line with the byte. */
function prefetchesOf(accessPath: AccessPath): HardwareEvent[] {
  const { unit, path } = accessPath;
  const largest = Math.max(...path.levels.map(({ holder }) => holder.lineSize));
  const prefetches: HardwareEvent[] = [];
  for (let distance = 0; distance < largest; distance += distance < 8 * unit ? unit : distance) {
    prefetches.push({ kind: "prefetch", accessPath, distance });
  }
  return prefetches;
}

/** Every way in which an event of software or hardware can change one state. */
export class Rules {
  readonly states = new ByteStates();
  /** By environment, then by state. */
  private readonly hardwareEvent: (readonly HardwareOutcome[] | undefined)[][] = [];

  outcomes(state: ByteState, environment: Environment, event: EventDetail): Outcome[] {
    return this.explore(state, environment, (working) => perform(working, event));
  }

  hardwareOutcomes(state: ByteState, environment: Environment): readonly HardwareOutcome[] {
    const known = (this.hardwareEvent[environment.id] ??= []);
    return (known[state.id] ??= [
      ...state.copies
        .filter((copy) => copy.dirty && canEvict(copy, environment))
        .map((copy): HardwareEvent => ({ kind: "evict", copy })),
      ...environment.speculation.flatMap(prefetchesOf),
    ]
      .flatMap((hardwareEvent) =>
        this.explore(state, environment, (working) => performHardwareEvent(working, hardwareEvent)).map(
          (outcome) => ({
            ...outcome,
            hardwareEvent,
          }),
        ),
      )
      .filter((outcome) => outcome.state !== state));
  }

  /** Runs `act` once for each sequence of choices that it can make. */
  private explore(
    state: ByteState,
    environment: Environment,
    act: (working: WorkingState) => void,
  ): Outcome[] {
    const outcomes: Outcome[] = [];
    const scripts: boolean[][] = [[]];
    for (const script of scripts) {
      let position = 0;
      const working = new WorkingState(state, environment, () => {
        if (position === script.length) {
          scripts.push([...script, true]);
          script.push(false);
        }
        return script[position++]!;
      });
      act(working);
      const { memoryFresh, copies, stale, vanished, touched } = working;
      outcomes.push({ state: this.states.of(memoryFresh, copies), stale, vanished, touched });
    }
    return outcomes;
  }
}
