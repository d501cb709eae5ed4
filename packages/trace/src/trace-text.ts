// Reads a trace's text in pieces, undoing gzip and UTF-16. Each piece is valid until the next is asked for.
import { utf16Encoding } from "@cache-device/core/model";
import { readSync } from "node:fs";
import { pipeline, Readable } from "node:stream";
import { setTimeout } from "node:timers/promises";
import { createGunzip } from "node:zlib";

type Pieces = AsyncIterable<Uint8Array>;

const PIECE_SIZE = 2 ** 18;
const HEAD_SIZE = 512;
const RETRY_MILLISECONDS = 2;
const GZIP_MAGIC = [0x1f, 0x8b];
const UTF8_MARK = [0xef, 0xbb, 0xbf];

const startsWith = (bytes: Uint8Array, prefix: readonly number[]): boolean =>
  prefix.every((byte, index) => bytes[index] === byte);

async function* readPieces(descriptor: number, onRead: (count: number) => void): Pieces {
  const piece = new Uint8Array(PIECE_SIZE);
  for (;;) {
    try {
      const count = readSync(descriptor, piece);
      if (count === 0) return;
      onRead(count);
      yield piece.subarray(0, count);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // Windows ends a pipe with an error, and a pipe that does not block may have nothing yet.
      if (code === "EOF") return;
      if (code !== "EAGAIN") throw error;
      await setTimeout(RETRY_MILLISECONDS);
    }
  }
}

/** The first bytes, enough to tell what kind of file this is, and the pieces that follow them. */
async function splitHead(pieces: Pieces): Promise<[Uint8Array, Pieces]> {
  const iterator = pieces[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < HEAD_SIZE) {
    const next = await iterator.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  return [head, { [Symbol.asyncIterator]: () => iterator }];
}

async function* joined(head: Uint8Array, rest: Pieces): Pieces {
  yield head;
  yield* rest;
}

async function* converted(pieces: Pieces, convert: (piece: Uint8Array) => Uint8Array): Pieces {
  for await (const piece of pieces) yield convert(piece);
}

async function unpacked(pieces: Pieces): Promise<Pieces> {
  const [head, rest] = await splitHead(pieces);
  if (!startsWith(head, GZIP_MAGIC)) return joined(head, rest);
  const packed = Readable.from(
    converted(joined(head, rest), (piece) => Buffer.from(piece)),
    { objectMode: false },
  );
  // A failure reaches the reader through the last stream.
  return pipeline(packed, createGunzip({ chunkSize: PIECE_SIZE }), () => undefined);
}

export async function traceText(descriptor: number, onRead: (count: number) => void): Promise<Pieces> {
  const [head, rest] = await splitHead(await unpacked(readPieces(descriptor, onRead)));
  const encoding = utf16Encoding(head);
  if (!encoding) return joined(head.subarray(startsWith(head, UTF8_MARK) ? UTF8_MARK.length : 0), rest);
  const decoder = new TextDecoder(encoding);
  return converted(joined(head, rest), (piece) => Buffer.from(decoder.decode(piece, { stream: true })));
}
