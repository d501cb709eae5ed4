// The memory that the reading thread shares with the thread that runs the board. Nothing else grows with a trace.
import type { Records } from "./records.js";

/** The bytes of text in one batch. It is also the limit on a line's length. */
export const MAX_BATCH_BYTES = 2 ** 18;
const BATCHES = 16;
/** Every byte of a batch may end a line, and each line is a record. A last line with no line end adds one more. */
const MAX_RECORDS = MAX_BATCH_BYTES + 1;

/** A ring of batches, filled by one thread and emptied by the other. */
export interface Channel {
  readonly batches: readonly Records[];
  /** How many batches have been emptied so far. */
  readonly emptied: Int32Array;
}

/** What the reading thread starts with. */
export interface ReaderJob {
  readonly descriptor: number;
  readonly channel: Channel;
}

/** The message by which the reading thread says that the next batch is full. */
export interface BatchNotice {
  readonly count: number;
  /** How many bytes of the stored file have been read so far. */
  readonly bytesRead: number;
  readonly last: boolean;
  /** Why the line after this batch could not be read. */
  readonly problem: string | undefined;
}

export function createChannel(): Channel {
  const column = (): Uint32Array =>
    new Uint32Array(new SharedArrayBuffer(MAX_RECORDS * Uint32Array.BYTES_PER_ELEMENT));
  const batches = Array.from({ length: BATCHES }, () => ({
    actions: new Uint8Array(new SharedArrayBuffer(MAX_RECORDS)),
    addresses: column(),
    upperAddresses: column(),
    sizes: column(),
  }));
  return { batches, emptied: new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT)) };
}

export function batchOf({ batches }: Channel, number: number): Records {
  return batches[number % batches.length]!;
}

/** Blocks until batch `number` may be filled. */
export function waitForRoom({ batches, emptied }: Channel, number: number): void {
  for (let done; number - (done = Atomics.load(emptied, 0)) >= batches.length;)
    Atomics.wait(emptied, 0, done);
}

export function markEmptied({ emptied }: Channel): void {
  const count = Atomics.add(emptied, 0, 1) + 1;
  // Waking a thread is slow, so it is woken for half the ring at a time.
  if (count % (BATCHES / 2) === 0) Atomics.notify(emptied, 0);
}
