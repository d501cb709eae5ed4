import { alignUp } from "@cache-device/core/model";
import type { CaptureFile } from "./capture-file.js";

const BLOCK = { section: 0x0a0d_0d0a, interface: 1, simplePacket: 3, enhancedPacket: 6 };
const BYTE_ORDER_MAGIC = 0x1a2b_3c4d;
/** A block's type, and its length at both ends. */
const MIN_BLOCK_SIZE = 12;
const OPTION = { end: 0, timeResolution: 9, checkSequenceLength: 13 };
/** With this bit, a resolution is a power of two, and otherwise of ten. */
const IS_BINARY = 0x80;

interface Interface {
  readonly linkType: number;
  ticksPerSecond: bigint;
  checkSize: number;
}

function readInterface(capture: CaptureFile, body: number, end: number): Interface {
  const found = { linkType: capture.half(body), ticksPerSecond: 1_000_000n, checkSize: 0 };
  for (let at = body + 8; at + 4 < end && capture.half(at) !== OPTION.end;) {
    const [code, value] = [capture.half(at), capture.byte(at + 4)];
    if (code === OPTION.timeResolution)
      found.ticksPerSecond = (value & IS_BINARY ? 2n : 10n) ** BigInt(value & ~IS_BINARY);
    // Some writers count it in bits, and some in bytes.
    if (code === OPTION.checkSequenceLength) found.checkSize = value < 8 ? value : value >>> 3;
    at += 4 + alignUp(capture.half(at + 2), 4);
  }
  return found;
}

/** Reads the format that Wireshark saves by default, or gives false if the file is not in it. */
export function readPcapng(capture: CaptureFile): boolean {
  if (capture.word(0) !== BLOCK.section) return false;
  let interfaces: Interface[] = [];
  for (let at = 0, end; at < capture.size; at = end + 4) {
    const damaged = (): never => capture.fail(`the capture's block at byte ${at} is damaged`);
    const [type, body] = [capture.word(at), at + 8];
    if (type === BLOCK.section) {
      if (capture.findByteOrder(body, [BYTE_ORDER_MAGIC]) === undefined) damaged();
      interfaces = [];
    }
    const length = capture.word(at + 4);
    end = at + length - 4;
    if (length < MIN_BLOCK_SIZE || capture.word(end) !== length) damaged();

    if (type === BLOCK.interface) interfaces.push(readInterface(capture, body, end));
    if (type === BLOCK.simplePacket) {
      const [offset, originalSize] = [body + 4, capture.word(body)];
      const size = Math.min(originalSize, end - offset);
      capture.add({ ...(interfaces[0] ?? damaged()), offset, size, originalSize });
    }
    if (type === BLOCK.enhancedPacket) {
      const source = interfaces[capture.word(body)] ?? damaged();
      const ticks = (BigInt(capture.word(body + 4)) << 32n) + BigInt(capture.word(body + 8));
      const [offset, size, originalSize] = [body + 20, capture.word(body + 12), capture.word(body + 16)];
      if (offset + size > end) damaged();
      capture.add({
        ...source,
        offset,
        size,
        originalSize,
        time: (ticks * 1_000_000_000n) / source.ticksPerSecond,
      });
    }
  }
  return true;
}
