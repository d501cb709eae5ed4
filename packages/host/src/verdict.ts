import type { Finding } from "@cache-device/check";
import type { Run } from "./inputs/input-kind.js";

/**
 * How a check came out. Where nothing `failed` it, `incomplete` means that a program could not be run to its end,
 * and `unchecked` that a firmware image ran without its transfers being checked.
 */
export type Verdict = "passed" | "failed" | "incomplete" | "unchecked";

/** The warnings that say that a pass would mean nothing. */
const UNCHECKED_KINDS = ["nothing-checked", "unchecked-transfer"];

/** Judges the findings of some runs that remain after suppression. */
export function judge(
  findings: readonly Finding[],
  runs: readonly Run[],
  failOn: Finding["severity"],
): { verdict: Verdict; fails: (finding: Finding) => boolean } {
  const isSevere = ({ severity }: Finding): boolean => severity === "error" || failOn === "warning";
  const gaps = new Set(
    runs.flatMap(({ mustCheck, report }) =>
      mustCheck ? report.findings.filter(({ kind }) => UNCHECKED_KINDS.includes(kind)) : [],
    ),
  );
  const fails = (finding: Finding): boolean => isSevere(finding) || gaps.has(finding);
  if (findings.some(isSevere)) return { verdict: "failed", fails };
  if (runs.some(({ stoppedBy }) => stoppedBy)) return { verdict: "incomplete", fails };
  return { verdict: findings.some(fails) ? "unchecked" : "passed", fails };
}
