import type { AddressRange, Board, SourceLocation } from "@cache-device/core";
import {
  BATCH_SIZE,
  hex,
  intersect,
  type Access,
  type AccessBatch,
  type BoardObserver,
  type Diagnostic,
  type Transfer,
} from "@cache-device/core/model";
import { ByteSet } from "../support/byte-set.js";
import type { BufferIndex } from "./buffer-index.js";
import { overlaps, physicalRangesOf } from "./physical-ranges.js";

/** The memory that a transfer reads, or the memory that it writes, and how much of it is done. */
class Side {
  private readonly done = new ByteSet();

  constructor(readonly ranges: readonly AddressRange[]) {}

  finish(physical: number, size: number): void {
    if (this.ranges.length > 0) this.done.add(physical, size);
  }

  isDone(physical: number): boolean {
    return this.done.has(physical);
  }

  /** The first of `size` bytes that the transfer has yet to come to. */
  firstPending(physical: number, size: number): number | undefined {
    for (const range of this.ranges) {
      if (!overlaps(range, physical, size)) continue;
      const part = intersect(range, { base: physical, size })!;
      const pending = this.done.firstMissingIn(part.base, part.size);
      if (pending !== undefined) return pending;
    }
    return undefined;
  }
}

interface Flight {
  readonly transfer: Transfer;
  readonly source: Side;
  readonly destination: Side;
}

/** A read of a byte that a transfer had yet to write. */
interface EarlyRead {
  readonly flight: Flight;
  readonly physical: number;
  times: number;
}

/** The early reads of one line of the program, under one chain of calls. */
interface Load {
  /** The latest few, which a loop that polls will make again. */
  recent: EarlyRead[];
  /** The one to report. */
  first: EarlyRead & { readonly warning: Diagnostic };
  polls: boolean;
}

const MAX_RECENT_READS = 4;
/** A load that has read one awaited byte this often is polling, even if its loop ends for another reason. */
const READS_OF_A_POLL = 8;
/** Word-wide string and copy functions read up to this far past the bytes that they are asked for. */
const WIDEST_LOAD = 8;

/** Whether the byte did arrive later, or is still on its way. A transfer that is stopped short never writes the rest. */
function wasTooEarly({ flight: { transfer, destination }, physical }: EarlyRead): boolean {
  return destination.isDone(physical) || (transfer.hasRun && !transfer.hasEnded);
}

/** Warns when the CPU uses bytes that a running one-shot transfer has yet to write or to read. */
export class TransfersInFlight implements BoardObserver {
  private flights: readonly Flight[] = [];
  /** By their lines. A compiler may make several loads of one line, as when it peels a loop. */
  private readonly loads = new Map<string, Load>();
  private readonly keys = new WeakMap<SourceLocation, string>();
  /** The loads that are not known to poll, and may yet turn out to. */
  private suspects: readonly Load[] = [];

  constructor(
    private readonly board: Board,
    private readonly buffers: BufferIndex,
  ) {}

  transferBegan(transfer: Transfer): void {
    if (transfer.circular) return;
    const source = new Side(physicalRangesOf(transfer.master, transfer.reads));
    const destination = new Side(physicalRangesOf(transfer.master, transfer.writes));
    for (const { base, size } of [...source.ranges, ...destination.ranges])
      this.board.hardware.activity.endBatchesAt(base, size);
    this.flights = [...this.flights, { transfer, source, destination }];
    // What a load sees from now on is no longer the change that it may have been waiting for.
    for (const load of this.suspects)
      load.recent = load.recent.filter(({ physical }) => destination.firstPending(physical, 1) === undefined);
    this.suspects = this.suspects.filter(({ recent }) => recent.length > 0);
  }

  transferEnded(transfer: Transfer): void {
    this.flights = this.flights.filter((flight) => flight.transfer !== transfer);
  }

  access(access: Access): void {
    if (this.flights.length + this.suspects.length === 0) return;
    const { master, kind, address, size, route } = access;
    const physical = address + route.physicalOffset;
    if (master.description.kind !== "cpu") {
      const { transfer } = this.board.hardware.activity;
      for (const flight of this.flights)
        if (flight.transfer === transfer)
          flight[kind === "write" ? "destination" : "source"].finish(physical, size);
    } else if (kind === "write") this.judgeWrite(access, physical);
    else if (kind !== "prefetch") this.judgeRead(access, physical);
  }

