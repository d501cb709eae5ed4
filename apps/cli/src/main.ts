import { fileError } from "@cache-device/host";
import { CommanderError } from "commander";
import { takeCompilerFlags } from "./c-programs.js";
import { addPluginCommands } from "./commands/plugin-commands.js";
import { describeFailure, ExitStatus } from "./failure.js";
import { createProgram } from "./program.js";

// A reader such as `head` may leave early. That is no failure, so the exit status stays what it was.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE") return;
    process.exitCode = ExitStatus.unusable;
    if (stream === process.stdout) process.stderr.write(describeFailure(fileError("write", "stdout", error)));
  });
}

async function main(): Promise<void> {
  try {
    const program = createProgram();
    await addPluginCommands(program, process.argv.slice(2));
    await program.parseAsync(await takeCompilerFlags(program, process.argv.slice(2)), { from: "user" });
  } catch (error) {
    // Commander has already printed its help or its complaint.
    if (!(error instanceof CommanderError)) process.stderr.write(describeFailure(error));
    process.exitCode =
      error instanceof CommanderError && error.exitCode === 0 ? ExitStatus.clean : ExitStatus.unusable;
  }
}

// Not awaited, since the parts that load later import this module, and would wait for it for ever.
void main();
