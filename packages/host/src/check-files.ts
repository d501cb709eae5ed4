import { mergeReports, type Finding, type Report } from "@cache-device/check";
import type { Board, InputError } from "@cache-device/core";
import { decodeText } from "@cache-device/core/model";
import { parseBaseline, suppressFindings, type Baseline } from "@cache-device/report";
import type { InputContext, InputFile, Run } from "./inputs/input-kind.js";
import { INPUT_KINDS, type InputOptions } from "./inputs/kinds.js";
import { readInput, readInputs, readSource } from "./support/files.js";
import { judge, type Verdict } from "./verdict.js";

/** How to check files. Board options win over those on a scenario's own `board` line. */
export interface CheckOptions extends InputOptions {
  /** The least severity that fails the check. `error` by default. */
  readonly failOn?: Finding["severity"];
  /** An earlier report, or the path of its JSON. The findings that it has are suppressed. */
  readonly baseline?: string | Baseline;
}

/** What a check found. It serves as the options of each report format too: `formatText(result.report, result)`. */
export interface CheckResult {
  readonly report: Report;
  readonly verdict: Verdict;
  /** Whether a finding of the report keeps the check from passing. */
  readonly fails: (finding: Finding) => boolean;
  /** The files that were checked. */
  readonly files: readonly string[];
  /** One board of each description that was used. */
  readonly boards: readonly Board[];
  readonly timing: CheckOptions["timing"];
  /** The text of a file that a finding names, if it can be read. */
  readonly readSource: (file: string) => string | undefined;
  /** What stopped a program before its end. */
  readonly stoppedBy?: InputError;
}

async function runAll(
  inputs: readonly InputFile[],
  options: CheckOptions,
  context: InputContext,
): Promise<Run[]> {
  const kinds = inputs.map((input) => INPUT_KINDS.findLast((kind) => kind.claims(input)));
  const runs: Run[] = [];
  for (const kind of INPUT_KINDS) {
    const own = inputs.filter((_, index) => kinds[index] === kind);
    if (own.length > 0) runs.push(...(await kind.run(own, options, context)));
  }
  if (runs.some(({ report }) => report.findings.some(({ severity }) => severity === "error"))) return runs;
  return runs.map(({ nothingChecked, report, ...run }) => ({
    ...run,
    report: nothingChecked ? { ...report, findings: [...report.findings, nothingChecked] } : report,
  }));
}

/** Says where a verdict rests on a master reaching a memory that no source says it reaches. */
function noteAssumedReach(runs: readonly Run[], context: InputContext): void {
  const texts = runs.flatMap(({ board }) =>
    [...board.hardware.masters.values()].flatMap(({ name, assumptionsUsed = [] }) =>
      [...assumptionsUsed].map(
        (memory) =>
          `It is assumed that ${name} can reach ${memory} on ${board.description.name}. Check that in the chip's manual.`,
      ),
    ),
  );
  for (const text of new Set(texts)) context.onMessage({ severity: "note", text });
}

function readBaseline({ baseline }: CheckOptions, context: InputContext): Baseline | undefined {
  if (typeof baseline !== "string") return baseline;
  context.onRead(baseline);
  return parseBaseline(readInput(baseline), baseline);
}

export async function checkFiles(
  files: readonly (string | InputFile)[],
  options: CheckOptions,
  context: InputContext,
): Promise<CheckResult> {
  const inputs = readInputs(files, context);
  const baseline = readBaseline(options, context);
  const runs = await runAll([...inputs.values()], options, context);
  noteAssumedReach(runs, context);
  const found = mergeReports(runs.map((run) => run.report));
  const stoppedBy = runs.find((run) => run.stoppedBy)?.stoppedBy;
  // What was found before may be why the program is stuck. With nothing found, the reason is all there is to say.
  if (stoppedBy && found.findings.every(({ kind }) => kind === "nothing-checked")) throw stoppedBy;

  const sourceOf = (file: string): string | undefined =>
    inputs.has(file) ? decodeText(inputs.get(file)!.bytes) : readSource(file);
  const report = suppressFindings(found, {
    readSource: sourceOf,
    baseline,
    onMissingReason: ({ file, line, kind }) =>
      context.onMessage({
        severity: "warning",
        file,
        text: `the finding at line ${line} stays, since its comment gives no reason. Write "cachedev-ignore ${kind}: REASON".`,
      }),
  });
  return {
    report,
    ...judge(report.findings, runs, options.failOn ?? "error"),
    files: [...inputs.keys()],
    boards: [...new Map(runs.map(({ boardLine, board }) => [boardLine, board])).values()],
    timing: options.timing,
    readSource: sourceOf,
    stoppedBy,
  };
}
