import type { CheckOptions, Verdict } from "@cache-device/host";
import { Option, type Command } from "commander";
import { addBoardOptions, boardOptionsOf, type BoardFlags } from "../board-options.js";
import { addProgramOptions, programOptionsOf, type ProgramFlags } from "../c-programs.js";
import { describeFailure, ExitStatus } from "../failure.js";
import { commandHost } from "../host.js";
import { addImageOptions, imageOptionsOf, type ImageFlags } from "../images.js";
import {
  addOutputOptions,
  refuseToOverwrite,
  refuseToOverwriteSource,
  refuseToShare,
  wantsColor,
  writeResult,
  type OutputOptions,
} from "../output.js";
import { EXTRA_REPORT_FORMATS, formatReport, type ReportFormat } from "../report-formats.js";

interface CheckFlags
  extends OutputOptions<ReportFormat>, BoardFlags, ProgramFlags, ImageFlags, Pick<CheckOptions, "failOn"> {
  readonly baseline?: string;
  readonly board?: string;
  readonly witness?: boolean;
}

type Timing = CheckOptions["timing"];

const EXIT_STATUS: Readonly<Record<Verdict, number>> = {
  passed: ExitStatus.clean,
  failed: ExitStatus.errorsFound,
  incomplete: ExitStatus.unusable,
  unchecked: ExitStatus.unchecked,
};

async function check(
  files: readonly string[],
  flags: CheckFlags,
  timing: Timing,
  toolVersion?: string,
): Promise<void> {
  for (const file of files) refuseToOverwrite(file, flags);
  refuseToOverwriteSource(flags);
  refuseToShare(flags.pcapOut, flags);
  const result = await commandHost(flags).check(files, {
    ...boardOptionsOf(flags),
    board: flags.board,
    program: programOptionsOf(flags),
    image: imageOptionsOf(flags),
    failOn: flags.failOn,
    baseline: flags.baseline,
    timing,
  });
  process.exitCode = EXIT_STATUS[result.verdict];
  if (result.stoppedBy) process.stderr.write(describeFailure(result.stoppedBy));
  const options = { ...result, color: wantsColor(flags), witnesses: flags.witness, toolVersion };
  writeResult(await formatReport(flags.format, result.report, options), flags);
}

function addCommand(program: Command, name: string, timing: Timing, description: string): Command {
  const command = program
    .command(name)
    .description(description)
    .argument(
      "<file...>",
      "ELF images or scenarios, each run on a fresh board, or C files that form one program; - for stdin",
    )
    .option(
      "--board <board>",
      "a name, .dts or .dtb: the board for images and C files, and instead of a scenario's own",
    )
    .addOption(
      new Option("--fail-on <severity>", "exit with 1 for a finding this severe")
        .choices(["error", "warning"])
        .default("error"),
    )
    .option("--baseline <report.json>", "leave out the findings that this earlier JSON report has");
  addOutputOptions(addBoardOptions(command), EXTRA_REPORT_FORMATS);
  return addProgramOptions(addImageOptions(command)).action((files: string[], flags: CheckFlags) =>
    check(files, flags, timing, program.version()),
  );
}

export function addCheckCommands(program: Command): void {
  addCommand(program, "check", "all", "report every read that some legal timing makes stale").option(
    "--witness",
    "print, for each stale read, a scenario that shows it under `run`",
  );
  addCommand(program, "run", "concrete", "run under one timing, and show the bytes read and what went wrong");
}
