import type { ByteEvent } from "./events.js";
import type { PathEvents } from "./route-events.js";
import type { StateSet, StateSets } from "./state-sets.js";

/** What accesses by one path can do to a byte that has some set of states. */
export interface BatchVerdict {
  /** The distances that were tried lie within this. It changes only if a cache changes its shape. */
  readonly reach: number;
  /** Reading the byte is not stale. */
  readonly fresh: boolean;
  /** No read, at any distance, changes the set. */
  readonly readsAreIdle: boolean;
  /** Only the first write of the byte itself changes the set, and reading the byte is not stale after it. */
  readonly othersAreIdle: boolean;
  /**
   * Any mix of reads and writes in the byte's own unit ends as one write would, of the byte if it was written and else
   * of a neighbour, followed by one read if the last access was a read. No read on the way is stale.
   */
  readonly orderIsIrrelevant: boolean;
  /** A write can be part of a finding's story. */
  readonly writesAreRecorded: boolean;
}

/** Works out from the rules when accesses can be summed up in a batch with no change to any verdict. */
export class BatchRules {
  /** By the path's write event, then by set. */
  private readonly verdicts: (BatchVerdict | undefined)[][] = [];

  constructor(private readonly sets: StateSets) {}

  verdict(set: StateSet, events: PathEvents): BatchVerdict {
    const known = (this.verdicts[events.write.id] ??= []);
    const verdict = known[set.id];
    return verdict?.reach === events.reach ? verdict : (known[set.id] = this.judge(set, events));
  }

  private judge(set: StateSet, { reach, write, reads, nearbyWrites }: PathEvents): BatchVerdict {
    const [read, nearby] = [reads[0]!, nearbyWrites[0]!];
    const after = (from: StateSet, event: ByteEvent): StateSet => this.sets.transition(from, event).next;
    const isFresh = (from: StateSet): boolean => !this.sets.transition(from, read).stale;
    const areIdle = (from: StateSet, events: readonly ByteEvent[]): boolean =>
      events.every((event) => after(from, event) === from);

    const written = after(set, write);
    const dirtied = after(set, nearby);
    const leadsTo = (from: StateSet, afterNearby: StateSet): boolean =>
      areIdle(after(from, read), [read]) &&
      [from, after(from, read)].every(
        (state) => isFresh(state) && after(state, write) === written && after(state, nearby) === afterNearby,
      );
    return {
      reach,
      fresh: isFresh(set),
      readsAreIdle: areIdle(set, reads),
      othersAreIdle:
        areIdle(set, [...reads, ...nearbyWrites]) &&
        areIdle(written, [write, ...reads, ...nearbyWrites]) &&
        isFresh(written),
      orderIsIrrelevant: leadsTo(set, dirtied) && leadsTo(dirtied, dirtied) && leadsTo(written, written),
      writesAreRecorded: written !== this.sets.resting(set.environment) || dirtied !== written,
    };
  }
}
