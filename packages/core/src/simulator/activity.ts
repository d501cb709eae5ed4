import type { DmaCall, DriverCall, EntryPoint } from "../contract/calls.js";
import type { Diagnostic, ModelWarning } from "../contract/diagnostic.js";
import type { SourceLocation } from "../support/errors.js";
import type { AddressRange } from "../support/ranges.js";
import type { BatchObserver } from "./access-batch.js";
import { BatchTable } from "./batch-table.js";
import type { BusMaster } from "./bus-master.js";
import type { LineOperation, LineScope } from "./cache-lines.js";
import { fanOut } from "./fan-out.js";
import { LineRun } from "./line-run.js";
import type { CacheEngine, MemoryRoute } from "./route.js";
import type { RunningProgram } from "./running-program.js";
import type { Transfer } from "./transfer.js";

/** A prefetch is a read whose bytes nobody uses. */
export type AccessKind = "read" | "write" | "fetch" | "prefetch";

/** The part of a memory access that follows one route. The object is reused, so copy what you keep. */
export interface Access {
  readonly master: BusMaster;
  readonly kind: AccessKind;
  readonly address: number;
  readonly size: number;
  readonly route: MemoryRoute;
  /** The bytes written or read lie here, from `offset`. */
  readonly bytes: Uint8Array;
  readonly offset: number;
}

/** Hears what happens on a board. Unless its name says otherwise, an event comes before its effect. */
export interface BoardObserver extends BatchObserver {
  access?(access: Access): void;
  accessEnded?(access: Access): void;
  /**
   * Software acts on lines. Evictions are not reported: the hardware makes those unasked. Where accesses are batched,
   * most of a loop over lines comes as one range, after its effect. Such a loop, or one over sets, has no `registerWrite`
   * after its first turns.
   */
  maintenance?(cache: CacheEngine, operation: LineOperation, scope: LineScope): void;
  /** Somebody has asked for an eviction, as a witness does. */
  eviction?(cache: CacheEngine, address: number): void;
  registerRead?(master: BusMaster, address: number, size: number): void;
  registerWrite?(master: BusMaster, address: number, size: number, value: number): void;
  instruction?(master: BusMaster, instruction: string, operands: readonly number[]): void;
  dmaCall?(call: DmaCall): void;
  /** Software has set a DMA engine's channel going. It may wait for a request before it moves anything. */
  transferBegan?(transfer: Transfer): void;
  /** The channel has finished, failed or been stopped. */
  transferEnded?(transfer: Transfer): void;
  /** Routes, policies, geometry or way locks have changed. `remapped` ranges now lead to other bytes. */
  rerouted?(remapped: readonly AddressRange[]): void;
  /** A checker has found that the read or fetch now running can return stale bytes from these physical addresses. */
  staleRead?(physical: AddressRange): void;
  diagnostic?(diagnostic: Diagnostic): void;
  /** Asked when findings are collected: what would be wrong if the program ended now. */
  outstanding?(): Diagnostic[];
}

/**
 * Follows bytes as they move. A `holder` is a cache, with `position` an index into its data, or `undefined` for
 * memory, with `position` a physical address. `bytes` is a master's buffer or the data of the cache above.
 */
export interface DataTap {
  read(
    holder: CacheEngine | undefined,
    position: number,
    bytes: Uint8Array,
    offset: number,
    size: number,
  ): void;
  write(
    holder: CacheEngine | undefined,
    position: number,
    bytes: Uint8Array,
    offset: number,
    size: number,
  ): void;
  /** The dirty line at `position` will never be written back. */
  discard(holder: CacheEngine, position: number): void;
}

/** The hooks that are called most, each as one function for all observers. */
type Hooks = Required<
  Pick<
    BoardObserver,
    "access" | "accessEnded" | "maintenance" | "registerRead" | "registerWrite" | "batchable" | "batchEnded"
  >
>;

