import type { AddressRange, SourceLocation } from "@cache-device/core";
import { dropsLines, type ByteEvent } from "./events.js";
import type { Environment, Holder } from "./paths.js";
import type { Settings } from "./settings-log.js";
import type { StateSet, StateSets } from "./state-sets.js";

/** Where software did something, and under which settings. Many bytes, and many turns of a loop, share one. */
export interface Moment {
  readonly location: SourceLocation | undefined;
  readonly settings: Settings;
  /** The settings just before. They differ only if this moment changed them. */
  readonly settingsBefore: Settings;
  /** The addresses that software named. */
  readonly range: AddressRange | undefined;
  /** Set if `range` counts from the start of the access path's unit, so that it can serve for every line. */
  readonly relative: boolean;
  /** For a read, how many operations on ways came before it. Otherwise 0. */
  readonly sweeps: number;
  /** Set if the program forced what hardware otherwise does unasked. */
  readonly forced: "prefetch" | "evict" | undefined;
  /** For a remap: the byte whose line this one inherits. */
  readonly donor?: {
    readonly history: History;
    readonly physical: number;
    readonly holder: Holder;
    readonly settings: Settings;
  };
}

/** The moment of an event. It is made only on demand, since finding a program's line can be slow. */
export interface MomentSource {
  moment(): Moment;
  /** Whether an earlier moment says all that `moment` would. */
  matches(earlier: Moment): boolean;
}

/** A byte's possible states, with enough of its past to make a witness. Never changed, so bytes can share it. */
export interface History {
  readonly set: StateSet;
  /** Absent at a root, where the byte is as if never touched. */
  readonly previous: History | undefined;
  readonly event: ByteEvent | undefined;
  readonly moment: Moment | undefined;
  /** How many more entries it may gain before it is shortened. */
  readonly room: number;
}

const ROOM = 64;
/** So many of the latest entries survive shortening, so that a finding names the latest lines. */
const KEPT_EXACTLY = 24;

/** Oldest first, starting with the root. */
export function entriesOf(history: History): History[] {
  const entries: History[] = [];
  for (let entry: History | undefined = history; entry; entry = entry.previous) entries.push(entry);
  return entries.reverse();
}

/** Cuts out of the older past each detour that came back to the same set: what follows cannot depend on it. */
function shorten(history: History): History {
  const entries = entriesOf(history);
  const kept: History[] = [];
  entries.forEach((entry, index) => {
    const earlier =
      index < entries.length - KEPT_EXACTLY ? kept.findIndex(({ set }) => set === entry.set) : -1;
    if (earlier === -1) kept.push(entry);
    else kept.length = earlier + 1;
  });
  const room = Math.max(ROOM, kept.length);
  return kept.reduce((previous, { set, event, moment }) => ({ set, previous, event, moment, room }));
}

/** Whether an event that changes nothing is still worth a mention when a finding is explained. */
function isPartOfStory(event: ByteEvent, resting: boolean): boolean {
  if (event.kind === "read") return event.distance === 0 && event.accessPath.path.levels.length > 0;
  if (event.kind === "line") return event.distance === 0 && (!resting || dropsLines(event.operation));
  return event.kind === "write" && !resting;
}

/** Makes histories, and keeps them short. */
export class Histories {
  private readonly roots: (History | undefined)[] = [];

  constructor(private readonly sets: StateSets) {}

  root(environment: Environment): History {
    return (this.roots[environment.id] ??= {
      set: this.sets.resting(environment),
      previous: undefined,
      event: undefined,
      moment: undefined,
      room: ROOM,
    });
  }

  /** It asks `now` for its moment only if the event is recorded. */
  extend(history: History, event: ByteEvent, now: MomentSource): History {
    const set = this.sets.transition(history.set, event).next;
    const root = this.root(set.environment);
    const resting = set === root.set;
    const worthKeeping = isPartOfStory(event, resting);
    if (set === history.set && !worthKeeping) return history;
    if (resting && !worthKeeping) return root;

    let previous = resting ? root : history;
    // A write supersedes the same write. Of anything else done again and again, keep the first time and the last.
    const repeated = previous.event === event && previous.set === set;
    if (repeated && (event.kind === "write" || previous.previous!.set === set)) previous = previous.previous!;
    const next: History = { set, previous, event, moment: now.moment(), room: previous.room - 1 };
    return next.room > 0 ? next : shorten(next);
  }
}
