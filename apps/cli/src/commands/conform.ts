import type { ConformOptions } from "@cache-device/host";
import type { Command } from "commander";
import { addBoardOptions, boardOptionsOf, type BoardFlags } from "../board-options.js";
import { addProgramOptions, programOptionsOf, type ProgramFlags } from "../c-programs.js";
import { ExitStatus } from "../failure.js";
import { commandHost } from "../host.js";
import { addStartUpOptions, imageOptionsOf, type ImageFlags } from "../images.js";
import {
  addOutputOptions,
  refuseToOverwrite,
  refuseToOverwriteSource,
  wantsColor,
  writeResult,
  type OutputOptions,
} from "../output.js";
import { formatReport } from "../report-formats.js";

/** Commander's name for each function's option is that of its operation. */
type FunctionFlags = NonNullable<ConformOptions["functions"]>;

interface ConformFlags
  extends
    OutputOptions<"text" | "json" | "junit">,
    BoardFlags,
    ProgramFlags,
    ImageFlags,
    FunctionFlags,
    Pick<ConformOptions, "board" | "cache" | "widensRanges"> {}

const FUNCTION_OPTIONS = {
  "flush-range": "writes back a range's dirty lines",
  "invalidate-range": "drops a range's lines",
  "flush-and-invalidate-range": "does both",
  "flush-all": "writes back every dirty line",
  "invalidate-all": "drops every line",
  "flush-and-invalidate-all": "does both",
  enable: "switches the cache on",
  disable: "switches it off",
};

async function conform(files: readonly string[], flags: ConformFlags): Promise<void> {
  for (const file of files) refuseToOverwrite(file, flags);
  refuseToOverwriteSource(flags);
  const { board, cache, widensRanges } = flags;
  const result = await commandHost(flags).conform(files, {
    ...{ ...boardOptionsOf(flags), board, cache, widensRanges },
    functions: flags,
    program: programOptionsOf(flags),
    image: imageOptionsOf(flags),
  });
  process.exitCode = result.verdict === "passed" ? ExitStatus.clean : ExitStatus.errorsFound;
  writeResult(
    await formatReport(flags.format, result.report, { ...result, color: wantsColor(flags) }),
    flags,
  );
}

export function addConformCommand(program: Command): void {
  const command = program
    .command("conform")
    .description("run the conformance suite on your own cache driver")
    .argument("<file...>", "C files that form one program, or one ELF image")
    .requiredOption("--board <board>", "a name, .dts or .dtb")
    .requiredOption("--cache <name>", "the cache that the driver is for")
    .option("--widens-ranges", "let range functions act on other lines too, if they lose no data");
  addOutputOptions(addBoardOptions(command), ["junit"]);
  command.optionsGroup(
    "The driver's functions (by default its cache_device_driver_api, or those with Zephyr's names):",
  );
  for (const [name, effect] of Object.entries(FUNCTION_OPTIONS))
    command.option(`--${name} <function>`, effect);
  addProgramOptions(addStartUpOptions(command)).action(conform);
}
