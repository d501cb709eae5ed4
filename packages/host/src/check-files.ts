import { mergeReports, type Report } from "@cache-device/check";
import type { Board, InputError } from "@cache-device/core";
import { decodeText } from "@cache-device/core/model";
import type { InputContext, InputFile, Run } from "./inputs/input-kind.js";
import { INPUT_KINDS, type InputOptions } from "./inputs/kinds.js";
import { readInput, readSource } from "./support/files.js";

/** How to check files. Board options win over those on a scenario's own `board` line. */
export type CheckOptions = InputOptions;

/** How a check came out. `incomplete` means that no error was found, but a program could not be run to its end. */
export type Verdict = "passed" | "failed" | "incomplete";

/** What a check found. It serves as the options of each report format too: `formatText(result.report, result)`. */
export interface CheckResult {
  readonly report: Report;
  readonly verdict: Verdict;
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

function readAll(files: readonly (string | InputFile)[], context: InputContext): Map<string, InputFile> {
  for (const file of files) if (typeof file === "string") context.onRead(file);
  const inputs = files.map((file) => (typeof file === "string" ? { file, bytes: readInput(file) } : file));
  return new Map(inputs.map((input) => [input.file, input]));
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
  return runs;
}

export async function checkFiles(
  files: readonly (string | InputFile)[],
  options: CheckOptions,
  context: InputContext,
): Promise<CheckResult> {
  const inputs = readAll(files, context);
  const runs = await runAll([...inputs.values()], options, context);
  const report = mergeReports(runs.map((run) => run.report));
  const stoppedBy = runs.find((run) => run.stoppedBy)?.stoppedBy;
  // What was found before may be why the program is stuck. With nothing found, a report would read as a pass.
  if (stoppedBy && report.findings.length === 0) throw stoppedBy;
  const failed = report.findings.some(({ severity }) => severity === "error");
  return {
    report,
    verdict: failed ? "failed" : stoppedBy ? "incomplete" : "passed",
    files: [...inputs.keys()],
    boards: [...new Map(runs.map(({ boardLine, board }) => [boardLine, board])).values()],
    timing: options.timing,
    readSource: (file) => (inputs.has(file) ? decodeText(inputs.get(file)!.bytes) : readSource(file)),
    stoppedBy,
  };
}
