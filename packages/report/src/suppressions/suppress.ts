import type { Finding, Report, SuppressedFinding } from "@cache-device/check";
import { Sources, type SourceReader } from "../sources.js";
import { findKnown, type Baseline } from "./baseline.js";
import { reasonToIgnore } from "./comments.js";

/** What suppresses findings. */
export interface SuppressOptions {
  /** Gives the text of source files, in which `cachedev-ignore KIND: REASON` comments are looked for. */
  readonly readSource?: SourceReader;
  /** An earlier report, whose findings are known. */
  readonly baseline?: Baseline;
  /** Gets each finding that stays because its comment gives no reason. */
  readonly onMissingReason?: (finding: Finding) => void;
}

/** The report with the findings that a comment or the baseline accepts moved from `findings` to `suppressed`. */
export function suppressFindings<Findings extends Baseline>(
  report: Findings,
  { readSource, baseline, onMissingReason }: SuppressOptions,
): Findings & Pick<Report, "suppressed"> {
  const sources = new Sources(readSource);
  const suppressed: SuppressedFinding[] = [...(report.suppressed ?? [])];
  // The baseline is matched against every finding, so that one that has gained a comment cannot cover for a new one.
  const known = baseline ? findKnown(report.findings, baseline) : new Set<Finding>();
  const findings: Finding[] = [];
  for (const finding of report.findings) {
    const reason = reasonToIgnore(finding, sources);
    if (reason === "") onMissingReason?.(finding);
    if (reason) suppressed.push({ ...finding, suppressedBy: "comment", reason });
    else if (known.has(finding)) suppressed.push({ ...finding, suppressedBy: "baseline" });
    else findings.push(finding);
  }
  return suppressed.length === 0 ? report : { ...report, findings, suppressed };
}