function hooksOf(observers: readonly BoardObserver[]): Hooks {
  return {
    access: fanOut(observers, "access", 1),
    accessEnded: fanOut(observers, "accessEnded", 1),
    maintenance: fanOut(observers, "maintenance", 3),
    registerRead: fanOut(observers, "registerRead", 3),
    registerWrite: fanOut(observers, "registerWrite", 4),
    batchable: fanOut(observers, "batchable", 2, true),
    batchEnded: fanOut(observers, "batchEnded", 1),
  };
}

/** What software is doing to a board right now, and who is listening. */
export class Activity {
  observers: readonly BoardObserver[] = [];
  tap: DataTap | undefined;
  /** The outermost public function now running. */
  entry: EntryPoint | undefined;
  /** Counts outermost calls, so that an observer need locate each only once. */
  callNumber = 0;
  driverCall: DriverCall | undefined;
  /** The transfer whose engine makes the access now running, if any does. */
  transfer: Transfer | undefined;
  /** The C program or the firmware image that runs on the board, if one does. */
  program: RunningProgram | undefined;
  /** The access now running snoops the caches, so no sharing of lines puts it at risk. */
  snooping = false;
  /** The user's line now running. It is known while a checker is attached. */
  locate: () => SourceLocation | undefined = () => undefined;
  /** A quicker `locate` that may leave the callers out, if the program has one. */
  locateQuickly: (() => SourceLocation | undefined) | undefined;
  /** @internal Some observer takes batches, and none insists on hearing of every access by itself. */
  allowsBatches = false;
  /** @internal */
  readonly lineRun = new LineRun(this);
  private hooks: Hooks | undefined;
  /** @internal */
  batches: BatchTable | undefined;
  private depth = 0;

  /** @internal */
  get tell(): Hooks {
    return (this.hooks ??= hooksOf(this.observers));
  }

  /** Starts reporting to `observer`, until the returned function is called. */
  observe(observer: BoardObserver): () => void {
    this.setObservers([...this.observers, observer]);
    return () => this.setObservers(this.observers.filter((other) => other !== observer));
  }

  /** The line now running, perhaps without its callers. It is for what is noted of every access. */
  locateLine(): SourceLocation | undefined {
    return this.locateQuickly && !this.transfer ? this.locateQuickly() : this.locate();
  }

  /** Tells the observers of every access that is still in a batch. The next access to its bytes asks them again. */
  endBatches(): void {
    this.lineRun.end();
    this.batches?.endAll();
  }

  /** The same, for the batches that reach into `size` bytes at a physical address, except those on `spared`. */
  endBatchesAt(physical: number, size: number, spared?: MemoryRoute): void {
    this.batches?.end(physical, size, spared);
  }

  /** @internal Only one CPU has batches: the first to ask, which is the one that runs the program. */
  batchesOf(master: BusMaster): BatchTable | undefined {
    this.batches ??= new BatchTable(master, this);
    return this.batches.master === master ? this.batches : undefined;
  }

  /** Runs `work` on behalf of the caller of `entry`, so that findings name the caller's line. */
  during<T>(entry: EntryPoint, work: () => T): T {
    this.enter(entry);
    try {
      return work();
    } finally {
      this.leave();
    }
  }

  report(diagnostic: Diagnostic): void {
    for (const observer of this.observers) observer.diagnostic?.(diagnostic);
  }

  warn(warning: ModelWarning): void {
    this.report({ ...warning, severity: "warning" });
  }

  /** @internal */
  duringDriverCall<T>(call: DriverCall, work: () => T): T {
    const outer = this.driverCall;
    this.driverCall = call;
    try {
      return work();
    } finally {
      this.driverCall = outer;
    }
  }

  /** @internal */
  enter(entry: EntryPoint): void {
    if (this.depth++ > 0) return;
    this.entry = entry;
    this.callNumber++;
  }

  /** @internal */
  leave(): void {
    if (--this.depth === 0) this.entry = undefined;
  }

  private setObservers(observers: readonly BoardObserver[]): void {
    this.endBatches();
    this.observers = observers;
    this.hooks = undefined;
    this.allowsBatches =
      observers.some((observer) => "batchable" in observer) &&
      observers.every(
        (observer) => "batchable" in observer || !("access" in observer || "accessEnded" in observer),
      );
  }
}
