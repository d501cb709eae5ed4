import { MiB } from "@cache-device/core/model";

/** Each is far above real use: the largest of Zephyr's boards is about 1 MiB of source and 6 levels deep. */
export const LIMITS = {
  "file size": 16 * MiB,
  /** Characters, counted each time that a file is included. */
  "total source": 32 * MiB,
  "include depth": 100,
  "include count": 10_000,
  /** Characters that macros read and make. */
  "macro expansion": 4 * MiB,
  /** The depth of nodes, of expressions and of macro calls. */
  nesting: 200,
  node: 100_000,
  /** Memory nodes, CPU nodes and cache nodes of a board, each. */
  part: 256,
  /** Caches that one master can meet. */
  path: 12,
  /** Bytes in all of a board's caches. */
  "total cache size": 256 * MiB,
} as const;

/** The end of a sentence such as "the expression is ...". */
export function pastLimit(name: keyof typeof LIMITS): string {
  return `past the ${name} limit of ${LIMITS[name].toLocaleString("en-US")}`;
}
