import type { MaintenanceOperation } from "../contract/driver.js";
import type { CacheGeometry } from "../contract/geometry.js";
import type { LineTable } from "./line-table.js";
import type { Replacer, ReplacementPolicy } from "./replacement.js";

/**
 * What a command can do to a line. `mark-clean` forgets that a line is dirty and writes nothing.
 * `invalidate-clean` drops a line unless it is dirty. A locked line ignores all but `unlock`.
 */
export type LineOperation = MaintenanceOperation | "mark-clean" | "invalidate-clean" | "lock" | "unlock";

/** The lines that a command acts on. Addresses are tag addresses. `ways` is a bit mask, over all sets. */
export type LineScope =
  | {
      readonly by: "address";
      readonly address: number;
      readonly size: number;
      /** For the rest of a loop whose first lines were announced before: the program's `instructions` at its last. */
      readonly endedAt?: number;
    }
  | { readonly by: "set-way"; readonly set: number; readonly way: number }
  | { readonly by: "ways"; readonly ways: number };

/** Counted per line touched: an access that straddles two lines counts twice. */
export interface CacheStatistics {
  reads: number;
  writes: number;
  readMisses: number;
  writeMisses: number;
  writeBacks: number;
}

/** A line in a cache. */
export interface CachedLine {
  readonly address: number;
  readonly set: number;
  readonly way: number;
  readonly dirty: boolean;
  readonly locked: boolean;
  /** A live view of the line's bytes. */
  readonly bytes: Uint8Array;
}

/** What a model may choose about its cache. */
export interface CacheOptions {
  /** LRU by default. */
  readonly replacement?: ReplacementPolicy;
  /** For a cache that `reshape` can give smaller lines than it starts with. */
  readonly smallestLineSize?: number;
}

/** The lines of one cache, with their bytes, and the commands that act on them. */
export interface CacheLines extends CacheGeometry {
  readonly name: string;
  readonly statistics: CacheStatistics;
  readonly smallestLineSize: number;
  lineSize: number;
  ways: number;
  sets: number;
  /** A bit mask of every way. */
  allWays: number;
  /** A bit mask of the ways that take no new line, and so never lose one. Set it with `lockWays`. */
  lockedWays: number;
  /** The bytes of every slot. Slot `set * ways + way` starts at `slot * lineSize`. */
  data: Uint8Array;
  /** @internal */
  readonly table: LineTable;
  /** @internal */
  readonly replacer: Replacer;
  /** Acts on each line that `size` bytes at a tag address touch. */
  maintainRange(operation: LineOperation, address: number, size?: number): void;
  /** Acts on whatever line one way of one set holds. A set or way that the cache lacks is ignored. */
  maintainSetWay(operation: LineOperation, set: number, way: number): void;
  /** Acts on every line, or on every line in the ways of a bit mask. */
  maintainAll(operation: LineOperation, ways?: number): void;
  /** Closes the ways in a bit mask to new lines. With all of them closed, misses go past the cache. */
  lockWays(ways: number): void;
  /** Changes the geometry. Every line is lost, dirty ones too. */
  reshape(geometry: CacheGeometry): void;
  /** Does what hardware may do at any time: gives up the line at a tag address, unless it is locked. */
  evict(address: number): void;
  /** The line that holds a tag address. Looking changes nothing. */
  lineAt(address: number): CachedLine | undefined;
  /** The line in one way of one set. */
  lineIn(set: number, way: number): CachedLine | undefined;
  /** Every line now held. */
  lines(): CachedLine[];
  /** The set in which the line at a tag address would sit. */
  setOf(address: number): number;
}
