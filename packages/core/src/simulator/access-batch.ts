import type { SourceLocation } from "../support/errors.js";
import type { BusMaster } from "./bus-master.js";
import type { MemoryRoute } from "./route.js";

/** The bytes that one batch covers. Its address is a multiple of this. */
export const BATCH_SIZE = 32;

/**
 * A CPU's reads and writes of one block of `BATCH_SIZE` bytes, summed up. Bit `n` of a mask stands for the byte at
 * `address + n`. The object is reused, so copy what you keep.
 */
export interface AccessBatch {
  readonly master: BusMaster;
  readonly route: MemoryRoute;
  readonly address: number;
  /** A mask of the bytes read. */
  readonly read: number;
  /** A mask of the bytes written. */
  readonly written: number;
  /** Whether the latest access was a read. */
  readonly endsWithRead: boolean;
  /** The line that last wrote the byte at an offset. It is known only if an observer asked for a `located` batch. */
  writerAt(offset: number): SourceLocation | undefined;
  /** A mask of the written bytes that have the same writer as the one at an offset. */
  writtenWith(offset: number): number;
}

/**
 * An observer that can hear of a CPU's small accesses in batches, which is many times faster. One observer that has
 * `access` or `accessEnded` but not `batchable` makes every access on the board slow.
 */
export interface BatchObserver {
  /**
   * Whether the batch may take in any number of reads from now on, or with `write` reads and writes, with no call of
   * `access`. `located` is a yes that asks for the writers' lines too. When the answer may have changed, call
   * `Activity.endBatches`.
   */
  batchable?(batch: AccessBatch, write: boolean): boolean | "located";
  /** Comes before any other access to the batch's bytes, before a change of routes, and at `Activity.endBatches`. */
  batchEnded?(batch: AccessBatch): void;
}
