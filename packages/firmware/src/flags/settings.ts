import { existsSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { ConfigurationError } from "@cache-device/core";
import { flagAt, type Flag } from "./syntax.js";

export type Language = "c" | "c++";

/** A flag that names a path of the host. */
export interface PathFlag {
  readonly name: string;
  readonly path: string;
}

/** What a file's flags come to. */
export interface Settings {
  readonly language: Language;
  readonly optimization: string;
  /** `-I` and its like, in order. */
  readonly folders: PathFlag[];
  /** `-include` and `-imacros`, in order. */
  readonly forcedHeaders: PathFlag[];
  /** For clang's front end, as they are. */
  readonly frontEnd: string[];
  /** From `-Wl,--defsym`. */
  readonly symbols: Record<string, number>;
}

/** Of each group the last flag decides. It maps to the front end's flags, and the first entry is the default. */
const CHOICES: readonly Readonly<Record<string, readonly string[]>>[] = [
  {
    "-funsigned-char": ["-fno-signed-char"],
    "-fno-signed-char": ["-fno-signed-char"],
    "-fsigned-char": [],
    "-fno-unsigned-char": [],
  },
  { "-fno-short-enums": [], "-fshort-enums": ["-fshort-enums"] },
  { "-fno-short-wchar": [], "-fshort-wchar": ["-fwchar-type=short", "-fno-signed-wchar"] },
  { "-fno-ms-extensions": [], "-fms-extensions": ["-fms-extensions"] },
  { "-fno-common": [], "-fcommon": ["-fcommon"] },
];

const CHOICES_BY_LANGUAGE: Readonly<Record<Language, typeof CHOICES>> = {
  c: [...CHOICES, { "-fno-gnu89-inline": [], "-fgnu89-inline": ["-fgnu89-inline"] }],
  "c++": [
    ...CHOICES,
    // `try` and `throw` compile, but nothing unwinds.
    { "-fexceptions": ["-fcxx-exceptions", "-fexceptions", "-fignore-exceptions"], "-fno-exceptions": [] },
    { "-frtti": [], "-fno-rtti": ["-fno-rtti"] },
  ],
};

/** Flags whose paths start from one folder, or from the current one. */
export interface FlagList {
  readonly words: readonly string[];
  readonly folder?: string | undefined;
}

type PlacedFlag = Flag & Pick<FlagList, "folder">;

const FOLDER_FLAGS = ["-I", "-iquote", "-isystem", "-idirafter"];

/** A name that ends in `.C` counts as C, unlike with GCC, since that is what it means on Windows. */
export const languageOf = (file: string): Language => (/\.(cpp|cc|cxx|c\+\+)$/i.test(file) ? "c++" : "c");

/** The headers of a cross compiler and of its C library do not go with the C library that is linked here. */
function isToolchainFolder({ name, path }: PathFlag): boolean {
  const telltales = [
    ["stdio.h", "stdlib.h"],
    ["stddef.h", "stdarg.h"],
    ["cstdio", "cstdlib"],
  ];
  return (
    name === "-isystem" && telltales.some((names) => names.every((each) => existsSync(join(path, each))))
  );
}

function parseFlags(words: readonly string[]): Flag[] {
  const flags: Flag[] = [];
  for (let index = 0; index < words.length;) {
    const flag = flagAt(words, index);
    index += flag?.length ?? 1;
    if (flag?.length === 2 && !flag.name.startsWith("-O") && flag.value === undefined)
      throw new ConfigurationError(`the flag ${flag.name} needs a value`);
    if (flag?.name.startsWith("-Wp,")) flags.push(...parseFlags(flag.name.split(",").slice(1)));
    else if (flag) flags.push(flag);
  }
  return flags;
}

/** Those that are plain numbers. A symbol that is defined by another is left for the user to give. */
function linkerSymbols(flags: readonly Flag[]): Record<string, number> {
  const options = flags.flatMap(({ name, value }) =>
    name === "-Xlinker" ? value! : name.startsWith("-Wl,") ? name.split(",").slice(1) : [],
  );
  const definitions = options.join(" ").matchAll(/-defsym[= ]([^= ]+)=(0x[\da-f]+|\d+)(?= |$)/gi);
  return Object.fromEntries([...definitions].map(([, name, value]) => [name!, Number(value)]));
}

function standardOf(flags: readonly Flag[], language: Language): string[] {
  // One list of flags may serve both C and C++ files.
  const standards = flags
    .flatMap(({ name }) => (name === "-ansi" ? ["c89", "c++98"] : (/^--?std=(.*)/.exec(name)?.[1] ?? [])))
    .filter((standard) => standard.includes("++") === (language === "c++"));
  return standards.slice(-1).map((standard) => `-std=${standard}`);
}

/** Honours the flags that change what a file means, and passes over the rest. */
export function settingsOf(file: string, lists: readonly FlagList[]): Settings {
  const flags = lists.flatMap(({ words, folder }) => parseFlags(words).map((flag) => ({ ...flag, folder })));
  const named = (...names: string[]): PlacedFlag[] => flags.filter(({ name }) => names.includes(name));
  const last = (pattern: RegExp): RegExpExecArray | undefined =>
    flags.map(({ name }) => pattern.exec(name)).findLast(Boolean) ?? undefined;
  const withPath = ({ name, value = "", folder }: PlacedFlag): PathFlag => ({
    name,
    path: folder === undefined || isAbsolute(value) ? value : join(folder, value),
  });
  if (last(/^-m(big|little)-endian$/)?.[1] === "big")
    throw new ConfigurationError("-mbig-endian cannot be honoured: every board is little-endian");

  const chosen = named("-x").at(-1)?.value;
  const language = chosen === "c" || chosen === "c++" ? chosen : languageOf(file);
  const level = last(/^-O(.*)/)?.[1] ?? "1";
  const packing = last(/^-f(no-)?pack-struct(?:=(\d+))?$/);
  // A forced header that is not there is looked for in the include folders, by the name that was given.
  const forcedHeaders = named("-imacros", "-include").map((flag) =>
    existsSync(withPath(flag).path) ? withPath(flag) : { name: flag.name, path: flag.value! },
  );
  return {
    language,
    optimization: { "": "1", fast: "3" }[level] ?? level,
    folders: named(...FOLDER_FLAGS)
      .map(withPath)
      .filter((flag) => !isToolchainFolder(flag)),
    forcedHeaders,
    frontEnd: [
      ...standardOf(flags, language),
      ...CHOICES_BY_LANGUAGE[language].flatMap(
        (group) => group[named(...Object.keys(group)).at(-1)?.name ?? Object.keys(group)[0]!]!,
      ),
      ...(packing && !packing[1] ? [`-fpack-struct=${packing[2] ?? 1}`] : []),
      ...named("-D", "-U").flatMap(({ name, value }) => [name, value!]),
    ],
    symbols: linkerSymbols(flags),
  };
}