  batchable({ address, route }: AccessBatch, write: boolean): boolean {
    const physical = address + route.physicalOffset;
    for (const { source, destination } of this.flights) {
      if (destination.firstPending(physical, BATCH_SIZE) !== undefined) return false;
      if (write && source.firstPending(physical, BATCH_SIZE) !== undefined) return false;
    }
    for (const load of this.suspects) if (hasRead(load, physical, BATCH_SIZE)) return false;
    return true;
  }

  /** Only now is it known which loads were polling. */
  outstanding(): Diagnostic[] {
    return [...this.loads.values()].flatMap(({ first, polls }) =>
      !polls && wasTooEarly(first) ? [first.warning] : [],
    );
  }

  /** A channel that still waits for its first request is not running: software may fill its buffer and then ask. */
  private judgeWrite(access: Access, physical: number): void {
    for (const { transfer, source } of this.flights) {
      const pending = transfer.hasRun ? source.firstPending(physical, access.size) : undefined;
      if (pending !== undefined) this.board.hardware.activity.report(this.warning(access, transfer, pending));
    }
  }

  private judgeRead(access: Access, physical: number): void {
    const { size } = access;
    for (const flight of this.flights) {
      const pending = flight.destination.firstPending(physical, size);
      if (pending === undefined || (size <= WIDEST_LOAD && flight.destination.isDone(physical))) continue;
      return this.noteEarlyRead(access, { flight, physical: pending, times: 1 });
    }
    if (!this.suspects.some((load) => hasRead(load, physical, size))) return;
    const load = this.loads.get(this.keyOfLine());
    const seesChange = ({ flight, physical: byte }: EarlyRead): boolean =>
      byte >= physical && byte < physical + size && flight.destination.isDone(byte);
    if (load?.recent.some(seesChange)) this.acquit(load);
  }

  private noteEarlyRead(access: Access, read: EarlyRead): void {
    const key = this.keyOfLine();
    const described = (): Load["first"] => ({
      ...read,
      warning: this.warning(access, read.flight.transfer, read.physical),
    });
    const load = this.loads.get(key) ?? { recent: [], first: described(), polls: false };
    this.loads.set(key, load);
    if (load.polls) return;
    if (load.first.flight.transfer.hasEnded && !wasTooEarly(load.first)) load.first = described();

    const same = load.recent.find(
      ({ flight, physical }) => flight === read.flight && physical === read.physical,
    );
    if (same && ++same.times >= READS_OF_A_POLL) return this.acquit(load);
    if (!same) load.recent = [...load.recent.slice(1 - MAX_RECENT_READS), read];
    if (!this.suspects.includes(load)) this.suspects = [...this.suspects, load];
  }

  private acquit(load: Load): void {
    load.polls = true;
    load.recent = [];
    this.suspects = this.suspects.filter((other) => other !== load);
  }

  private keyOfLine(): string {
    const location = this.board.hardware.activity.locate();
    if (!location) return "";
    let key = this.keys.get(location);
    if (key !== undefined) return key;
    key = "";
    for (let frame: SourceLocation | undefined = location; frame; frame = frame.caller)
      key += `${frame.file}:${frame.line} ${frame.function ?? ""}\n`;
    this.keys.set(location, key);
    return key;
  }

  private warning({ master, kind, route }: Access, transfer: Transfer, physical: number): Diagnostic {
    const address = physical - route.physicalOffset;
    const subject = this.buffers.at(physical, address)?.name ?? `the data at ${hex(address)}`;
    const [verb, awaited] = kind === "write" ? ["writes", "read"] : ["reads", "write"];
    return {
      kind: "transfer-in-flight",
      severity: "warning",
      message: `${master.name} ${verb} bytes of ${subject} that ${transfer.name} has yet to ${awaited}`,
      fix:
        kind === "write"
          ? `Wait until the transfer is complete before writing to ${subject} again, or fill a second buffer meanwhile.`
          : `Wait until the transfer is complete before reading ${subject}, or read only as far as the channel's count says that it has come.`,
      location: this.board.hardware.activity.locate(),
      related: [{ location: transfer.origin, message: `${transfer.name} starts, and is still running` }],
      master: master.name,
      address,
    };
  }
}

function hasRead({ recent }: Load, physical: number, size: number): boolean {
  return recent.some((read) => read.physical >= physical && read.physical < physical + size);
}
