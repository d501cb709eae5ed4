import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { assemblyAdvice } from "../errors.js";
import { HEADER_FOLDER } from "./own-files.js";
import type { Snapshot } from "./sources.js";

/** An `#include` that found no file. */
export interface MissingHeader {
  readonly name: string;
  /** The including file, as the compiler sees it. */
  readonly from: string;
}

export function findMissingHeader(printed: string): MissingHeader | undefined {
  const [, from, name] = /^(.+?):\d+:\d+: fatal error: '(.+)' file not found$/m.exec(printed) ?? [];
  return from === undefined || name === undefined ? undefined : { name, from };
}

/** The path in `folder` that is `name` but for letter case. */
function findIgnoringCase(folder: string, name: string): string | undefined {
  const found: string[] = [];
  for (const part of name.split("/")) {
    let entries = [".", ".."];
    try {
      entries = [...entries, ...readdirSync(join(folder, ...found))];
    } catch {
      return undefined;
    }
    const entry = entries.includes(part)
      ? part
      : entries.find((other) => other.toLowerCase() === part.toLowerCase());
    if (entry === undefined) return undefined;
    found.push(entry);
  }
  return found.join("/");
}

/** Code from Windows gets away with the wrong letter case, and here it does not. */
export function letterCaseHint(
  name: string,
  includer: string,
  folders: readonly string[],
  builtIn: readonly string[],
): string | undefined {
  const candidates = [
    ...[dirname(includer), ...folders].map((folder) => findIgnoringCase(folder, name)),
    ...builtIn.filter((header) => header.toLowerCase() === name.toLowerCase()),
  ];
  const real = candidates.find((candidate) => candidate !== undefined && candidate !== name);
  return real && `there is a "${real}", which differs only in letter case. Spell the #include like the file.`;
}

/** The tools' words, with the user's paths in place of theirs, and advice where they cannot know what to do. */
export function explain(
  printed: string,
  snapshot: Snapshot,
  current: string | undefined,
  hint?: string,
): string {
  const shown = printed
    .replace(/\/src\/[^:\n]+(?=:\d)/g, (path) => snapshot.shownPath(path))
    .replaceAll(`${HEADER_FOLDER}/`, "")
    .replace(/file-(\d+)\.o/g, (_, index: string) => snapshot.files[Number(index)] ?? "the C library");
  const place = current === undefined || shown.includes(current) ? "" : `${current}: `;
  const note = /<inline asm>|error: .*\basm\b/.test(printed)
    ? `this assembly cannot run here. ${assemblyAdvice(false)}`
    : hint;
  return place + shown + (note === undefined ? "" : `\nnote: ${note}`);
}
