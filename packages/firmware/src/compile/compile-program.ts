import { resolve } from "node:path";
import { ConfigurationError, type BoardDescription, type Plugin } from "@cache-device/core";
import { CompileError } from "../errors.js";
import { findCommands } from "../flags/compilation-database.js";
import { settingsOf, type Settings } from "../flags/settings.js";
import { expandResponseFiles } from "../flags/words.js";
import { DEVICE_SYMBOL_PREFIX, type Program } from "../program.js";
import { configSymbols, driversWithoutNodes, nodesHeader } from "./board-macros.js";
import { explain, findMissingHeader, letterCaseHint } from "./diagnostics.js";
import { CacheEntry, defaultCacheFolder, type Outcome } from "./image-cache.js";
import { readHeaders, readOwnCode, readRuntime, type Texts } from "./own-files.js";
import { Sources, type Snapshot } from "./sources.js";
import type { Job } from "./toolchain.js";

/** The settings of a C compiler. */
export interface CompileOptions {
  /** As `-I`. */
  readonly includeFolders?: readonly string[];
  /** As `-D`: `NAME` or `NAME=VALUE`. */
  readonly defines?: readonly string[];
  /** As `-O`: 0, 1, 2, 3, s, z or g. It is 1 by default, and wins over `flags`. */
  readonly optimization?: string;
  /** Flags of GCC or clang for every file, or `@FILE`. Those that do not change what the code means are passed over. */
  readonly flags?: readonly string[];
  /** A `compile_commands.json`, or the folder that holds one. It gives each file its own flags, ahead of all others. */
  readonly compileCommands?: string;
  /** As `--defsym`: the addresses of the symbols that a linker script would define. */
  readonly symbols?: Readonly<Record<string, number>>;
  /** Gives the program its plugins' headers, its caches as devicetree nodes, and `CONFIG_DCACHE_LINE_SIZE`. */
  readonly board?: BoardDescription;
  /** More plugins whose headers the program may include. */
  readonly plugins?: readonly Plugin[];
  /** Functions that `Firmware.find` will be asked for, static ones too. The program then needs no `main`. */
  readonly entryPoints?: readonly string[];
  /** Where compiled programs are kept: `CACHEDEV_CACHE_DIR` or the user's cache folder by default. */
  readonly cacheFolder?: string;
  /** Hears of each slow step as it starts. A program that was compiled before has none. */
  readonly onProgress?: (step: string) => void;
  /** Hears of each file that is read: sources, headers and files of flags. */
  readonly onRead?: (file: string) => void;
}

const LEVELS = ["0", "1", "2", "3", "s", "z", "g"];

function settingsOfFiles(
  files: readonly string[],
  plugins: readonly Plugin[],
  options: CompileOptions,
): Settings[] {
  const {
    includeFolders = [],
    defines = [],
    flags = [],
    optimization,
    compileCommands,
    onRead = () => undefined,
  } = options;
  const commands = compileCommands === undefined ? [] : findCommands(compileCommands, files, onRead);
  const common = [
    ...defines.flatMap((define) => ["-D", define]),
    ...expandResponseFiles(flags, onRead),
    ...includeFolders.flatMap((folder) => ["-I", folder]),
    ...(optimization === undefined ? [] : [`-O${optimization}`]),
  ];
  return files.map((file, index) => {
    const { words = [], folder } = commands[index] ?? {};
    const implied = plugins.flatMap(({ c }) => c?.impliedFlags?.([...words, ...common]) ?? []);
    const settings = settingsOf(file, [{ words: implied }, { words, folder }, { words: common }]);
    if (LEVELS.includes(settings.optimization)) return settings;
    throw new ConfigurationError(
      `unknown optimisation level "${settings.optimization}". Choose from: ${LEVELS.join(", ")}.`,
    );
  });
}

