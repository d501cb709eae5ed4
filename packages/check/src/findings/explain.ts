import { alignDown, intersect, type Activity, type DiagnosticNote } from "@cache-device/core/model";
import type { BufferIndex, PlacedBuffer } from "./buffer-index.js";
import type { FilledLine, StaleRead } from "../analysis/one-timing/stale-read.js";
import type { CallNames } from "./call-names.js";
import { Fixes, remapped, type Culprit, type ReadWith } from "./fixes.js";
import type { RecentMoves } from "./recent-moves.js";
import { Subject } from "./subject.js";
import type { WitnessLocation } from "../witness/prove.js";

/** A stale read in words. */
export interface Explanation {
  /** Follows "cpu0 can read stale bytes of rx: ". */
  readonly reason: string;
  readonly story: readonly DiagnosticNote[];
  readonly fix: string;
}

/** What is known of the program whose read is being explained. The read itself may come from a replay. */
export interface Surroundings {
  readonly activity: Activity;
  readonly buffers: BufferIndex;
  readonly moves: RecentMoves;
  readonly callNames: CallNames;
}

/** An eviction or prefetch has no line in the program, so it is told as coming before or after one. */
function hardwareNote(
  location: WitnessLocation | undefined,
  possible: string,
  actual: string,
): DiagnosticNote {
  const side = location?.hardwareEvent;
  return { location, message: side ? `${side} this, ${possible}` : actual };
}

class Explainer {
  readonly fixes: Fixes;
  private readonly buffers: BufferIndex;
  private readonly byte: Subject;
  /** The bytes, as their writer knows them. */
  private readonly subject: string;
  private readonly writer: string;

  constructor(
    private readonly read: StaleRead,
    private readonly surroundings: Surroundings,
  ) {
    const { buffers, callNames } = surroundings;
    this.buffers = buffers;
    this.byte = new Subject(read.physical, buffers);
    this.subject = this.byte.nameIn(read.writer ?? read.reader);
    this.writer = read.writer?.master.name ?? "a master";
    this.fixes = new Fixes(read, this.byte, callNames);
  }

  notFlushed(read: ReadWith<"not-flushed">): Explanation {
    const { name } = read.cache;
    const gone = this.byte.stillPasses(read.writer, read.cache)
      ? ""
      : ", which is off or no longer covers it";
    return {
      reason: `the latest write is still in ${read.locked ? "a locked line of " : ""}${name}${gone}`,
      story: this.writeNote(`, and the new bytes stay in ${name}`),
      fix: this.fixes.notFlushed(read),
    };
  }

  notInvalidated(read: ReadWith<"not-invalidated">, mayBeDirty: boolean): Explanation {
    const [line] = read.lines;
    if (!line) {
      return {
        reason: "the latest write never reached memory",
        story: this.writeNote(""),
        fix: `Flush ${this.subject} after writing it.`,
      };
    }
    const cache = line.cache.name;
    const fix = this.fixes.notInvalidated(read, line, mayBeDirty);
    if (line.foreign) {
      const reason = `${cache} still holds the page that was mapped there before`;
      return { reason, story: this.fillNote(line, ""), fix };
    }
    const refilled = line.filled !== undefined && line.filled.stamp >= read.writeStamp;
    if (!refilled) {
      const story = [...this.fillNote(line, ""), ...this.writeNote(`, which ${cache} does not see`)];
      return { reason: `${cache} still holds the old line`, story, fix };
    }

    // The line came in after the write, so the level below it was behind.
    const outer = line.source;
    const source = outer?.cache.name ?? "memory";
    const story = [
      ...(outer ? this.fillNote(outer, "") : []),
      ...this.writeNote(""),
      ...this.fillNote(line, ` from ${source}, which lacks that write`),
    ];
    return { reason: `${cache} took the old line from ${source}`, story, fix };
  }

  overwritten(read: ReadWith<"overwritten">): Explanation {
    if (read.foreign) return this.overwrittenAfterRemap(read);
    const { cache, dirtied, evicted, location, physical, writeStamp } = read;
    const beside = dirtied !== undefined && !intersect(dirtied.range, { base: physical, size: 1 });
    const other = beside ? this.buffers.at(dirtied.range.base) : undefined;
    const culprit = beside ? this.culpritBeside(dirtied.range.base, other) : "same-bytes";
    const named = culprit === "other-data" ? other?.name : undefined;
    const what = beside
      ? `${named ?? "other bytes"} in the same line`
      : this.byte.nameIn(dirtied?.act ?? read.reader);
    const dirtying = dirtied
      ? [
          {
            location: dirtied.act.location,
            message: `${dirtied.act.master.name} writes ${what}, which leaves the line dirty in ${cache.name}`,
          },
        ]
      : [];
    const writes =
      dirtied && dirtied.stamp > writeStamp
        ? [...this.writeNote(""), ...dirtying]
        : [...dirtying, ...this.writeNote("")];
    const landing = "the whole line, over the new bytes";
    const last = hardwareNote(
      location,
      `${cache.name} may evict ${landing}`,
      `${cache.name} ${evicted ? "evicts" : "writes back"} ${landing}`,
    );
    return {
      reason: `a dirty line from ${cache.name} lands on what ${this.writer} wrote`,
      story: [...writes, last],
      fix: this.fixes.overwritten(read, culprit),
    };
  }

