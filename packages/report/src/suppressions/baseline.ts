import type { Finding, Report } from "@cache-device/check";
import { InputError } from "@cache-device/core";
import { decodeText, groupBy } from "@cache-device/core/model";

/** The findings of an earlier report. */
export type Baseline = Pick<Report, "findings" | "suppressed">;

const ADVICE = "A baseline is the output of `cachedev check --format json`.";

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null;

function checkFindings(list: unknown, field: string, file: string): void {
  if (!Array.isArray(list)) throw new InputError(`it has no list of ${field}. ${ADVICE}`, { file });
  list.forEach((finding: unknown, index) => {
    const types = { kind: "string", file: "string", line: "number", message: "string" };
    for (const [name, type] of Object.entries(types)) {
      if (!isObject(finding) || typeof finding[name] !== type)
        throw new InputError(`${field}[${index}] has no ${type} "${name}". ${ADVICE}`, { file });
    }
  });
}

/** Reads a JSON report to use as a baseline. Throws `InputError` if it is none. */
export function parseBaseline(content: string | Uint8Array, file: string): Baseline {
  const text = typeof content === "string" ? content.replace(/^\uFEFF/, "") : decodeText(content);
  let report: unknown;
  try {
    report = JSON.parse(text ?? "");
  } catch (error) {
    throw new InputError(`it is not JSON (${(error as Error).message}). ${ADVICE}`, { file });
  }
  const { findings, suppressed = [] } = isObject(report) ? report : {};
  checkFindings(findings, "findings", file);
  checkFindings(suppressed, "suppressed", file);
  return report as Baseline;
}

const segmentsOf = (path: string): string[] =>
  path.split(/[\\/]/).filter((part) => part !== "" && part !== ".");
const isAbsolute = (path: string): boolean => /^(?:[a-z]:)?[\\/]/i.test(path);

/** An image's debug information has absolute paths, whose start differs from one checkout to the next. */
function isSameFile(a: string, b: string): boolean {
  const [left, right] = [segmentsOf(a), segmentsOf(b)];
  const relative = [a, b].filter((path) => !isAbsolute(path)).map((path) => segmentsOf(path).length);
  const compared = relative.length === 0 ? 2 : Math.max(...relative);
  return left.slice(-compared).join("/") === right.slice(-compared).join("/");
}

/** What stays the same about a finding when the code around it is edited. */
function identityOf({ kind, severity, file, cause, master, buffer, stack }: Finding): string {
  return JSON.stringify([
    kind,
    severity,
    segmentsOf(file).at(-1),
    cause,
    master,
    buffer,
    stack?.[0]?.function,
  ]);
}

/** A message without what moves when a program is edited and linked again. */
const gistOf = ({ message }: Finding): string => message.replace(/0x[\da-f]+|(?<=line |:)\d+/gi, "");

/** From the surest match to the loosest. An edit moves a finding's line, and a new release may reword its message. */
const MATCHES: readonly ((finding: Finding) => string)[] = [
  (finding) => `${finding.line} ${gistOf(finding)}`,
  gistOf,
  (finding) => String(finding.line),
];

/** The findings that a baseline already has. Each of its findings stands for at most one. */
export function findKnown(findings: readonly Finding[], baseline: Baseline): Set<Finding> {
  // What a comment suppressed is new again once the comment is gone.
  const carried = (baseline.suppressed ?? []).filter(({ suppressedBy }) => suppressedBy === "baseline");
  const unmatched = new Set<Finding>([...baseline.findings, ...carried]);
  const known = new Set<Finding>();
  for (const detailOf of MATCHES) {
    const keyOf = (finding: Finding): string => identityOf(finding) + detailOf(finding);
    const candidates = groupBy([...unmatched], keyOf);
    for (const finding of findings.filter((each) => !known.has(each))) {
      const alike = candidates.get(keyOf(finding)) ?? [];
      const index = alike.findIndex(({ file }) => isSameFile(file, finding.file));
      if (index === -1) continue;
      unmatched.delete(alike.splice(index, 1)[0]!);
      known.add(finding);
    }
  }
  return known;
}
