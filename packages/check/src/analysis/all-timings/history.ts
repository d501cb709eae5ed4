import type { AddressRange, SourceLocation } from "@cache-device/core";
import type { Settings } from "./settings-log.js";
import { dropsLines, type ByteEvent } from "./events.js";
import type { Environment, Holder } from "./paths.js";
import type { StateSet, StateSets } from "./state-sets.js";

/** When and where software did something. Every byte that it affected shares this. */
export interface Moment {
  readonly time: number;
  readonly location: SourceLocation | undefined;
  readonly settings: Settings;
  /** The settings just before. They differ only if this moment changed them. */
  readonly settingsBefore: Settings;
  /** The addresses that software named. */
  readonly range: AddressRange | undefined;
  /** Set if the program forced what hardware otherwise does unasked. */
  readonly forced?: "prefetch" | "evict" | undefined;
  /** For a remap: the byte whose line this one inherits. */
  readonly donor?: {
    readonly history: History;
    readonly physical: number;
    readonly holder: Holder;
    readonly settings: Settings;
  };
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

/** Makes histories. It keeps them short, and makes one for all the bytes that have had the same events. */
export class Histories {
  private readonly roots: (History | undefined)[] = [];
  /** By event: the latest history made with it, and from what. */
  private readonly latest: ({ from: History; moment: Moment; to: History } | undefined)[] = [];

  constructor(private readonly sets: StateSets) {}

  root(environment: Environment): History {
    const set = this.sets.resting(environment);
    return (this.roots[environment.id] ??= {
      set,
      previous: undefined,
      event: undefined,
      moment: undefined,
      room: ROOM,
    });
  }

  /** `now` is called only if the event is recorded, as finding a program's line is slow. */
  extend(history: History, event: ByteEvent, now: () => Moment): History {
    const set = this.sets.transition(history.set, event).next;
    const root = this.root(set.environment);
    const resting = set === root.set;
    const worthKeeping = isPartOfStory(event, resting);
    if (set === history.set && !worthKeeping) return history;
    if (resting && !worthKeeping) return root;

    const moment = now();
    const latest = this.latest[event.id];
    if (latest?.from === history && latest.moment === moment) return latest.to;
    let previous = resting ? root : history;
    // A write supersedes the same write. Of anything else done again and again, keep the first time and the last.
    const repeated = previous.event === event && previous.set === set;
    if (repeated && (event.kind === "write" || previous.previous!.set === set)) previous = previous.previous!;
    let to: History = { set, previous, event, moment, room: previous.room - 1 };
    if (to.room <= 0) to = shorten(to);
    this.latest[event.id] = { from: history, moment, to };
    return to;
  }
}
