import type { Finding, FindingLocation, SuppressedFinding } from "@cache-device/check";
import type { Outcome } from "./options.js";
import { printable } from "./printable.js";

export const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

export function placeOf({ file, line, column }: FindingLocation): string {
  return file === "" ? "(unknown line)" : printable([file, line, column].filter(Boolean).join(":"));
}

/** As in "stale-read, discarded". */
export const tagOf = ({ kind, cause }: Finding): string => [kind, cause].filter(Boolean).join(", ");

/** The parts whose count is not 0, as in "2 errors, 1 warning". */
function countUp(parts: readonly [count: number, text: (count: number) => string][]): string {
  return parts.flatMap(([count, text]) => (count > 0 ? [text(count)] : [])).join(", ");
}

/** As in "2 errors, 1 warning (1 ignored by a comment, 3 in the baseline)". */
export function summarise({ findings, suppressed = [] }: Outcome, unfinished = false): string {
  const errors = findings.filter(({ severity }) => severity === "error").length;
  const known = suppressed.filter(({ suppressedBy }) => suppressedBy === "baseline").length;
  const found = countUp([
    [errors, (count) => plural(count, "error")],
    [findings.length - errors, (count) => plural(count, "warning")],
  ]);
  const hidden = countUp([
    [suppressed.length - known, (count) => `${count} ignored by ${count === 1 ? "a comment" : "comments"}`],
    [known, (count) => `${count} in the baseline`],
  ]);
  return (found || (unfinished ? "Unfinished" : "No problems found")) + (hidden && ` (${hidden})`);
}

/** Why a finding is not counted, as a phrase. */
export function describeSuppression({ suppressedBy, reason }: SuppressedFinding): string {
  return suppressedBy === "baseline" ? "it is in the baseline" : (reason ?? "a comment ignores it");
}