  discarded(read: ReadWith<"discarded">): Explanation {
    if (read.by !== "invalidate") return this.neverWrittenBack(read);
    const { cache, location, requested, address, physical } = read;
    const line = { base: alignDown(physical, cache.lineSize), size: cache.lineSize };
    const neighbours = this.buffers.within(line).filter((buffer) => buffer !== this.buffers.at(physical));
    const { activity, moves } = this.surroundings;
    if (read.sweeps && activity.program && read.writer?.master.description.kind === "cpu")
      return this.swept(read);
    const named = requested && intersect({ ...requested, base: requested.base + physical - address }, line);
    // A program that writes to the registers names whole lines, so it is taken to mean what a device has moved.
    const moved =
      activity.program && (named?.size ?? line.size) === line.size
        ? moves.at(line.base, line.size)
        : undefined;
    const asked = moved && !moves.at(physical) ? intersect(moved, line) : named;
    const bystander = asked !== undefined && !intersect(asked, { base: physical, size: 1 });
    const target = bystander ? asked : line;
    const neighbour = neighbours.find((buffer) => intersect(buffer, target));
    const story = [
      ...this.writeNote(`, and the new bytes stay in ${cache.name}`),
      {
        location,
        message: `${cache.name} drops the whole line${bystander ? `, ${this.subject} included,` : ""} without writing it back`,
      },
    ];
    return {
      reason: `an invalidate of ${cache.name} throws the latest write away`,
      story,
      fix: this.fixes.discarded(read, neighbour?.name, bystander),
    };
  }

  /** What a write to another byte of the line went to. In a program's structure, a field may never be transferred. */
  private culpritBeside(physical: number, buffer: PlacedBuffer | undefined): Culprit {
    const { activity, moves } = this.surroundings;
    if (buffer !== this.buffers.at(this.read.physical)) return "other-data";
    const isField = activity.program && moves.at(this.read.physical) && !moves.at(physical);
    return isField ? "other-field" : "same-buffer";
  }

  /** No alignment and no flush of one variable helps, as any other may be dirty next time. */
  private swept({ cache: { name }, location }: ReadWith<"discarded">): Explanation {
    return {
      reason: `an invalidate of all of ${name} throws the latest write away`,
      story: [
        ...this.writeNote(`, and the new bytes stay in ${name}`),
        { location, message: `${name} drops every line without writing it back` },
      ],
      fix: `Invalidate only the buffer that a device has written, or else flush and invalidate ${name} in one operation. To invalidate all of it loses every write that it holds, those to the stack too.`,
    };
  }

  private overwrittenAfterRemap({ cache, dirtied, location }: ReadWith<"overwritten">): Explanation {
    const dirtying = dirtied && {
      location: dirtied.act.location,
      message: `${dirtied.act.master.name} writes to another page, which leaves the line dirty in ${cache.name}`,
    };
    const landing = "to the page that is mapped there now";
    const last = hardwareNote(
      location,
      `${cache.name} may evict it ${landing}`,
      `${cache.name} writes it ${landing}`,
    );
    return {
      reason: `a dirty line from before a remap lands there from ${cache.name}`,
      story: [...(dirtying ? [dirtying] : []), last],
      fix: remapped(cache.name),
    };
  }

  private neverWrittenBack({ cache: { name }, location, by }: ReadWith<"discarded">): Explanation {
    const write = this.writeNote(`, and the new bytes stay in ${name}`);
    if (by === "mark-clean") {
      return {
        reason: `${name} was told to forget that the latest write is dirty`,
        story: [...write, { location, message: `${name} marks the line clean without writing it back` }],
        fix: `Write ${this.subject} back instead: this cache's "clean" writes nothing to memory.`,
      };
    }
    const nowhere = "the line while no memory is mapped there";
    return {
      reason: `${name} loses the latest write while its page is unmapped`,
      story: [
        ...write,
        hardwareNote(location, `${name} may evict ${nowhere}`, `${name} writes back ${nowhere}`),
      ],
      fix: remapped(name),
    };
  }

  private writeNote(consequence: string): DiagnosticNote[] {
    const { writer } = this.read;
    return writer
      ? [{ location: writer.location, message: `${this.writer} writes ${this.subject}${consequence}` }]
      : [];
  }

  private fillNote({ cache, filled }: FilledLine, origin: string): DiagnosticNote[] {
    if (!filled) return [];
    const { master, kind, location } = filled.act;
    const into = `the line into ${cache.name}${origin}`;
    const actual =
      kind === "prefetch"
        ? `${master.name} prefetches ${into}`
        : `a ${kind} by ${master.name} brings ${into}`;
    return [hardwareNote(location, `${master.name} may prefetch ${into}`, actual)];
  }
}

function explainCause(explainer: Explainer, read: StaleRead, mayBeDirty: boolean): Explanation {
  switch (read.cause) {
    case "not-flushed":
      return explainer.notFlushed(read);
    case "not-invalidated":
      return explainer.notInvalidated(read, mayBeDirty);
    case "overwritten":
      return explainer.overwritten(read);
    case "discarded":
      return explainer.discarded(read);
  }
}

/** With `mayBeDirty`, the fix also allows for another timing, in which the line is dirty under the write. */
export function explain(read: StaleRead, surroundings: Surroundings, mayBeDirty = false): Explanation {
  const explainer = new Explainer(read, surroundings);
  const explanation = explainCause(explainer, read, mayBeDirty);
  return { ...explanation, fix: [explanation.fix, ...explainer.fixes.caveats].join(" ") };
}