/** It holds only so much of the board as the sources mention, so that other boards can share the cached program. */
function describeJob(snapshot: Snapshot, headers: Texts, { board, entryPoints }: CompileOptions): Job {
  const mentions = (pattern: RegExp): boolean => snapshot.texts.some(({ text }) => pattern.test(text));
  const isZephyr = mentions(/[<"]zephyr\//);
  const config = Object.entries(configSymbols(board))
    .filter(([name]) => (isZephyr || name.endsWith("_LINE_SIZE")) && mentions(new RegExp(`\\b${name}\\b`)))
    .map(([name, value]) => `-D${name}=${value}`);
  // An entry point may be a static function that nothing calls.
  const common = [...config, ...(entryPoints ? ["-femit-all-decls"] : [])];
  return {
    units: snapshot.units.map((unit) => ({ ...unit, flags: [...common, ...unit.flags] })),
    texts: snapshot.texts,
    headers: {
      ...headers,
      ...(board && mentions(/\b(DEVICE_)?DT_[A-Z]/) && { "cachedev/nodes.h": nodesHeader(board) }),
    },
    runtime: readRuntime(),
    entryPoints,
  };
}

async function build(job: Job, sources: Sources, options: CompileOptions): Promise<Outcome> {
  const snapshot = sources.snapshot();
  // The compiler takes seconds to load, and a cached program never needs it.
  const { buildImage, ToolError } = await import("./toolchain.js");
  let current: string | undefined;
  try {
    const image = await buildImage(job, (file) => {
      current = file === undefined ? undefined : snapshot.shownPath(file);
      options.onProgress?.(current === undefined ? "Linking" : `Compiling ${current}`);
    });
    return { image };
  } catch (error) {
    if (!(error instanceof ToolError)) throw error;
    const missing = findMissingHeader(error.message);
    const includer = snapshot.hostPath(missing?.from ?? "");
    if (missing && sources.include(missing.name, includer)) return { missing };
    const hint =
      missing && letterCaseHint(missing.name, includer, sources.includeFolders, Object.keys(job.headers));
    throw new CompileError(explain(error.message, snapshot, current, hint), current ?? sources.files[0]!);
  }
}

/** Refuses a program that uses a variable which no file defines and which was given no address. */
function expectVariablesDefined({ image, sources, symbols }: Program, snapshot: Snapshot): void {
  const missing = image.undefinedVariables.filter(
    ({ name, weak }) => !weak && !symbols.has(name) && !name.startsWith(DEVICE_SYMBOL_PREFIX),
  );
  const complaints = missing.map(({ name, shownName = name, use }) => {
    const place = use ? `${snapshot.shownPath(use.file)}:${use.line}` : sources[0]!;
    const advice = `If the linker script defines it, pass --defsym ${name}=ADDRESS. Otherwise add the file that does.`;
    return `${place}: error: undefined symbol: ${shownName}. ${advice}`;
  });
  const [first] = missing;
  if (first)
    throw new CompileError(
      complaints.join("\n"),
      first.use ? snapshot.shownPath(first.use.file) : sources[0]!,
    );
}

/**
 * Compiles and links C and C++ files into one program, or finds it in the cache. Throws `CompileError` for what the
 * compiler refuses, and `InputError` for a file that cannot be read.
 */
export async function compileProgram(
  files: readonly string[],
  options: CompileOptions = {},
): Promise<Program> {
  if (files.length === 0) throw new ConfigurationError("a program needs at least one C file");
  const distinct = files.filter(
    (file, index) => files.findIndex((other) => resolve(other) === resolve(file)) === index,
  );
  const plugins = [...(options.board?.plugins ?? []), ...(options.plugins ?? [])];
  const settings = settingsOfFiles(distinct, plugins, options);
  const symbols = new Map([...settings, options].flatMap((each) => Object.entries(each.symbols ?? {})));
  const headers = readHeaders(plugins);
  const sources = new Sources(distinct, settings, headers, options.onRead);
  const ownCode = readOwnCode();
  for (;;) {
    const snapshot = sources.snapshot();
    const job = describeJob(snapshot, headers, options);
    const entry = new CacheEntry(options.cacheFolder ?? defaultCacheFolder(), [job, ownCode]);
    let outcome = entry.read();
    if (outcome && "missing" in outcome) {
      if (sources.include(outcome.missing.name, snapshot.hostPath(outcome.missing.from))) continue;
      outcome = undefined;
    }
    if (!outcome) entry.write((outcome = await build(job, sources, options)));
    if ("image" in outcome) {
      const { image } = outcome;
      const shownFiles = image.files.map((file) => snapshot.shownPath(file));
      const notices = driversWithoutNodes(snapshot, options.board);
      const program = { sources: distinct, image, files: shownFiles, symbols, notices };
      expectVariablesDefined(program, snapshot);
      return program;
    }
  }
}
