import { quoteWord } from "@cache-device/check";
import {
  ConfigurationError,
  InputError,
  type ReplacementPolicy,
  type SourceLocation,
} from "@cache-device/core";
import { suggest } from "@cache-device/core/model";
import { dirname, resolve } from "node:path";
import { isDevicetree, pathFrom, settingsOf, type BoardRequest, type BoardSettings } from "./request.js";

/** What a scenario's `board` line says, with its paths as seen from the current folder. */
export interface BoardLine {
  readonly board: string;
  readonly settings: BoardSettings;
}

const FROM_RESET = "--from-reset";
const OPTIONS_WITH_VALUES = ["--plugin", "--overlay", "-I", "-D", "--replacement", "--seed"];
const REPLACEMENTS: readonly ReplacementPolicy[] = ["lru", "fifo", "round-robin", "random"];

/** An option and the value that is joined to it, as in `--seed=1` and `-Iinclude`. */
function splitOption(word: string): [option: string, value: string | undefined] {
  const [, option = word, value] = /^(--[^=]+)=(.*)$/s.exec(word) ?? /^(-[ID])(.+)$/s.exec(word) ?? [];
  return [option, value];
}

function unknownOption(word: string): ConfigurationError {
  const advice = suggest(word, [FROM_RESET, ...OPTIONS_WITH_VALUES]).replaceAll('"', "");
  return new ConfigurationError(`unknown option '${word}' (${advice})`);
}

function parseReplacement(text: string): ReplacementPolicy {
  const policy = REPLACEMENTS.find((known) => known === text);
  if (policy) return policy;
  throw new ConfigurationError(
    `--replacement '${text}' is invalid. Choose from: ${REPLACEMENTS.join(", ")}.`,
  );
}

function parseSeed(text: string): number {
  const seed = Number(text);
  if (text.trim() !== "" && Number.isSafeInteger(seed) && seed >= 0) return seed;
  throw new ConfigurationError(`--seed '${text}' is invalid. It must be a whole number.`);
}

function parseWords(words: readonly string[]): BoardRequest {
  const values = new Map(OPTIONS_WITH_VALUES.map((option) => [option, [] as string[]]));
  const operands: string[] = [];
  let fromReset: true | undefined;
  for (const rest = [...words]; rest.length > 0;) {
    const word = rest.shift()!;
    const [option, joined] = splitOption(word);
    if (word === "--") operands.push(...rest.splice(0));
    else if (word === FROM_RESET) fromReset = true;
    else if (values.has(option)) {
      const value = joined ?? rest.shift();
      if (value === undefined) throw new ConfigurationError(`option '${option}' needs a value`);
      values.get(option)!.push(value);
    } else if (/^-./s.test(word)) throw unknownOption(word);
    else operands.push(word);
  }
  if (operands.length === 0) throw new ConfigurationError("the board's name is missing");
  return {
    // Several words are a path with spaces in it.
    board: operands.join(" "),
    fromReset,
    replacement: values.get("--replacement")!.map(parseReplacement).at(-1),
    seed: values.get("--seed")!.map(parseSeed).at(-1),
    plugins: values.get("--plugin"),
    overlays: values.get("--overlay"),
    includePaths: values.get("-I"),
    defines: values.get("-D"),
  };
}

/** Reads the words after `board` in a scenario. */
export function parseBoardLine(words: readonly string[], location: SourceLocation): BoardLine {
  const folder = dirname(location.file);
  try {
    const { board, ...options } = parseWords(words);
    return {
      board: isDevicetree(board, folder) ? pathFrom(folder, board) : board,
      settings: settingsOf(options, folder),
    };
  } catch (error) {
    throw error instanceof ConfigurationError ? new InputError(error.message, location) : error;
  }
}

function devicetreeWords(file: string, { overlays, includePaths, defines }: BoardSettings): string[] {
  return [
    resolve(file),
    ...overlays.flatMap((overlay) => ["--overlay", resolve(overlay)]),
    ...includePaths.flatMap((folder) => ["-I", resolve(folder)]),
    ...defines.flatMap((definition) => ["-D", definition]),
  ];
}

/** The `board` line that makes the same board from any folder. */
export function formatBoardLine(board: string, settings: BoardSettings): string {
  const { fromReset, replacement, seed, plugins } = settings;
  const words = [
    ...(isDevicetree(board) ? devicetreeWords(board, settings) : [board]),
    ...(fromReset ? [FROM_RESET] : []),
    ...(replacement === undefined ? [] : ["--replacement", replacement]),
    ...(seed === undefined ? [] : ["--seed", String(seed)]),
    ...plugins.flatMap(({ path }) => ["--plugin", path]),
  ];
  return ["board", ...words.map(quoteWord)].join(" ");
}
