import { checkerOf, coverageOf, type Report } from "@cache-device/check";
import { ConfigurationError, createBoard, InputError } from "@cache-device/core";
import { hex } from "@cache-device/core/model";
import type * as Emulator from "@cache-device/emulator";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { ProgramConsole } from "../support/console.js";
import { readInput } from "../support/files.js";
import { Media, type MediaOptions } from "./image-media.js";
import type { InputContext, InputFile, InputKind, Run, RunOptions } from "./input-kind.js";
import { nothingChecked, PolledRegister, whyNothingWasShared } from "./nothing-checked.js";

/** The options that only firmware images need. A duration has its unit, as in `250ms`. */
export interface ImageOptions extends MediaOptions {
  /** Ends the run when this function is entered. */
  readonly until?: string;
  /** Ends it after so much of the chip's time. Without it, a run ends after 10 s or 200 million instructions. */
  readonly for?: string;
  /** Functions that return at once, each with its result. */
  readonly stubs?: Readonly<Record<string, number>>;
  /** Registers that always read one value. */
  readonly registers?: readonly { readonly address: number; readonly value: number }[];
  /** Interrupts to raise, each at a time after reset. */
  readonly interrupts?: readonly { readonly number: number; readonly at: string }[];
  /** By a UART's name, what it receives: the path of a file, `loopback` or `none`. */
  readonly uarts?: Readonly<Record<string, string>>;
  /** Gets the machine before reset: a function, or the path of a module whose default export is one. */
  readonly setup?: string | ((machine: Emulator.Machine) => unknown);
  /** Ends the run early. What was found until then is reported. */
  readonly signal?: AbortSignal;
}

type Options = RunOptions & { readonly image?: ImageOptions };

const ELF_MAGIC = [0x7f, 0x45, 0x4c, 0x46];
/** Whatever such a file holds, it was meant as firmware, and the image reader can best say what is wrong with it. */
const IMAGE_NAME = /\.(elf|axf|out|bin|i?hex|srec|s19|s28|s37|mot|uf2)$/i;

async function importSetup(
  file: string,
  context: InputContext,
): Promise<(machine: Emulator.Machine) => unknown> {
  context.onRead(file);
  readInput(file);
  const blame = (error: unknown): never => {
    throw error instanceof InputError ? error : new InputError(String(error), { file });
  };
  const module = (await import(pathToFileURL(resolve(file)).href).catch(blame)) as { default?: unknown };
  const setup = module.default;
  if (typeof setup !== "function")
    throw new InputError("its default export must be a function, which is given the machine", { file });
  return async (machine) => {
    try {
      await (setup as (machine: Emulator.Machine) => unknown)(machine);
    } catch (error) {
      blame(error);
    }
  };
}

/** Does to a machine at reset what the options ask. */
export async function prepare(
  machine: Emulator.Machine,
  options: ImageOptions,
  context: InputContext,
  media?: Media,
): Promise<void> {
  const { stubs = {}, registers = [], interrupts = [], uarts = {}, setup } = options;
  for (const [name, result] of Object.entries(stubs)) machine.stub(name, result);
  for (const { address, value } of registers) machine.setRegister(address, value);
  for (const { number, at } of interrupts) machine.raiseInterrupt(number, at);
  for (const [name, source] of Object.entries(uarts)) {
    const uart = machine.uart(name);
    if (source === "loopback" || source === "none") {
      uart.connect(source);
      continue;
    }
    context.onRead(source);
    uart.feed(readInput(source));
  }
  media?.connectInputs();
  await (typeof setup === "string" ? await importSetup(setup, context) : setup)?.(machine);
}

/** Adds to the error of an image that does not fit its board the boards that it would run on. */
async function withBoardsThatFit(
  error: Emulator.WrongBoardError,
  { runsImages }: typeof Emulator,
  options: Options,
  context: InputContext,
): Promise<InputError> {
  const boards = (await context.boards.all(options))
    .filter((board) => error.fits(board) && runsImages(createBoard(board)))
    .map(({ name }) => name);
  const advice =
    boards.length > 0
      ? `It would fit ${boards.join(", ")}.`
      : "No installed board would fit it. Describe yours in a devicetree.";
  return new InputError(`${error.reason} ${advice}`, error.place);
}

