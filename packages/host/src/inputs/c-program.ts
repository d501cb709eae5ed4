import { attachChecker, coverageOf, type Coverage, type Finding, type Report } from "@cache-device/check";
import { ConfigurationError, InputError, type Board } from "@cache-device/core";
import type * as Firmware from "@cache-device/firmware";
import { ProgramConsole } from "../support/console.js";
import { importOptional } from "../support/optional-package.js";
import { StepProgress } from "../support/step-progress.js";
import type { InputContext, InputKind, RunOptions } from "./input-kind.js";
import { nothingChecked, whyNothingWasShared } from "./nothing-checked.js";

/** The options that only C files need. A place is a memory's name or an address. */
export interface ProgramOptions {
  /** As `-O`: 0, 1 (the default), 2, 3, s, z or g. */
  readonly optimization?: string;
  /** Where globals, heap and stack go. The board's main RAM by default. */
  readonly dataIn?: string | number;
  /** Where each named section goes. */
  readonly sections?: Readonly<Record<string, string | number>>;
  /** How many calls and turns of loops the program may take. */
  readonly maxSteps?: number;
  /** Flags of GCC or clang, or `@FILE`. Those that do not change what the code means are passed over. */
  readonly flags?: readonly string[];
  /** A `compile_commands.json`, or the folder that holds one, for each file's own flags. */
  readonly compileCommands?: string;
  /** The addresses of the symbols that a linker script would define. */
  readonly symbols?: Readonly<Record<string, number>>;
}

type Options = RunOptions & { readonly program?: ProgramOptions };

const PACKAGE = "@cache-device/firmware";

export function importFirmware(): Promise<typeof Firmware> {
  const need = `C files need the optional package ${PACKAGE}, which brings a compiler`;
  return importOptional(PACKAGE, need, import("@cache-device/firmware"));
}

/** Whether a file's name is that of C or C++ source. */
export const isProgramSource = (file: string): boolean => /\.(c|cpp|cc|cxx|c\+\+)$/i.test(file);

/**
 * Splits a command line into a compiler's flags, for `ProgramOptions.flags`, and the rest. One that names no C file and
 * no `@FILE` is left whole. The word after one of `optionsWithValues` belongs to that option.
 */
export async function separateCompilerFlags(
  commandLine: readonly string[],
  optionsWithValues: readonly string[],
): Promise<{ flags: readonly string[]; rest: readonly string[]; responseFiles: readonly string[] }> {
  const operands = commandLine.filter(
    (_, index) => !optionsWithValues.includes(commandLine[index - 1] ?? ""),
  );
  if (!operands.some((word) => isProgramSource(word) || word.startsWith("@")))
    return { flags: [], rest: commandLine, responseFiles: [] };
  return (await importFirmware()).separateCompilerFlags(commandLine, optionsWithValues);
}

/** Compiles C files for a board. With `entryPoints`, the program needs no `main`. */
export async function compileFor(
  board: Board,
  files: readonly string[],
  { includePaths, defines, program = {} }: Options,
  { onProgress, onRead }: InputContext,
  entryPoints?: readonly string[],
): Promise<Firmware.Program> {
  const { compileProgram } = await importFirmware();
  const { optimization, flags, compileCommands, symbols } = program;
  try {
    return await compileProgram(files, {
      ...{
        includeFolders: includePaths,
        defines,
        optimization,
        flags,
        compileCommands,
        symbols,
        entryPoints,
      },
      ...{ board: board.description, plugins: board.options.plugins, onProgress, onRead },
    });
  } finally {
    onProgress(undefined);
  }
}

/** The `nothing-checked` warning, if the program has no transfer or our own default kept them all out of the caches. */
function warnIfEmpty(board: Board, firmware: Firmware.Firmware, coverage: Coverage): Finding | undefined {
  const reason = whyNothingWasShared(board, coverage);
  if (reason !== undefined) {
    const fix =
      coverage.transfers > 0
        ? "Have the program write what the device reads, and read what it writes."
        : "Have the test play the device, with cachedev_dma_read and cachedev_dma_write of <cachedev.h>, or start a DMA engine that has a model.";
    return nothingChecked(firmware.mainLine, reason, fix);
  }
  const [best, ...others] = coverage.cachedTransfers === 0 ? firmware.cachedAlternatives() : [];
  if (best === undefined) return undefined;
  const home = board.mainRam!;
  return nothingChecked(
    firmware.mainLine,
    `no transfer crossed a cache, as the data is in ${home} by default and that is not cached`,
    `Say where the linker puts the data: --data-in ${best}${others.length > 0 ? ` (or ${others.join(", ")})` : ""} if it is cached, or --data-in ${home} if it is not.`,
  );
}

/** C files, which together form one program. */
export const cProgram: InputKind<Options> = {
  claims: ({ file }) => isProgramSource(file),

  async run(inputs, options, context) {
    if (options.board === undefined)
      throw new ConfigurationError(
        "C files need a board. Pass one of `cachedev boards`, as in --board mimxrt1060_evk.",
      );
    const { board, boardLine } = await context.boards.load({ ...options, board: options.board });
    const { dataIn, sections, maxSteps } = options.program ?? {};
    // A misspelt memory should show before the seconds that a compile takes.
    for (const place of [dataIn, ...Object.values(sections ?? {})])
      if (typeof place === "string") board.memory(place);

    const library = await importFirmware();
    const files = inputs.map(({ file }) => file);
    const program = await compileFor(board, files, options, context);
    const progress = new StepProgress(context.onProgress);
    const output = new ProgramConsole((text) => {
      progress.hide();
      context.onConsole(text);
    });
    const firmware = await library.loadProgram(program, board, {
      dataIn,
      sections,
      maxSteps,
      print: output.print,
      onProgress: (steps, limit) => output.isAtLineStart && progress.show(steps, limit),
    });
    for (const text of firmware.warnings) context.onMessage({ severity: "warning", text });

    const checker = attachChecker(board, { timing: options.timing, boardLine, locate: firmware.locate });
    let stoppedBy: InputError | undefined;
    try {
      firmware.run();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      stoppedBy = error;
    } finally {
      progress.hide();
    }
    output.close();
    const coverage = coverageOf(board);
    const report: Report = { version: 1, findings: checker.findings(), caches: board.statistics(), coverage };
    return [{ board, boardLine, report, stoppedBy, nothingChecked: warnIfEmpty(board, firmware, coverage) }];
  },
};
