import { fileError, identityOf } from "@cache-device/host";
import { Option, type Command } from "commander";
import { realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { UsageError } from "./failure.js";

export interface OutputOptions<Format extends string = "text" | "json"> {
  readonly format: Format;
  readonly output?: string;
}

const STANDARD_STREAM = "-";

const FORMATS_BY_NAME: readonly (readonly [RegExp, string])[] = [
  [/\.sarif(\.json)?$/i, "sarif"],
  [/\.json$/i, "json"],
  [/\.html?$/i, "html"],
  [/\.(xml|junit)$/i, "junit"],
  [/\.(dot|gv)$/i, "dot"],
];

/** No report is ever meant to have such a name. */
const SOURCE_NAME = /\.([ch](pp|xx|\+\+)?|cc|hh|inc|inl|s|ld|rs|scn|dt[sb]|dtsi|overlay|elf)$/i;

/** Without `--format`, the name of the output chooses among the command's formats. */
function implyFormat(command: Command, formats: readonly string[]): void {
  const { output = "" } = command.opts<OutputOptions>();
  const [, implied] =
    FORMATS_BY_NAME.find(([name, format]) => name.test(output) && formats.includes(format)) ?? [];
  if (implied && command.getOptionValueSource("format") === "default")
    command.setOptionValue("format", implied);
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
    .option("-o, --output <file>", "write the result to this file, in the format that its name implies")
    .hook("preAction", () => implyFormat(command, formats));
}

export function wantsColor({ output }: OutputOptions<string>): boolean {
  return output === undefined && process.stdout.isTTY && process.stdout.hasColors();
}

export function toJson(value: unknown): string {
  return `${JSON.stringify(value, undefined, 2)}\n`;
}

export function refuseToOverwrite(input: string, { output }: Pick<OutputOptions, "output">): void {
  const target = output === undefined || output === STANDARD_STREAM ? undefined : identityOf(output);
  if (target !== undefined && identityOf(input) === target)
    throw new UsageError(`--output would overwrite the input ${input}`);
}

/** An image's sources are never all read, so a source file is kept safe by its name too. */
export function refuseToOverwriteSource({ output = "" }: Pick<OutputOptions, "output">): void {
  if (SOURCE_NAME.test(output) && identityOf(output) !== undefined)
    throw new UsageError(`--output would overwrite the source file ${output}`);
}

/** Neither file need exist yet. */
export function refuseToShare(other: string | undefined, { output }: Pick<OutputOptions, "output">): void {
  if (other === undefined || output === undefined) return;
  if ((identityOf(other) ?? resolve(other)) === (identityOf(output) ?? resolve(output)))
    throw new UsageError(`--output would overwrite ${other}, which this run writes too`);
}

/** A file is written beside its target and then renamed, so that it is never left half written. */
export function writeResult(text: string, { output }: OutputOptions<string>): void {
  if (output === undefined || output === STANDARD_STREAM) {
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
