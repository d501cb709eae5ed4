import type { CacheStatistics } from "@cache-device/core";

/**
 * Why a byte is stale. `overwritten`: a dirty line landed on newer data. `discarded`: an invalidate dropped a write.
 */
export type StaleCause = "not-flushed" | "not-invalidated" | "overwritten" | "discarded";

/** A line of the user's scenario or program. Line 0 of the file `""` means that the line is not known. */
export interface FindingLocation {
  readonly file: string;
  readonly line: number;
  readonly column?: number;
}

/** One step of the story behind a finding. */
export interface RelatedLine extends FindingLocation {
  readonly message: string;
}

/** One frame of a call stack. */
export interface StackFrame extends FindingLocation {
  readonly function?: string;
}

/** One thing wrong (an error) or risky (a warning). This is also its JSON form. */
export interface Finding extends FindingLocation {
  /** Errors are `stale-read`, `driver-error`, `bus-fault`, `expectation` and `dma-api`. Warnings have other kinds. */
  readonly kind: string;
  readonly severity: "error" | "warning";
  readonly master?: string;
  /** In hex. */
  readonly address?: string;
  readonly size?: number;
  /** The buffer or variable at `address`. */
  readonly buffer?: string;
  readonly cause?: StaleCause;
  readonly message: string;
  readonly fix?: string;
  /** In the order in which they happened. */
  readonly related: readonly RelatedLine[];
  /** How many times the line had this finding. */
  readonly count: number;
  /** Innermost first, where the program has calls. */
  readonly stack?: readonly StackFrame[];
  /** A whole scenario, with its evictions and prefetches spelled out, that reads stale bytes under `cachedev run`. */
  readonly witness?: string;
}

/** What a line of a scenario read, the last time that it ran. */
export interface ObservedRead extends FindingLocation {
  readonly master: string;
  /** In hex. */
  readonly address: string;
  readonly size: number;
  /** The first 1,024 bytes, as two hex digits each. */
  readonly bytes: string;
  /** How many times the line ran. */
  readonly count: number;
}

/** A finding that the user has accepted. It counts in no verdict. */
export interface SuppressedFinding extends Finding {
  /** A `cachedev-ignore` comment, or an earlier report that was given as the baseline. */
  readonly suppressedBy: "comment" | "baseline";
  /** As the comment gives it. */
  readonly reason?: string;
}

/** A buffer that a transfer moved. */
export interface CoveredBuffer {
  /** Its name, or else its address in hex. */
  readonly name: string;
  /** Whether a transfer of it crossed a cache. */
  readonly cached: boolean;
  /** How many bytes a device wrote to it that nobody read. */
  readonly unreadBytes?: number;
}

/** What a verdict covers. */
export interface Coverage {
  /** How many times one master moved data for another. */
  readonly transfers: number;
  /** How many of those had a cache between the two. */
  readonly cachedTransfers: number;
  /** The buffers of those transfers. */
  readonly buffers?: readonly CoveredBuffer[];
  /** Code was fetched that had been written during the run, which is checked as a transfer is. */
  readonly writtenCode?: boolean;
  /** How the run of an image ended. */
  readonly ended?: "exit" | "until" | "idle" | "time" | "fault" | "interrupted";
  /** The function that it ended in. */
  readonly endedIn?: string;
  /** The chip's time that it took. */
  readonly seconds?: number;
  readonly instructions?: number;
}

/** What `check`, `run` and `replay` find. This is also their JSON. */
export interface Report {
  readonly version: 1;
  readonly findings: readonly Finding[];
  /** By the cache's name, summed over all files. */
  readonly caches: Readonly<Record<string, CacheStatistics>>;
  /** From `check` and `run`. */
  readonly coverage?: Coverage;
  /** The findings that were taken out of `findings`, if there are any. */
  readonly suppressed?: readonly SuppressedFinding[];
  /** From `run` of a scenario. */
  readonly reads?: readonly ObservedRead[];
}
