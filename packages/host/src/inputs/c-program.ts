import { attachChecker, type Report } from "@cache-device/check";
import { ConfigurationError, InputError } from "@cache-device/core";
import type * as Firmware from "@cache-device/firmware";
import { ProgramConsole } from "../support/console.js";
import type { InputContext, InputKind, RunOptions } from "./input-kind.js";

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
}

type Options = RunOptions & { readonly program?: ProgramOptions };

const PACKAGE = "@cache-device/firmware";

async function importFirmware(): Promise<typeof Firmware> {
  try {
    return await import("@cache-device/firmware");
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== "ERR_MODULE_NOT_FOUND" || !message.includes(`'${PACKAGE}'`)) throw error;
    throw new ConfigurationError(
      `C files need the optional package ${PACKAGE}, which brings a compiler. Install it beside cachedev: ` +
        "`npm run tarballs -- FOLDER` in a checkout of cache-device, then `npm install FOLDER/*.tgz` here.",
    );
  }
}

async function compile(
  { compileProgram }: typeof Firmware,
  files: readonly string[],
  { includePaths, defines, program }: Options,
  { onProgress }: InputContext,
): Promise<Firmware.Program> {
  try {
    return await compileProgram(files, {
      includeFolders: includePaths,
      defines,
      optimization: program?.optimization,
      onProgress,
    });
  } finally {
    onProgress(undefined);
  }
}

/** C files, which together form one program. */
export const cProgram: InputKind<Options> = {
  claims: ({ file }) => /\.c$/i.test(file),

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
    const program = await compile(library, files, options, context);
    const output = new ProgramConsole(context.onConsole);
    const firmware = await library.loadProgram(program, board, {
      dataIn,
      sections,
      maxSteps,
      print: output.print,
    });
    for (const text of firmware.warnings) context.onMessage({ severity: "warning", text });

    const checker = attachChecker(board, { timing: options.timing, boardLine, locate: firmware.locate });
    let stoppedBy: InputError | undefined;
    try {
      firmware.run();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      stoppedBy = error;
    }
    output.close();
    const report: Report = { version: 1, findings: checker.findings(), caches: board.statistics() };
    return [{ board, boardLine, report, stoppedBy }];
  },
};
