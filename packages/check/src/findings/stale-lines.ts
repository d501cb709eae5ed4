import type { AddressRange, SourceLocation } from "@cache-device/core";
import type { Activity, Transfer } from "@cache-device/core/model";
import type { BufferIndex, PlacedBuffer } from "./buffer-index.js";
import type { Entry, FindingLog, LogRecord } from "./finding-log.js";
import { overlaps } from "./physical-ranges.js";

/** Words a finding for some physical bytes. `step` is the size of each read, if a loop reads them in several. */
export type Describe = (bytes: AddressRange, step?: number) => Entry;

/** A stale read that has been reported. */
interface Reported {
  readonly record: LogRecord;
  readonly describe: Describe;
  readonly buffer: PlacedBuffer | undefined;
  bytes: AddressRange;
  /** The latest transfer that it was counted for. */
  transfer: Transfer | undefined;
}

/** A line such as one in `memcpy`, or the one that starts every DMA stream, can be where several bugs show. */
const MAX_FINDINGS_PER_LINE = 4;

const lineOf = (location: SourceLocation | undefined): string =>
  `${location?.file ?? ""}\n${location?.line ?? 0}`;

/**
 * Decides which stale reads are one finding. A line has one, which grows while a transfer or a program's loop goes on
 * through a buffer. In a program, a line has another for another buffer that other callers or a transfer led it to.
 */
export class StaleLines {
  private readonly byLine = new Map<string, Reported[]>();
  private readonly byLocation = new Map<SourceLocation | undefined, Reported>();

  constructor(
    private readonly activity: Activity,
    private readonly buffers: BufferIndex,
    private readonly log: FindingLog,
  ) {}

  /** Counts a read as part of an earlier finding, if it belongs to one. */
  recount(location: SourceLocation | undefined, bytes: AddressRange): boolean {
    const known = this.find(location, bytes.base);
    if (!known) return false;
    const { transfer, program, callNumber } = this.activity;
    const hasGrown = (transfer ?? program) !== undefined && grow(known, bytes);
    if (hasGrown) known.record.entry = known.describe(known.bytes, transfer ? undefined : bytes.size);
    if (hasGrown) this.announce(bytes);
    // An engine that is started for each item is still at the same work.
    if (!transfer || !(hasGrown || transfer === known.transfer))
      known.record.countOnce(transfer ? undefined : callNumber);
    known.transfer = transfer;
    return true;
  }

  add(location: SourceLocation | undefined, bytes: AddressRange, describe: Describe): void {
    const { transfer, callNumber } = this.activity;
    this.announce(bytes);
    const record = this.log.append(describe(bytes), callNumber);
    const reported = { record, describe, buffer: this.buffers.at(bytes.base), bytes, transfer };
    this.byLine.set(lineOf(location), [...(this.byLine.get(lineOf(location)) ?? []), reported]);
    this.byLocation.set(location, reported);
  }

  private announce(bytes: AddressRange): void {
    for (const observer of this.activity.observers) observer.staleRead?.(bytes);
  }

  private find(location: SourceLocation | undefined, physical: number): Reported | undefined {
    const { transfer, program } = this.activity;
    const latest = this.byLocation.get(location);
    if (latest && (!transfer || !program || (latest.buffer && overlaps(latest.buffer, physical, 1))))
      return latest;
    const known = this.byLine.get(lineOf(location));
    if (!known) return undefined;
    const name = this.buffers.at(physical)?.name;
    const isFull = !program || known.length === MAX_FINDINGS_PER_LINE;
    const found = known.find(({ buffer }) => buffer?.name === name) ?? (isFull ? known[0] : undefined);
    if (found) this.byLocation.set(location, found);
    return found;
  }
}

/** Adds bytes to a finding's, if they come just before or after them in the same buffer. */
function grow(known: Reported, { base, size }: AddressRange): boolean {
  const { bytes, buffer } = known;
  if (buffer && !overlaps(buffer, base, 1)) return false;
  const [start, end] = [Math.min(base, bytes.base), Math.max(base + size, bytes.base + bytes.size)];
  if (end - start === bytes.size || end - start > bytes.size + size) return false;
  known.bytes = { base: start, size: end - start };
  return true;
}
