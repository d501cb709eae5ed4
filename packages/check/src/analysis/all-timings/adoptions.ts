import { historyOf } from "./cells.js";
import type { ByteEvent, Events } from "./events.js";
import type { History, Moment } from "./history.js";
import type { Settings } from "./settings-log.js";
import type { Shadow } from "./shadow.js";
import type { Remap } from "./topology.js";

/** After a remap, a cached line of one byte may stand in front of the `size` bytes at `physical`. */
export interface Adoption {
  readonly physical: number;
  readonly size: number;
  readonly event: ByteEvent;
  readonly donor: NonNullable<Moment["donor"]>;
}

function adoptEventOf(
  { set }: History,
  { from, to, returning }: Remap,
  events: Events,
): ByteEvent | undefined {
  const held = set.states
    .flatMap(({ copies }) => copies.filter((copy) => copy.holder === from && copy.distance === 0))
    .map(({ dirty, locked, origin = 0 }) => ({
      dirty,
      locked,
      origin: origin + (to.tagOffset - from.tagOffset),
    }))
    // A line that comes home unwritten is still known to its own bytes.
    .filter(({ origin }) => !returning || origin !== 0);
  const distinct = new Map(held.map((line) => [[line.dirty, line.locked, line.origin].join(), line]));
  const conditions = [...distinct.keys()].sort().map((key) => distinct.get(key)!);
  return conditions.length > 0 ? events.of({ kind: "adopt", holder: to, conditions }) : undefined;
}

/** The lines that a remap may hand over. Ask before the shadow has the new routes. */
export function adoptionsOf(remap: Remap, settings: Settings, shadow: Shadow, events: Events): Adoption[] {
  const { start, end, from, to } = remap;
  const adoptions: Adoption[] = [];
  const known = new Map<History, ByteEvent | undefined>();
  for (let physical = start; physical < end; physical += from.lineSize) {
    const history = historyOf(shadow.peek(physical), 0);
    if (!known.has(history)) known.set(history, adoptEventOf(history, remap, events));
    const event = known.get(history);
    if (!event) continue;
    adoptions.push({
      physical: physical + from.tagOffset - to.tagOffset,
      size: to.lineSize,
      event,
      donor: { history, physical, holder: from, settings },
    });
  }
  return adoptions;
}
