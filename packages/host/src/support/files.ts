import { InputError } from "@cache-device/core";
import { decodeText, formatSize, MiB } from "@cache-device/core/model";
import { closeSync, openSync, readSync } from "node:fs";

const MAX_INPUT_SIZE = 64 * MiB;
const CHUNK_SIZE = 0x10000;

const REASONS = new Map([
  ["ENOENT", "no such file or folder"],
  ["ENOTDIR", "no such file or folder"],
  ["EISDIR", "this is a folder, not a file"],
  ["EACCES", "permission denied"],
  ["ENOSPC", "the disk is full"],
]);

/** A failure of the file system, in plain words and with the file's name. */
export function fileError(verb: "read" | "write", file: string, error: unknown): InputError {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return new InputError(`cannot ${verb} it: ${REASONS.get(code) ?? message}`, { file });
}

/** A whole input file. It is read in pieces, since a pipe has no size to check beforehand. */
export function readInput(file: string): Uint8Array {
  const chunks: Buffer[] = [];
  let size = 0;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, "r");
    for (let count = -1; count !== 0 && size <= MAX_INPUT_SIZE; size += count) {
      const chunk = Buffer.allocUnsafe(CHUNK_SIZE);
      count = readSync(descriptor, chunk);
      chunks.push(chunk.subarray(0, count));
    }
  } catch (error) {
    throw fileError("read", file, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  if (size > MAX_INPUT_SIZE)
    throw new InputError(`it is past the file size limit of ${formatSize(MAX_INPUT_SIZE)}`, { file });
  return Buffer.concat(chunks);
}

/** A file that a finding names. If it is gone, the finding is shown without its lines. */
export function readSource(file: string): string | undefined {
  try {
    return decodeText(readInput(file));
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
