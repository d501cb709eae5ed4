import type { CacheEngine } from "@cache-device/core/model";
import type { Act, OldLine, StaleRead } from "../analysis/one-timing/stale-read.js";
import type { CallNames } from "./call-names.js";
import type { Subject } from "./subject.js";

/** A stale read with one cause. */
export type ReadWith<Cause extends StaleRead["cause"]> = Extract<StaleRead, { cause: Cause }>;

/** Where the write that dirtied a line went: to the stale bytes, beside them, outside the transfer, or to other data. */
export type Culprit = "same-bytes" | "same-buffer" | "other-field" | "other-data";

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

/** One operation of a fix, on the alias that an access used. */
interface Maintenance {
  /** The bytes, for a sentence. */
  readonly name: string;
  /** The same, saying how much of them. */
  readonly all: string;
  /** The caches, in the order that works. */
  readonly caches: string;
  /** `, with CALL` in the program's own words, or nothing. */
  readonly withCall: string;
}

/**
 * What to change so that a read is never stale. A fix names every level that needs maintenance, and not only the
 * one that held the byte in this timing, so that following it does not just move the finding one level out.
 */
export class Fixes {
  /** What the calls that the fix has named need in order to work. */
  readonly caveats = new Set<string>();
  private readonly writer: string;

  constructor(
    private readonly read: StaleRead,
    private readonly subject: Subject,
    private readonly callNames: CallNames,
  ) {
    this.writer = read.writer?.master.name ?? "a master";
  }

  notFlushed({ cache, caches, locked, reader, writer }: ReadWith<"not-flushed">): string {
    const isCovered = this.subject.stillPasses(writer, cache);
    const holders = this.writeBackCaches(writer, cache, (other) => isCovered && caches.includes(other));
    const { name, all, caches: order, withCall } = this.maintain("flush", holders, writer);
    if (locked) return unlock(name, cache, "flush", holders.length > 1 ? ` from ${order}` : "");
    const flush = `Flush ${all} from ${order}`;
    if (!isCovered)
      return `${flush} before ${holders.length > 1 ? cache.name : "the cache"} is switched off or stops covering it${withCall}.`;
    if (isDevice(reader)) {
      const composer = this.composer(
        withCall,
        ` Preparing a to-device transfer${onCpuOf(writer, holders)} does that.`,
      );
      return `${flush} after the last write and before ${reader.master.name} starts${withCall}.${composer}`;
    }
    const readersOwn = caches.filter((other) => !this.subject.stillPasses(writer, other)).reverse();
    const isAlias = reader.kind === "read" && reader.master === writer?.master;
    const stale = isAlias ? caches.toReversed() : readersOwn;
    const when = isAlias ? "before reading it through another address" : `after ${this.writer} writes it`;
    if (stale.length === 0) return `${flush} ${when}${withCall}.`;
    const invalidate = this.maintain("invalidate", stale, reader);
    const what = invalidate.name === name ? "it" : invalidate.name;
    return `${flush} ${when}${withCall}. Then invalidate ${what} in ${invalidate.caches}${invalidate.withCall}.`;
  }

  /** With `mayBeDirty`, some other timing has the line dirty under the write, which an invalidate does not cure. */
  notInvalidated(
    { lines, caches, reader, writer, writeStamp }: ReadWith<"not-invalidated">,
    line: OldLine,
    mayBeDirty: boolean,
  ): string {
    if (line.foreign && !line.locked) return remapped(line.cache.name);
    const below = line.source?.cache;
    const refilled = line.filled !== undefined && line.filled.stamp >= writeStamp;
    // The write was still on its way to that level, where an invalidate would lose it.
    if (!line.locked && refilled && (!below || passes(writer, below))) {
      const { name, withCall } = this.maintain("invalidate", [line.cache], reader);
      return `Invalidate ${name} in ${line.cache.name} after the write has been flushed to ${below?.name ?? "memory"}, not before${withCall}.`;
    }

    const holders = caches.filter(
      (cache) => !this.subject.stillPasses(writer, cache) || lines.some((old) => old.cache === cache),
    );
    const { name, all, caches: order, withCall } = this.maintain("invalidate", holders.toReversed(), reader);
    if (line.locked) return unlock(name, line.cache, "invalidate", holders.length > 1 ? ` in ${order}` : "");
    const after = isDevice(writer) ? `after ${this.writer} has finished` : "after the write";
    const invalidate = `${all} in ${order} ${after}${withCall}`;
    const dirty =
      lines.some((old) => old.dirty) || (mayBeDirty && isDevice(writer) && reader.kind === "read");
    const flush = dirty ? this.maintain("flush", holders, reader) : undefined;
    let fix = flush
      ? `Flush ${flush.name} from ${flush.caches} before ${this.writer} writes it${flush.withCall}, and invalidate ${invalidate}.`
      : `Invalidate ${invalidate}.`;
    // The composer leaves instruction caches alone.
    if (isDevice(writer) && reader.kind === "read") {
      const calls = dirty ? "Preparing and completing" : "Completing";
      fix += this.composer(
        withCall,
        ` ${calls} a from-device transfer${onCpuOf(reader, holders)} does that.`,
      );
    }
    if (!refilled && line.filled?.act.kind === "prefetch")
      fix += ` Invalidating beforehand is not enough, since ${line.filled.act.master.name} may prefetch.`;
    return fix;
  }

