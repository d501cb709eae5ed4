import { resolve } from "node:path";
import { InputError } from "@cache-device/core";
import { readText } from "./read-text.js";

const MAX_NESTED_FILES = 16;
const WORD = /(?:\\[^]|"(?:\\[^]|[^"\\])*"|'[^']*'|[^\s"'\\])+|(\S)/g;
const QUOTED_PART = /\\([\s"'\\])|"((?:\\[^]|[^"\\])*)"|'([^']*)'/g;

/** Splits a command line as a shell does. A backslash before an ordinary character stays, as Windows' paths need. */
export function splitWords(text: string, file: string): string[] {
  return [...text.replace(/\\\r?\n/g, " ").matchAll(WORD)].map(([word, stray]) => {
    if (stray === '"' || stray === "'") throw new InputError(`a ${stray} is never closed`, { file });
    return word.replace(
      QUOTED_PART,
      (_, escaped?: string, double?: string, single?: string) =>
        escaped ?? single ?? double!.replace(/\\(["\\])/g, "$1"),
    );
  });
}

export const isResponseFile = (word: string): boolean => word.length > 1 && word.startsWith("@");

/** Replaces each `@FILE` by the words in that file. Paths start from `folder`, or from the current one. */
export function expandResponseFiles(
  words: readonly string[],
  onRead: (file: string) => void,
  folder?: string,
  depth = 0,
): string[] {
  return words.flatMap((word) => {
    if (!isResponseFile(word)) return word;
    const file = folder === undefined ? word.slice(1) : resolve(folder, word.slice(1));
    if (depth === MAX_NESTED_FILES)
      throw new InputError(`files of flags are nested over ${MAX_NESTED_FILES} deep. Does it name itself?`, {
        file,
      });
    onRead(file);
    const text = readText(file);
    if (text === undefined) throw new InputError("it is a binary file, not a list of flags", { file });
    return expandResponseFiles(splitWords(text, file), onRead, folder, depth + 1);
  });
}
