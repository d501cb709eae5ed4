import type { SourceLocation } from "@cache-device/core";
import { hex, type Diagnostic } from "@cache-device/core/model";
import type { Finding, FindingLocation, StackFrame } from "./finding.js";
import { withContext, type FindingContext, type ContextHints } from "./context.js";

/** A diagnostic, with what only the checker adds. */
export interface Entry extends Diagnostic, Pick<Finding, "cause" | "buffer" | "witness">, ContextHints {
  /** Revises the fix by what has happened since. */
  readonly laterFix?: ((fix: string) => string) | undefined;
}

/** A line has at most one finding of these kinds for each buffer, however its addresses and values vary. */
const ONCE_PER_LINE = ["possible-stale-read", "bus-fault", "expectation", "driver-error"];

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
    laterFix,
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
      fix: fix !== undefined && laterFix ? laterFix(fix) : fix,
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

function keyOf(kind: string, location: SourceLocation | undefined, message: string, buffer?: string): string {
  const detail = ONCE_PER_LINE.includes(kind) ? (buffer ?? "") : message.replace(/0x[\da-f]{8,}/g, "");
  return `${kind}\n${location?.file ?? ""}\n${location?.line ?? 0}\n${detail}`;
}

/** A finding in the log, which later reads may count again or add bytes to. */
export class LogRecord {
  count = 1;

  constructor(
    public entry: Entry,
    readonly context: FindingContext | undefined,
    private call: number | undefined,
  ) {}

  /** Counts it again, unless it was counted for the same call. */
  countOnce(call: number | undefined): void {
    if (call === undefined || call !== this.call) this.count++;
    this.call = call;
  }
}

/** Collects findings. A line in a loop is reported once, with a count. */
export class FindingLog {
  private readonly records = new Set<LogRecord>();
  private readonly byKey = new Map<string, LogRecord>();

  constructor(private readonly captureContext: (entry: Entry) => FindingContext | undefined) {}

  /** Adds a finding, or counts the one like it that its line already has. */
  add(entry: Entry, call?: number): void {
    const key = keyOf(entry.kind, entry.location, entry.message, entry.buffer);
    const known = this.byKey.get(key);
    if (known) known.countOnce(call);
    else this.byKey.set(key, this.append(entry, call));
  }

  /** Adds a finding whatever its line already has. */
  append(entry: Entry, call?: number): LogRecord {
    const record = new LogRecord(entry, this.captureContext(entry), call);
    this.records.add(record);
    return record;
  }

  remove(kind: string, location: SourceLocation | undefined): void {
    const key = keyOf(kind, location, "");
    const record = this.byKey.get(key);
    if (record) this.records.delete(record);
    this.byKey.delete(key);
  }

  /** In the order in which they first happened. */
  findings(): Finding[] {
    return [...this.records].map(({ entry, context, count }) =>
      withContext(toFinding(entry, count), context),
    );
  }
}
