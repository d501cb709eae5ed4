import { InputError, type Board, type CacheStatistics } from "@cache-device/core";
import { on } from "node:events";
import { Worker } from "node:worker_threads";
import { batchOf, createChannel, markEmptied, type BatchNotice, type ReaderJob } from "./channel.js";
import { Player } from "./player.js";

/** An open trace: `din`, extended `din` or lackey's output, plain or packed by gzip. */
export interface TraceFile {
  /** The name that errors give. */
  readonly name: string;
  /** As from `fs.openSync`, or 0 for standard input. It is read to its end and left open. */
  readonly descriptor: number;
}

/** How to replay a trace. */
export interface ReplayOptions {
  /** The master that makes the accesses. The first CPU by default. */
  readonly master?: string;
  /** For a host's trace: the memory into which its 4 KiB pages move, in the order in which they are first touched. */
  readonly mapInto?: string;
  /** Is told, many times a second, how much of the file has been replayed. */
  readonly onProgress?: (bytesRead: number) => void;
}

/** What a trace did. */
export interface ReplayResult {
  /** The reads, writes and fetches made. Lackey's "modify" is two. */
  readonly accesses: number;
  /** The board's counters afterwards, by the cache's name. */
  readonly caches: Readonly<Record<string, CacheStatistics>>;
}

/** Streams a trace through a board's caches, in constant memory. Rejects with `InputError` at a bad line. */
export async function replayTrace(
  board: Board,
  trace: TraceFile,
  options: ReplayOptions = {},
): Promise<ReplayResult> {
  const player = new Player(board, board.master(options.master ?? "cpu"), trace.name, options.mapInto);
  const job: ReaderJob = { descriptor: trace.descriptor, channel: createChannel() };
  const reader = new Worker(new URL("reader-thread.js", import.meta.url), { workerData: job, execArgv: [] });
  try {
    let number = 0;
    for await (const [{ count, bytesRead, last, problem }] of on(reader, "message") as AsyncIterable<
      [BatchNotice]
    >) {
      player.play(batchOf(job.channel, number++), count);
      if (problem !== undefined) throw player.refusal(problem);
      markEmptied(job.channel);
      options.onProgress?.(bytesRead);
      if (last) break;
    }
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw code?.startsWith("Z_")
      ? new InputError(`the gzip file is damaged: ${message}`, { file: trace.name })
      : error;
  } finally {
    // This is not awaited, since the thread may be blocked in a read of a pipe that stays open.
    void reader.terminate();
  }
  return { accesses: player.accesses, caches: board.statistics() };
}
