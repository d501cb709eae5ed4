import type { CacheDriver, CacheInfo, SourceLocation } from "@cache-device/core";

/** A method of a driver that acts on its cache. */
export type DriverOperation = Exclude<keyof CacheDriver, "widensRanges" | "init" | "getInfo">;

/** A function of a user's program. */
export interface CompiledFunction {
  /** As its source has it. */
  readonly name: string;
  /** A range function takes an address and a size. The result is `undefined` if it returns nothing. */
  call(...parameters: number[]): number | undefined;
}

/** A cache driver in a C program or a firmware image that has been loaded. */
export interface CompiledDriver {
  readonly functions: Readonly<Partial<Record<DriverOperation, CompiledFunction>>>;
  readonly getInfo?: (() => CacheInfo) | undefined;
  /** The line now running. */
  locate(): SourceLocation | undefined;
}

/** How a driver fares under one rule of the suite. */
export interface RuleResult {
  readonly name: string;
  /** It is about result codes, time-outs, info or other caches, and so can only warn. */
  readonly isAdvisory?: boolean;
  readonly outcome: "passed" | "failed" | "warned" | "skipped";
  /** Unless it passed: the smallest call that goes wrong, or why the rule does not apply. */
  readonly message?: string;
  /** The function that goes wrong. */
  readonly function?: string;
  /** Where that function gives the cache its commands. */
  readonly location?: SourceLocation;
  /** For a range call that goes wrong, in hex: the lines that it names, and those that its range covers. */
  readonly lines?: { readonly touched: readonly string[]; readonly expected: readonly string[] };
}
