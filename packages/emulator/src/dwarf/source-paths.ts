import { dirname, posix, resolve } from "node:path";

const ROOTED = /^([A-Za-z]:)?\//;

/**
 * Makes a path from the debug information absolute. `parts` go from the compiler's folder to the file's name, and any
 * may be absolute, on Windows or elsewhere. If none is, they are relative to the image's folder.
 */
export function sourcePath(image: string, parts: readonly string[]): string {
  const slashed = parts.map((part) => part.replaceAll("\\", "/"));
  const rootIndex = slashed.findLastIndex((part) => ROOTED.test(part));
  if (rootIndex < 0) return resolve(dirname(image), ...slashed);
  const path = slashed.slice(rootIndex).join("/");
  // The drive, or the first slash of a network path, is kept from `normalize`, which would not know it for a root.
  const prefix = /^([A-Za-z]:|\/(?=\/[^/]))?/.exec(slashed[rootIndex]!)![0];
  return prefix + posix.normalize(path.slice(prefix.length));
}