  overwritten(
    { cache, dirtied, reader, writer, writeStamp }: ReadWith<"overwritten">,
    culprit: Culprit,
  ): string {
    const holders = this.writeBackCaches(dirtied?.act, cache, (other) =>
      this.subject.stillPasses(writer, other),
    );
    const lineSize = Math.max(...holders.map((holder) => holder.lineSize));
    if (culprit === "other-data") return `Put ${inOwnLines(this.subject.nameIn(reader), lineSize)}`;
    if (culprit === "other-field")
      return `Put ${inOwnLines(`the part of ${this.subject.nameIn(reader)} that ${this.writer} writes`, lineSize)}`;

    let inTurn: string;
    if (!isDevice(writer) && dirtied && dirtied.stamp > writeStamp) {
      const { name, caches, withCall } = this.maintain("invalidate", holders.toReversed(), dirtied.act);
      inTurn = `Once ${this.writer}'s write is in memory, invalidate ${name} in ${caches} before ${dirtied.act.master.name} writes it${withCall}.`;
    } else {
      const { name, caches, withCall } = this.maintain("flush", holders, dirtied?.act);
      const composer = this.composer(
        withCall,
        `, as preparing a from-device transfer${onCpuOf(dirtied?.act, holders)} does`,
      );
      inTurn = isDevice(writer)
        ? `Flush ${name} from ${caches} before ${this.writer} starts${withCall}${composer}, and do not write to it until the transfer is complete.`
        : `Flush ${name} from ${caches} before ${this.writer} writes it${withCall}.`;
    }
    if (culprit === "same-bytes") return inTurn;
    return `${inTurn} If both must write at once, put ${inOwnLines("each part", lineSize)}`;
  }

  /** `neighbour` shares the line. If the stale bytes were a `bystander`, the invalidate did not ask for them. */
  discarded(
    { cache, reader, writer }: ReadWith<"discarded">,
    neighbour: string | undefined,
    bystander: boolean,
  ): string {
    if (isDevice(writer))
      return `Remove the invalidate, or flush ${this.subject.nameIn(reader)} before it: ${this.writer} writes through ${cache.name}, so a transfer needs none.`;
    const holders = this.writeBackCaches(writer, cache, () => false);
    const lineSize = Math.max(...holders.map((holder) => holder.lineSize));
    if (bystander) return `Put ${inOwnLines(neighbour ?? "the invalidated range", lineSize)}`;
    const { name, caches, withCall } = this.maintain("flush", holders, writer);
    const flush = `Flush ${name} from ${caches} right after ${this.writer} writes it, before any transfer or invalidate${withCall}.`;
    if (neighbour === undefined) return flush;
    return `${flush} If the invalidate is only meant for ${neighbour}, put ${inOwnLines("that buffer", lineSize)}`;
  }

  private maintain(
    operation: "flush" | "invalidate",
    caches: readonly CacheEngine[],
    act = this.read.reader,
  ): Maintenance {
    const spelling = this.callNames.spell(operation, caches, this.subject.byteOf(act));
    for (const caveat of spelling?.caveats ?? []) this.caveats.add(caveat);
    const name = this.subject.nameToMaintain(act);
    const part = spelling?.isPart ? `each transfer's part of ${name}` : undefined;
    return {
      name: part ?? name,
      all: part ?? `all of ${name}`,
      caches: inOrder(caches),
      withCall: spelling ? `, ${part ? "here " : ""}with ${spelling.calls}` : "",
    };
  }

  /** Words on the DMA composer, unless the fix has named a call or the program cannot have one. */
  private composer(withCall: string, words: string): string {
    return withCall === "" && this.callNames.hasComposer ? words : "";
  }

  /** `cache` and the other levels in which a master's write can stay, inner first, but for those that are `shared`. */
  private writeBackCaches(
    act: Act | undefined,
    cache: CacheEngine,
    shared: (cache: CacheEngine) => boolean,
  ): CacheEngine[] {
    const others = this.subject
      .hopsOf(act)
      .filter((hop) => hop.cache !== cache && hop.policy.writeBack && !shared(hop.cache))
      .map((hop) => hop.cache);
    const path = act?.master.description.path ?? [];
    return [...others, cache].sort((a, b) => path.indexOf(a.name) - path.indexOf(b.name));
  }
}

export function remapped(cache: string): string {
  return `Flush the range before remapping it, and invalidate it in ${cache} afterwards.`;
}

function unlock(subject: string, { name }: CacheEngine, operation: string, levels: string): string {
  return `Unlock ${subject} in ${name}, then ${operation} it${levels}: a locked line ignores maintenance.`;
}
