import type { ReplacementPolicy } from "@cache-device/core";
import type { BoardOptions } from "@cache-device/host";
import { InvalidArgumentError, Option, type Command } from "commander";

/** The options that shape a board, as Commander names them. */
export interface BoardFlags extends Pick<BoardOptions, "fromReset" | "replacement" | "seed"> {
  readonly plugin?: readonly string[];
  readonly overlay?: readonly string[];
  readonly I?: readonly string[];
  readonly D?: readonly string[];
}

const REPLACEMENTS: readonly ReplacementPolicy[] = ["lru", "fifo", "round-robin", "random"];

/** Collects the values of an option that may be repeated. */
export const append = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];

function parseSeed(text: string): number {
  const seed = Number(text);
  if (text.trim() === "" || !Number.isSafeInteger(seed) || seed < 0)
    throw new InvalidArgumentError("It must be a whole number.");
  return seed;
}

export function addPluginOption(command: Command): Command {
  return command.option(
    "--plugin <plugin>",
    "also load this plugin: a package's name, its folder or a module (repeatable)",
    append,
  );
}

/** Gives a command the options of `BoardFlags`. */
export function addBoardOptions(command: Command): Command {
  return addPluginOption(command)
    .option("--overlay <file>", "apply this source on top of the board's devicetree (repeatable)", append)
    .option("-I <folder>", "look here too for the files that devicetrees and C include", append)
    .option("-D <name[=value]>", "define a macro for devicetrees and C", append)
    .option("--from-reset", "start from reset values, without the board's start-up code")
    .addOption(
      new Option("--replacement <policy>", "which line every cache gives up when a set is full").choices(
        REPLACEMENTS,
      ),
    )
    .option("--seed <number>", "the seed for random replacement", parseSeed);
}

export function boardOptionsOf(flags: BoardFlags): BoardOptions {
  const { fromReset, replacement, seed, plugin, overlay, I, D } = flags;
  return { fromReset, replacement, seed, plugins: plugin, overlays: overlay, includePaths: I, defines: D };
}
