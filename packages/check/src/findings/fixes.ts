import type { CacheEngine, Hop } from "@cache-device/core/model";
import type { Act, OldLine, StaleRead } from "../analysis/one-timing/stale-read.js";

/** A stale read with one cause. */
export type ReadWith<Cause extends StaleRead["cause"]> = Extract<StaleRead, { cause: Cause }>;

const isDevice = (act: Act | undefined): boolean => act?.master.description.kind === "dma";
const passes = (act: Act | undefined, { name }: CacheEngine): boolean =>
  act?.master.description.path.includes(name) === true;
const inOrder = (caches: readonly CacheEngine[]): string => caches.map(({ name }) => name).join(" and then ");

/** The composer maintains the caches of the CPU that calls it, which matters where each has its own. */
function onCpuOf(act: Act | undefined, caches: readonly CacheEngine[]): string {
  const cpu = act?.master.name ?? "";
  return caches.some(({ name }) => name.startsWith(`${cpu}.`)) ? ` on ${cpu}` : "";
}

/** Follows "Put", for bytes that must not share a line. */
export function inOwnLines(subject: string, lineSize: number): string {
  return `${subject} in cache lines of its own (aligned and padded to ${lineSize} bytes), or in uncached memory.`;
}

/**
 * What to change so that a read is never stale. A fix names every level that needs maintenance, and not only the
 * one that held the byte in this timing, so that following it does not just move the finding one level out.
 */
export class Fixes {
  private readonly writer: string;

  constructor(
    private readonly read: StaleRead,
    private readonly subject: string,
  ) {
    this.writer = read.writer?.master.name ?? "a master";
  }

  notFlushed({ cache, caches, locked, reader, writer }: ReadWith<"not-flushed">): string {
    const { subject } = this;
    if (locked) return this.unlock(cache.name, "flush");
    const route = this.hopsThrough(writer, cache);
    const holders = this.writeBackCaches(writer, cache, (other) => caches.includes(other));
    const flush = `Flush all of ${subject} from ${inOrder(holders)}`;
    if (isDevice(reader)) {
      return (
        `${flush} after the last write and before ${reader.master.name} starts. ` +
        `Preparing a to-device transfer${onCpuOf(writer, holders)} does that.`
      );
    }
    if (reader.kind === "read" && reader.master === writer?.master) {
      return route
        ? `${flush} before reading it through another address.`
        : `${flush} before the cache is switched off or stops covering it.`;
    }
    const readersOwn = caches.filter((other) => !route?.some((hop) => hop.cache === other)).reverse();
    const invalidate = readersOwn.length > 0 ? ` Then invalidate it in ${inOrder(readersOwn)}.` : "";
    return `${flush} after ${this.writer} writes it.${invalidate}`;
  }

  notInvalidated(
    { lines, caches, reader, writer, writeStamp }: ReadWith<"not-invalidated">,
    line: OldLine,
  ): string {
    const { subject } = this;
    const { name } = line.cache;
    if (line.locked) return this.unlock(name, "invalidate");
    if (line.foreign) return this.remapped(name);
    const below = line.source?.cache;
    const refilled = line.filled !== undefined && line.filled.stamp >= writeStamp;
    // The write was still on its way to that level, where an invalidate would lose it.
    if (refilled && (!below || passes(writer, below)))
      return `Invalidate ${subject} in ${name} after the write has been flushed to ${below?.name ?? "memory"}, not before.`;

    const holders = caches.filter(
      (cache) => !passes(writer, cache) || lines.some((old) => old.cache === cache),
    );
    const invalidate = `all of ${subject} in ${inOrder(holders.toReversed())}`;
    const after = isDevice(writer) ? `after ${this.writer} has finished` : "after the write";
    const dirty = lines.some((old) => old.dirty);
    const sentences = [
      dirty
        ? `Flush ${subject} from ${inOrder(holders)} before ${this.writer} writes it, and invalidate ${invalidate} ${after}.`
        : `Invalidate ${invalidate} ${after}.`,
    ];
    // The composer leaves instruction caches alone.
    if (isDevice(writer) && reader.kind === "read") {
      const calls = dirty ? "Preparing and completing" : "Completing";
      sentences.push(`${calls} a from-device transfer${onCpuOf(reader, holders)} does that.`);
    }
    if (!refilled && line.filled?.act.kind === "prefetch")
      sentences.push(
        `Invalidating beforehand is not enough, since ${line.filled.act.master.name} may prefetch.`,
      );
    return sentences.join(" ");
  }

