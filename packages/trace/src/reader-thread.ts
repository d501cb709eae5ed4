// Reads and parses a trace while the main thread runs the board.
import { formatSize } from "@cache-device/core/model";
import { parentPort, workerData } from "node:worker_threads";
import { MAX_BATCH_BYTES, batchOf, waitForRoom, type BatchNotice, type ReaderJob } from "./channel.js";
import { endsLine, NEWLINE, RETURN } from "./characters.js";
import { LineParser } from "./parse-lines.js";
import { traceText } from "./trace-text.js";

const { descriptor, channel } = workerData as ReaderJob;
const text = new Uint8Array(MAX_BATCH_BYTES + 1);
const parser = new LineParser(text);
let filled = 0;
let bytesRead = 0;
let sent = 0;

function notify(count: number, last: boolean, problem?: string): void {
  parentPort?.postMessage({ count, bytesRead, last, problem } satisfies BatchNotice);
}

/** Hands over the text up to `end`, and keeps what follows. Gives false after a bad line. */
function send(end: number, last: boolean): boolean {
  waitForRoom(channel, sent);
  notify(parser.parse(end, batchOf(channel, sent++)), last, parser.problem);
  text.copyWithin(0, end, filled);
  filled -= end;
  return parser.problem === undefined;
}

/** Where the last whole line ends. A carriage return at the very end does not count, as it may be half of a CRLF. */
function endOfWholeLines(): number {
  let end = text[filled - 1] === RETURN ? filled - 1 : filled;
  while (end > 0 && !endsLine(text[end - 1]!)) end--;
  return end;
}

async function readTrace(): Promise<void> {
  for await (let piece of await traceText(descriptor, (count) => (bytesRead += count))) {
    while (piece.length > 0) {
      const count = Math.min(piece.length, MAX_BATCH_BYTES - filled);
      text.set(piece.subarray(0, count), filled);
      piece = piece.subarray(count);
      filled += count;
      if (filled < MAX_BATCH_BYTES) continue;
      const end = endOfWholeLines();
      if (end === 0)
        notify(0, true, `this line is past the line length limit of ${formatSize(MAX_BATCH_BYTES)}`);
      if (end === 0 || !send(end, false)) return;
    }
  }
  text[filled++] = NEWLINE;
  send(filled, true);
}

await readTrace();
