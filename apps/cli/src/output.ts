import { fileError } from "@cache-device/host";
import { Option, type Command } from "commander";
import { realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { UsageError } from "./failure.js";

export interface OutputOptions<Format extends string = "text" | "json"> {
  readonly format: Format;
  readonly output?: string;
}

/** Gives a command `--format`, with text, JSON and any `extraFormats`, and `--output`. */
export function addOutputOptions(command: Command, extraFormats: readonly string[] = []): Command {
  return addFormatOptions(command, ["text", "json", ...extraFormats]);
}

/** Gives a command `--format`, with the first of `formats` as the default, and `--output`. */
export function addFormatOptions(command: Command, formats: readonly [string, ...string[]]): Command {
  return command
    .addOption(
      new Option("--format <format>", "how to write the result").choices(formats).default(formats[0]),
    )
    .option("-o, --output <file>", "write the result to a file instead of stdout");
}

export function wantsColor({ output }: OutputOptions<string>): boolean {
  return output === undefined && process.stdout.isTTY && process.stdout.hasColors();
}

export function toJson(value: unknown): string {
  return `${JSON.stringify(value, undefined, 2)}\n`;
}

function identityOf(file: string): string | undefined {
  try {
    const stats = statSync(file);
    return stats.isFile() ? `${stats.dev} ${stats.ino}` : undefined;
  } catch {
    return undefined;
  }
}

export function refuseToOverwrite(input: string, { output }: Pick<OutputOptions, "output">): void {
  const target = output === undefined ? undefined : identityOf(output);
  if (target !== undefined && identityOf(input) === target)
    throw new UsageError(`--output would overwrite the input ${input}`);
}

/** A file is written beside its target and then renamed, so that it is never left half written. */
export function writeResult(text: string, { output }: OutputOptions<string>): void {
  if (output === undefined || output === "-") {
    process.stdout.write(text);
    return;
  }
  let temporary: string | undefined;
  try {
    const existing = statSync(output, { throwIfNoEntry: false });
    // A device or a pipe must be written to, not replaced.
    if (existing && !existing.isFile()) return writeFileSync(output, text);
    const target = existing ? realpathSync(output) : output;
    temporary = `${target}.${process.pid}.tmp`;
    writeFileSync(temporary, text, { mode: existing?.mode });
    renameSync(temporary, target);
  } catch (error) {
    if (temporary !== undefined && identityOf(temporary) !== undefined) rmSync(temporary);
    throw fileError("write", output, error);
  }
}