  /** `culprit` is where the write that dirtied the line went: to the stale bytes, beside them, or to other data. */
  overwritten(
    { cache, dirtied, writer, writeStamp }: ReadWith<"overwritten">,
    culprit: "same-bytes" | "same-buffer" | "other-data",
  ): string {
    const { subject } = this;
    const holders = this.writeBackCaches(dirtied?.act, cache, (other) => passes(writer, other));
    const lineSize = Math.max(...holders.map((holder) => holder.lineSize));
    if (culprit === "other-data") return `Put ${inOwnLines(subject, lineSize)}`;

    const flush = `Flush ${subject} from ${inOrder(holders)} before ${this.writer}`;
    let inTurn = `${flush} writes it.`;
    if (isDevice(writer)) {
      inTurn =
        `${flush} starts, as preparing a from-device transfer${onCpuOf(dirtied?.act, holders)} does, ` +
        "and do not write to it until the transfer is complete.";
    } else if (dirtied && dirtied.stamp > writeStamp) {
      inTurn =
        `Once ${this.writer}'s write is in memory, invalidate ${subject} in ${inOrder(holders.toReversed())} ` +
        `before ${dirtied.act.master.name} writes it.`;
    }
    if (culprit === "same-bytes") return inTurn;
    return `${inTurn} If both must write at once, put ${inOwnLines("each part", lineSize)}`;
  }

  /** `neighbour` shares the line. If the stale bytes were a `bystander`, the invalidate did not ask for them. */
  discarded(
    { cache, writer }: ReadWith<"discarded">,
    neighbour: string | undefined,
    bystander: boolean,
  ): string {
    const { subject } = this;
    if (isDevice(writer))
      return `Remove the invalidate, or flush ${subject} before it: ${this.writer} writes through ${cache.name}, so a transfer needs none.`;
    const holders = this.writeBackCaches(writer, cache, () => false);
    const lineSize = Math.max(...holders.map((holder) => holder.lineSize));
    if (bystander) return `Put ${inOwnLines(neighbour ?? "the invalidated range", lineSize)}`;
    const flush = `Flush ${subject} from ${inOrder(holders)} right after ${this.writer} writes it, before any transfer or invalidate.`;
    if (neighbour === undefined) return flush;
    return `${flush} If the invalidate is only meant for ${neighbour}, put ${inOwnLines("that buffer", lineSize)}`;
  }

  remapped(cache: string): string {
    return `Flush the range before remapping it, and invalidate it in ${cache} afterwards.`;
  }

  private unlock(cache: string, operation: string): string {
    return `Unlock ${this.subject} in ${cache}, then ${operation} it: a locked line ignores maintenance.`;
  }

  /** The way by which a master now reaches the stale byte through a cache, if it has one. */
  private hopsThrough(act: Act | undefined, cache: CacheEngine): readonly Hop[] | undefined {
    const { physical } = this.read;
    return act?.master
      .memoryRoutes()
      .find(
        ({ start, end, physicalOffset, hops }) =>
          physical >= start + physicalOffset &&
          physical < end + physicalOffset &&
          hops.some((hop) => hop.cache === cache),
      )?.hops;
  }

  /** `cache` and the other levels in which a master's write can stay, inner first, but for those that are `shared`. */
  private writeBackCaches(
    act: Act | undefined,
    cache: CacheEngine,
    shared: (cache: CacheEngine) => boolean,
  ): CacheEngine[] {
    const hops = this.hopsThrough(act, cache)?.filter(
      (hop) => hop.cache === cache || (hop.policy.writeBack && !shared(hop.cache)),
    );
    return hops?.map((hop) => hop.cache) ?? [cache];
  }
}
