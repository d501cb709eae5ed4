import type { AddressRange, BusMaster, SourceLocation } from "@cache-device/core";
import type { AccessKind, CacheEngine } from "@cache-device/core/model";

/** An access by one master on one line of the program. */
export interface Act {
  readonly master: BusMaster;
  readonly kind: AccessKind;
  /** Added to the address that it used, it gives the physical address. */
  readonly physicalOffset: number;
  readonly location: SourceLocation | undefined;
}

/** An access as a cache line remembers it. */
export interface Visit {
  readonly act: Act;
  /** Physical. */
  readonly range: AddressRange;
  /** The stamp of the latest write anywhere, at the time. */
  readonly stamp: number;
}

/** How a write was lost. */
export type Loss = {
  readonly cache: CacheEngine;
  readonly location: SourceLocation | undefined;
} & (
  | {
      readonly cause: "overwritten";
      readonly dirtied: Visit | undefined;
      readonly evicted: boolean;
      /** The line was filled from another page, before a remap. */
      readonly foreign: boolean;
    }
  | {
      readonly cause: "discarded";
      readonly requested: AddressRange | undefined;
      /** The operation was one by set or way. */
      readonly sweeps: boolean;
      /** `unmapped` is a write-back that found no memory. */
      readonly by: "invalidate" | "mark-clean" | "unmapped";
    }
);

/** A line, and the access that brought it in. */
export interface FilledLine {
  readonly cache: CacheEngine;
  readonly filled: Visit | undefined;
}

/** A line on the reader's route that holds an old byte. */
export interface OldLine extends FilledLine {
  /** What it was filled from, if not memory. */
  readonly source: FilledLine | undefined;
  readonly dirty: boolean;
  readonly locked: boolean;
  /** It was filled from another page, before a remap. */
  readonly foreign: boolean;
}

export type Reason =
  | { readonly cause: "not-flushed"; readonly cache: CacheEngine; readonly locked: boolean }
  | { readonly cause: "not-invalidated"; readonly lines: readonly OldLine[] }
  | Loss;

/** A read that did get stale bytes, and why the first of them was stale. */
export type StaleRead = Reason & {
  readonly reader: Act;
  readonly address: number;
  readonly physical: number;
  /** Of the first run of stale bytes. */
  readonly size: number;
  /** The caches that the read went through. */
  readonly caches: readonly CacheEngine[];
  /** The byte's latest write, if it has ever been written. */
  readonly writer: Act | undefined;
  readonly writeStamp: number;
};
