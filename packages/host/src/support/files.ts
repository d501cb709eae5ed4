import { ConfigurationError, InputError } from "@cache-device/core";
import { decodeText, formatSize, MiB } from "@cache-device/core/model";
import { closeSync, fstatSync, openSync, readSync, statSync } from "node:fs";

export const MAX_INPUT_SIZE = 64 * MiB;
const CHUNK_SIZE = 0x10000;
const STDIN = "-";
const RETRY_MILLISECONDS = 10;

/** Shared, since dozens of small manifests are read at each start. */
const scratch = Buffer.allocUnsafe(CHUNK_SIZE);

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

/** A text that is the same for every path to one ordinary file, and for `-` if standard input is that file. */
export function identityOf(file: string): string | undefined {
  try {
    const stats = file === STDIN ? fstatSync(0) : statSync(file);
    return stats.isFile() ? `${stats.dev} ${stats.ino}` : undefined;
  } catch {
    return undefined;
  }
}

/** Reads what there is. A pipe that does not block may have nothing yet, and Windows ends a pipe with an error. */
function readChunk(descriptor: number, chunk: Buffer): number {
  for (;;) {
    try {
      return readSync(descriptor, chunk);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EOF") return 0;
      if (code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MILLISECONDS);
    }
  }
}

/** A whole input file, or standard input for `-`. It is read in pieces, since a pipe has no size to check beforehand. */
export function readInput(file: string): Uint8Array {
  const chunks: Buffer[] = [];
  let size = 0;
  let descriptor: number | undefined;
  try {
    descriptor = file === STDIN ? undefined : openSync(file, "r");
    for (let count = -1; count !== 0 && size <= MAX_INPUT_SIZE; size += count) {
      count = readChunk(descriptor ?? 0, scratch);
      chunks.push(Buffer.from(scratch.subarray(0, count)));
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
    // Debug information can name any path, and reading a pipe or a terminal might never end.
    return file !== STDIN && statSync(file).isFile() ? decodeText(readInput(file)) : undefined;
  } catch {
    return undefined;
  }
}

/** A file to check, with its content. */
export interface InputFile {
  /** The name that findings give it. Paths in it start from this name's folder. */
  readonly file: string;
  readonly bytes: Uint8Array;
}

/** Reads those of some files that come as paths, and gives each file once, by its name. */
export function readInputs(
  files: readonly (string | InputFile)[],
  { onRead }: { readonly onRead: (file: string) => void },
): Map<string, InputFile> {
  if (files.length === 0) throw new ConfigurationError("there is no file to check");
  for (const file of files) if (typeof file === "string") onRead(file);
  const inputs = [...new Set(files)].map((file) =>
    typeof file === "string" ? { file, bytes: readInput(file) } : file,
  );
  return new Map(inputs.map((input) => [input.file, input]));
}
