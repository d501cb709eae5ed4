import type { SourceLocation } from "@cache-device/core";
import { hex, type Diagnostic } from "@cache-device/core/model";
import type { Finding, FindingLocation, StackFrame } from "./finding.js";
import { withContext, type FindingContext, type ContextHints } from "./context.js";

/** A diagnostic, with what only the checker adds. */
export type Entry = Diagnostic & Pick<Finding, "cause" | "buffer" | "witness"> & ContextHints;

/** A line has at most one finding of these kinds, however its addresses and values vary. */
const ONCE_PER_LINE = ["stale-read", "possible-stale-read", "bus-fault", "expectation", "driver-error"];

function placeOf(location: SourceLocation | undefined): FindingLocation {
  const { file = "", line = 0, column } = location ?? {};
  return { file, line, ...(column !== undefined && { column }) };
}

function stackOf(location: SourceLocation | undefined): StackFrame[] {
  const frames: StackFrame[] = [];
  for (let frame = location; frame; frame = frame.caller)
    frames.push({ ...placeOf(frame), ...(frame.function && { function: frame.function }) });
  return frames;
}

function toFinding(
  {
    kind,
    severity,
    location,
    master,
    address,
    size,
    buffer,
    cause,
    message,
    fix,
    related = [],
    witness,
  }: Entry,
  count: number,
): Finding {
  const finding = {
    ...{
      kind,
      severity,
      ...placeOf(location),
      master,
      address: address === undefined ? undefined : hex(address),
      size,
      buffer,
      cause,
      message,
      fix,
    },
    related: related.map((note) => ({ ...placeOf(note.location), message: note.message })),
    count,
    stack: (location?.caller ?? location?.function) ? stackOf(location) : undefined,
    witness,
  };
  return Object.fromEntries(
    Object.entries(finding).filter(([, value]) => value !== undefined),
  ) as unknown as Finding;
}

function keyOf(kind: string, location: SourceLocation | undefined, message: string): string {
  const detail = ONCE_PER_LINE.includes(kind) ? "" : message.replace(/0x[\da-f]{8,}/g, "");
  return `${kind}\n${location?.file ?? ""}\n${location?.line ?? 0}\n${detail}`;
}

/** Collects findings. A line in a loop is reported once, with a count. */
export class FindingLog {
  private readonly entries = new Map<
    string,
    {
      readonly entry: Entry;
      readonly context: FindingContext | undefined;
      count: number;
      call: number | undefined;
    }
  >();

  constructor(private readonly captureContext: (entry: Entry) => FindingContext | undefined) {}

  /** Counts the line's finding of this kind again, if it has one. One `call` counts once. */
  recount(
    kind: string,
    location: SourceLocation | undefined,
    call: number | undefined,
    message = "",
  ): boolean {
    const known = this.entries.get(keyOf(kind, location, message));
    if (!known) return false;
    if (call === undefined || call !== known.call) known.count++;
    known.call = call;
    return true;
  }

  add(entry: Entry, call?: number): void {
    const { kind, location, message } = entry;
    if (!this.recount(kind, location, call, message))
      this.entries.set(keyOf(kind, location, message), {
        entry,
        context: this.captureContext(entry),
        count: 1,
        call,
      });
  }

  remove(kind: string, location: SourceLocation | undefined): void {
    this.entries.delete(keyOf(kind, location, ""));
  }

  /** In the order in which they first happened. */
  findings(): Finding[] {
    return [...this.entries.values()].map(({ entry, context, count }) =>
      withContext(toFinding(entry, count), context),
    );
  }
}