/** What to try when a run has ended with no transfer. */
function adviceAfter(result: Emulator.RunResult | undefined, polled: number | undefined): string {
  if (result?.ended === "exit")
    return "Check a build that starts its transfers. If it uses DMA that has no model, play the device with --setup.";
  if (result?.ended === "until") return "Stop later, after the firmware has started a transfer.";
  if (polled !== undefined)
    return `The firmware keeps reading the register at ${hex(polled)}, which has no model. If it waits for that, as for a button, give the value with --reg ${hex(polled)}=VALUE. Otherwise run for longer with --for.`;
  const longer = result?.ended === "idle" ? "" : "run for longer with --for, or ";
  return (
    `If the firmware has yet to start its transfers, ${longer}supply what it waits for` +
    `${result ? ` in ${result.function}` : ""} with --irq, --reg, --uart or --stub.`
  );
}

async function runImage(input: InputFile, options: Options, context: InputContext): Promise<Run> {
  const emulator = await import("@cache-device/emulator");
  const output = new ProgramConsole(context.onConsole);
  const { timing, image = {} } = options;
  const load = async (): Promise<{ machine: Emulator.Machine; boardLine: string }> => {
    if (options.board === undefined) throw emulator.boardNeededFor(input);
    const { board, boardLine } = await context.boards.load({
      ...options,
      board: options.board,
      fromReset: true,
    });
    const onNotice = (text: string): void => context.onMessage({ severity: "note", text });
    const machine = await emulator.loadImage(input, board, {
      timing,
      boardLine,
      print: output.print,
      onNotice,
    });
    return { machine, boardLine };
  };
  const { machine, boardLine } = await load().catch(async (error: unknown) => {
    throw error instanceof emulator.WrongBoardError
      ? await withBoardsThatFit(error, emulator, options, context)
      : error;
  });
  const { board } = machine;
  const polled = new PolledRegister(board);
  board.hardware.activity.observe(polled);
  const media = new Media(machine, image, context);
  try {
    await prepare(machine, image, context, media);
    media.connectOutput([input.file, ...Object.values(image.uarts ?? {})]);
  } catch (error) {
    media.close();
    throw error;
  }

  let result: Emulator.RunResult | undefined;
  let stoppedBy: InputError | undefined;
  try {
    result = await machine.run({
      ...image,
      onProgress: ({ seconds, instructions }) =>
        context.onProgress(
          `Running: ${seconds.toFixed(3)} s, ${Math.round(instructions / 1e6)} million instructions`,
        ),
    });
  } catch (error) {
    // A model's limit can stop a run, and what was found until then is not lost.
    if (!(error instanceof ConfigurationError)) throw error;
    stoppedBy = new InputError(error.message, { file: input.file });
  } finally {
    context.onProgress(undefined);
    output.close();
    media.close();
  }
  media.reportUndelivered();
  const report: Report = {
    version: 1,
    findings: checkerOf(board)!.findings(),
    caches: board.statistics(),
    coverage: {
      ...coverageOf(board),
      ...(result && {
        ended: result.ended,
        endedIn: result.function,
        seconds: result.seconds,
        instructions: result.instructions,
      }),
    },
  };
  const reason = whyNothingWasShared(board, report.coverage!);
  const warning =
    reason === undefined
      ? undefined
      : nothingChecked({ file: input.file, line: 0 }, reason, adviceAfter(result, polled.find()));
  return { board, boardLine, report, stoppedBy, nothingChecked: warning, mustCheck: true };
}

/** Firmware images, known by their content. Each runs from reset on a fresh board. */
export const images: InputKind<Options> = {
  claims: ({ file, bytes }) =>
    ELF_MAGIC.every((byte, index) => bytes[index] === byte) ||
    (IMAGE_NAME.test(file) && !isScenarioText(bytes)),

  async run(inputs, options, context) {
    if (inputs.length > 1 && options.image?.pcapOut !== undefined)
      throw new ConfigurationError("--pcap-out takes the frames of one image, so check one at a time");
    const runs: Run[] = [];
    for (const input of inputs) runs.push(await runImage(input, options, context));
    return runs;
  },
};

/** A scenario may have any name, such as a witness saved as `check.out`. */
function isScenarioText(bytes: Uint8Array): boolean {
  return /^\s*(#|board |buffer |cpu\d* |dma |repeat )/.test(new TextDecoder().decode(bytes.subarray(0, 256)));
}
