import {
  ConfigurationError,
  createBoard,
  tokens,
  type BoardDescription,
  type BoardOptions,
} from "@cache-device/core";
import { compileFor, importFirmware, isProgramSource } from "../inputs/c-program.js";
import { images, prepare } from "../inputs/image.js";
import type { InputContext, InputFile } from "../inputs/input-kind.js";
import type { InputOptions } from "../inputs/kinds.js";
import type { LoadedProgram } from "./functions.js";
import { findImageDriver } from "./image-driver.js";

/** What to load, and on what. */
export interface LoadRequest {
  readonly inputs: readonly InputFile[];
  readonly description: BoardDescription;
  readonly boardOptions: BoardOptions;
  readonly options: InputOptions;
  /** The functions that will be looked for. */
  readonly names: readonly string[];
}

async function loadC(
  { inputs, description, boardOptions, options, names }: LoadRequest,
  context: InputContext,
): Promise<LoadedProgram> {
  const board = createBoard(description, boardOptions);
  const program = await compileFor(
    board,
    inputs.map(({ file }) => file),
    options,
    context,
    names,
  );
  const { dataIn, sections, maxSteps } = options.program ?? {};
  const firmware = await (await importFirmware()).loadProgram(program, board, { dataIn, sections, maxSteps });
  for (const text of firmware.warnings) context.onMessage({ severity: "warning", text });
  return firmware;
}

/** The image runs up to `main` first, by when its start-up code has given the driver's variables their values. */
async function loadElf(
  { inputs, description, boardOptions, options }: LoadRequest,
  context: InputContext,
): Promise<LoadedProgram> {
  const [input] = inputs as [InputFile];
  const { image = {} } = options;
  const note = (text: string): void => context.onMessage({ severity: "note", text });
  const board = createBoard(description, { ...boardOptions, fromReset: true });
  const machine = await (await import("@cache-device/emulator")).loadImage(input, board, { onNotice: note });
  await prepare(machine, image, context);
  const until = image.until ?? (machine.find("main") ? "main" : undefined);
  if (until !== undefined) {
    const { ended, function: last } = await machine.run({ until, for: image.for });
    if (ended !== "until")
      note(`${input.file} does not reach ${until}, so its functions are called from ${last}.`);
  }
  return {
    find: (name) => machine.find(name),
    findDriver: (cache) => findImageDriver(machine, board.resolve(tokens.device(cache)).base),
    locate: () => board.hardware.activity.locate(),
  };
}

export function loadProgram(request: LoadRequest, context: InputContext): Promise<LoadedProgram> {
  const { inputs } = request;
  if (inputs.length === 1 && images.claims(inputs[0]!)) return loadElf(request, context);
  const other = inputs.find(({ file }) => !isProgramSource(file));
  if (other)
    throw new ConfigurationError(
      `a driver comes as C files or as one ELF image, and ${other.file} is not a C file`,
    );
  return loadC(request, context);
}
