import type { Finding, Report } from "@cache-device/check";
import type { InputError } from "@cache-device/core";
import type { SourceReader } from "./sources.js";

/** The parts of a report that say how a check came out. */
export interface Outcome extends Pick<Report, "findings" | "suppressed" | "coverage"> {
  /** From `conform`. */
  readonly rules?: readonly RuleOutcome[];
}

/** How a driver fares under one rule of the conformance suite. */
export interface RuleOutcome {
  readonly name: string;
  readonly outcome: "passed" | "failed" | "warned" | "skipped";
  readonly message?: string;
  readonly location?: { readonly file: string; readonly line: number };
}

/** What a report alone does not say about its run. */
export interface ReportOptions {
  /** The files that were checked, so that the clean ones are shown too. */
  readonly files?: readonly string[];
  /** Gives the text of source files. Without it, findings show no source lines. */
  readonly readSource?: SourceReader;
  /** What stopped the program before its end. The report then says that it is incomplete. */
  readonly stoppedBy?: InputError;
  /** Whether a finding fails the check, for formats that say so of each. By default, errors do. */
  readonly fails?: (finding: Finding) => boolean;
}
