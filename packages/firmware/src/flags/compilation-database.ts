import { existsSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { InputError } from "@cache-device/core";
import { MiB } from "@cache-device/core/model";
import { readText } from "./read-text.js";
import { languageOf } from "./settings.js";
import { expandResponseFiles, splitWords } from "./words.js";

const FILE_NAME = "compile_commands.json";
const MAX_DATABASE_BYTES = 256 * MiB;

/** How the build compiles one file. */
export interface CompileCommand {
  /** The compiler, and then its flags. */
  readonly words: readonly string[];
  /** Where the flags' paths start from. */
  readonly folder: string;
}

interface Entry {
  readonly directory: string;
  readonly file: string;
  readonly command?: string;
  readonly arguments?: readonly string[];
}

const identityOf = (path: string): string => (existsSync(path) ? realpathSync(path) : resolve(path));

function isEntry(value: unknown): value is Entry {
  const { directory, file, command, arguments: words } = (value ?? {}) as Record<keyof Entry, unknown>;
  const isText = (field: unknown): boolean => typeof field === "string";
  return isText(directory) && isText(file) && (Array.isArray(words) ? words.every(isText) : isText(command));
}

function readEntries(file: string): Entry[] {
  const text = readText(file, MAX_DATABASE_BYTES) ?? "";
  let entries: unknown;
  try {
    entries = JSON.parse(text);
  } catch (error) {
    throw new InputError(`it is not JSON: ${(error as Error).message}`, { file });
  }
  if (!Array.isArray(entries)) throw new InputError("it is not a list of compile commands", { file });
  const wrong = entries.findIndex((entry) => !isEntry(entry));
  if (wrong === -1) return entries as Entry[];
  throw new InputError(`entry ${wrong + 1} needs a "directory", a "file", and a "command" or "arguments"`, {
    file,
  });
}

/**
 * The command of each of `sources`, from a `compile_commands.json` or the folder that holds one. A file that the build
 * does not know, such as a test, borrows the command of the first that it does know, in its own language if possible.
 */
export function findCommands(
  place: string,
  sources: readonly string[],
  onRead: (file: string) => void,
): CompileCommand[] {
  const file = statSync(place, { throwIfNoEntry: false })?.isFile() ? place : join(place, FILE_NAME);
  onRead(file);
  const entries = readEntries(file);
  const folderOf = ({ directory }: Entry): string =>
    isAbsolute(directory) ? directory : join(dirname(file), directory);
  const own = sources.map((source) =>
    entries.find(
      (entry) =>
        basename(entry.file) === basename(source) &&
        identityOf(resolve(folderOf(entry), entry.file)) === identityOf(source),
    ),
  );
  const known = own.filter((entry) => entry !== undefined);
  if (known.length === 0)
    throw new InputError(
      `it has no command for ${sources.join(", ")}. Name a file that the build compiles.`,
      { file },
    );

  return sources.map((source, index) => {
    const entry =
      own[index] ?? known.find((other) => languageOf(other.file) === languageOf(source)) ?? known[0]!;
    const folder = folderOf(entry);
    const words = expandResponseFiles(entry.arguments ?? splitWords(entry.command!, file), onRead, folder);
    // A borrowed command must not force the other file's language on this one.
    return { words: own[index] ? words : [...words, "-x", languageOf(source)], folder };
  });
}
