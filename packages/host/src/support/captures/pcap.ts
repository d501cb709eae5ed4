import type { EthernetFrame } from "@cache-device/core/model";
import { LINK_TYPE_ETHERNET, type CaptureFile } from "./capture-file.js";

const MAGIC = { microseconds: 0xa1b2_c3d4, nanoseconds: 0xa1b2_3c4d };
const VERSION = [2, 4] as const;
const FILE_HEADER_SIZE = 24;
const RECORD_HEADER_SIZE = 16;
const SNAPSHOT_LENGTH = 0xffff;
/** In the word of the link type. With it, the top four bits count the half-words of each frame's check sequence. */
const HAS_CHECK_SEQUENCE = 1 << 26;

/** Reads the classic format, or gives false if the file is not in it. */
export function readPcap(capture: CaptureFile): boolean {
  const magic = capture.findByteOrder(0, Object.values(MAGIC));
  if (magic === undefined) return false;
  const tick = magic === MAGIC.nanoseconds ? 1n : 1000n;
  const link = capture.word(FILE_HEADER_SIZE - 4);
  for (let at = FILE_HEADER_SIZE; at < capture.size;) {
    const size = capture.word(at + 8);
    capture.add({
      linkType: link & 0xffff,
      offset: at + RECORD_HEADER_SIZE,
      size,
      originalSize: capture.word(at + 12),
      checkSize: link & HAS_CHECK_SEQUENCE ? 2 * (link >>> 28) : 0,
      time: BigInt(capture.word(at)) * 1_000_000_000n + BigInt(capture.word(at + 4)) * tick,
    });
    at += RECORD_HEADER_SIZE + size;
  }
  return true;
}

function littleEndian(...words: number[]): Buffer {
  const bytes = Buffer.alloc(4 * words.length);
  words.forEach((word, index) => bytes.writeUInt32LE(word, 4 * index));
  return bytes;
}

/** The start of a file in the oldest form, which every tool opens. */
export function pcapHeader(): Uint8Array {
  const [major, minor] = VERSION;
  return littleEndian(MAGIC.microseconds, major | (minor << 16), 0, 0, SNAPSHOT_LENGTH, LINK_TYPE_ETHERNET);
}

export function pcapRecord({ bytes, time }: Required<EthernetFrame>): Uint8Array {
  const microseconds = Math.floor(time / 1000);
  const header = littleEndian(Math.floor(microseconds / 1e6), microseconds % 1e6, bytes.length, bytes.length);
  return Buffer.concat([header, bytes]);
}
