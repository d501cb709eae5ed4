import { readFileSync, statSync } from "node:fs";
import { InputError } from "@cache-device/core";
import { decodeText, formatSize, MiB } from "@cache-device/core/model";

const MAX_SOURCE_BYTES = 16 * MiB;

/** A file's text in any usual encoding, or `undefined` if it is binary. */
export function readText(file: string, maxBytes = MAX_SOURCE_BYTES): string | undefined {
  let bytes: Uint8Array | undefined;
  try {
    if (statSync(file).size <= maxBytes) bytes = readFileSync(file);
  } catch (error) {
    const { code = "unknown error" } = error as NodeJS.ErrnoException;
    throw new InputError(code === "ENOENT" ? "there is no such file" : `it cannot be read (${code})`, {
      file,
    });
  }
  if (!bytes) throw new InputError(`it is over the source size limit of ${formatSize(maxBytes)}`, { file });
  return decodeText(bytes);
}
