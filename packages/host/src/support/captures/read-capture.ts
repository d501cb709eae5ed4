import { InputError } from "@cache-device/core";
import type { EthernetFrame } from "@cache-device/core/model";
import { MAX_INPUT_SIZE } from "../files.js";
import { CaptureFile } from "./capture-file.js";
import { readPcap } from "./pcap.js";
import { readPcapng } from "./pcapng.js";

const GZIP_MAGIC = [0x1f, 0x8b];

function unpacked(bytes: Uint8Array, file: string): Uint8Array {
  if (!GZIP_MAGIC.every((byte, index) => bytes[index] === byte)) return bytes;
  // Loading it would slow every start of the command.
  const { gunzipSync } = process.getBuiltinModule("node:zlib");
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_INPUT_SIZE });
  } catch (error) {
    throw new InputError(`cannot unpack it: ${(error as Error).message}`, { file });
  }
}

/** The frames of a pcap or pcapng file, which may be gzipped. Their times count from the first. */
export function readCapture(bytes: Uint8Array, file: string): EthernetFrame[] {
  const capture = new CaptureFile(file, unpacked(bytes, file));
  if (capture.size === 0) capture.fail("it is empty, and a capture has at least a header");
  if (capture.size >= 4 && (readPcapng(capture) || readPcap(capture))) return capture.frames;
  return capture.fail("this is not a pcap or pcapng file. Save it from Wireshark as one of those.");
}
