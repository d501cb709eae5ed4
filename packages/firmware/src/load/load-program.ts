import type { Board } from "@cache-device/core";
import type { HostFunction, HostFunctions } from "../api/host.js";
import type { Program } from "../program.js";
import { Firmware, type LoadProgramOptions } from "./firmware.js";

/** The C functions of the board's vendors. */
function vendorFunctions(board: Board): HostFunctions {
  const plugins = [...(board.description.plugins ?? []), ...(board.options.plugins ?? [])];
  return Object.fromEntries(
    plugins
      .flatMap(({ functions = {} }) => Object.entries(functions))
      .map(([name, call]): [string, HostFunction] => [name, (...parameters) => call(board, ...parameters)]),
  );
}

/**
 * Puts a program in the memories of a fresh board, behind its caches, and names its variables among the board's
 * buffers. Throws `ConfigurationError` if it does not fit, and `InputError` if it calls a function that nobody provides.
 */
export async function loadProgram(
  program: Program,
  board: Board,
  options: LoadProgramOptions = {},
): Promise<Firmware> {
  const usesLinux = program.image.externals.some(({ name }) =>
    /^dma_(?!cache_(prepare|complete)$)/.test(name),
  );
  const linux = usesLinux ? await import("../api/linux.js") : undefined;
  return new Firmware(program, board, options, (host) => ({
    ...linux?.linuxFunctions(host),
    ...vendorFunctions(board),
  }));
}
