import { attachChecker, type CheckerOptions } from "@cache-device/check";
import {
  ConfigurationError,
  createBoard,
  InputError,
  type Board,
  type BoardDescription,
} from "@cache-device/core";
import { readFileSync } from "node:fs";
import { DebugInfo } from "./debug/debug-info.js";
import { machineName } from "./elf/machines.js";
import { readElf } from "./elf/read-elf.js";
import { boot } from "./image/boot.js";
import { flash, wrongBoard } from "./image/placement.js";
import type { WrongBoardError } from "./image/wrong-board.js";
import { Machine } from "./machine.js";
import { BarrierWatch } from "./run/barrier-watch.js";
import { Chip, runsImages } from "./run/chip.js";
import { FirmwareConsole } from "./run/console.js";
import { RunningImage } from "./run/running-image.js";
import { Locator } from "./source/locator.js";
import { declareVariables, StackVariables } from "./source/variables.js";

/** An ELF file that has already been read. */
export interface ImageFile {
  /** Its name, for messages. Relative paths in its debug information start from this name's folder. */
  readonly file: string;
  readonly bytes: Uint8Array;
}

/** How to run an image. With the default `timing`, each read gets the latest write and is judged under all timings. */
export interface LoadImageOptions extends Pick<CheckerOptions, "timing" | "boardLine"> {
  /** Is given what the firmware prints, mostly a line at a time. */
  readonly print?: (text: string) => void;
  /** Is told what makes findings less exact, such as missing debug information. */
  readonly onNotice?: (message: string) => void;
}

function read(file: string): ImageFile {
  try {
    return { file, bytes: readFileSync(file) };
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new InputError(code === "ENOENT" ? "no such file" : message, { file });
  }
}

/** The error for an image that has been given no board, which can tell the boards that it `fits`. */
export function boardNeededFor({ file, bytes }: ImageFile): WrongBoardError {
  return wrongBoard("an image needs a board. Pass one with --board.", readElf(bytes, file));
}

function boardAtReset(board: Board | BoardDescription): Board {
  if (!("hardware" in board)) return createBoard(board, { fromReset: true });
  if (board.options.fromReset) return board;
  throw new ConfigurationError(
    `firmware brings its own start-up code, so make the board "${board.name}" with { fromReset: true }, or pass its description`,
  );
}

/**
 * Flashes an ELF file on a board, attaches a checker, and leaves the CPU at reset. Throws `InputError` for a file that
 * cannot run there.
 */
export async function loadImage(
  image: string | ImageFile,
  target: Board | BoardDescription,
  { timing = "all", boardLine, print, onNotice }: LoadImageOptions = {},
): Promise<Machine> {
  const { file, bytes } = typeof image === "string" ? read(image) : image;
  const elf = readElf(bytes, file);
  const board = boardAtReset(target);
  if (!runsImages(board)) {
    const reason = `${board.name} has no model of its CPU, so it cannot run an image. Check the driver's C files on it instead.`;
    throw wrongBoard(reason, elf);
  }
  // A bug must not derail the run, or it would hide the next.
  if (timing === "all") board.hardware.bus.bypassCaches();
  const chip = await Chip.create(board, new FirmwareConsole(print));
  const { name, elfMachine, codeAddressMask } = chip.cpu.architecture;
  if (elf.machine !== elfMachine) {
    const reason = `it is built for ${machineName(elf.machine)}, but the CPU of ${board.name} is an ${name}. For a chip whose CPU has no model, check the driver's C files instead.`;
    throw new InputError(reason, { file });
  }
  flash(elf, board);

  const debug = new DebugInfo(elf, { codeAddressMask, onNotice });
  if (!debug.hasSourceLines) {
    const names = debug.hasSymbols ? "no source lines" : "addresses in place of names and lines";
    onNotice?.(
      `${file} has no debug information, so findings have ${names}. Build it with -g, and do not strip it.`,
    );
  }
  const locator = new Locator(debug, chip.cpu, chip.view);
  declareVariables(debug, board);
  const stack = new StackVariables(debug, locator, board);
  board.hardware.activity.observe(stack);
  board.hardware.activity.observe(new BarrierWatch(board, chip.cpu, debug, locator));
  board.hardware.activity.program = new RunningImage(chip, debug, stack);
  attachChecker(board, { timing, boardLine, locate: locator.locate });
  board.hardware.activity.locateQuickly = locator.locateQuickly;
  chip.memory.fixedLine = locator.fixedLine;
  boot(elf, board, chip.cpu);
  return new Machine(chip, debug);
}
