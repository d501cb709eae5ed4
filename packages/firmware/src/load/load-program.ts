import type { Board } from "@cache-device/core";
import { pluginsOf, type Host, type HostFunction, type HostFunctions } from "../api/host.js";
import type { Program } from "../program.js";
import { Firmware, type LoadProgramOptions } from "./firmware.js";

/** The C functions of the board's vendors. */
function vendorFunctions({ board, refusals }: Host): HostFunctions {
  const entries = pluginsOf(board).flatMap(({ functions = {}, c }) =>
    Object.entries(functions).map(([name, call]): [string, HostFunction] => [
      name,
      (...parameters) => {
        const result = call(board, ...parameters);
        const refused = c?.refusals?.[name]?.(board, result, ...parameters);
        if (refused) refusals.note(name, refused);
        return result;
      },
    ]),
  );
  return Object.fromEntries(entries);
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
    ...vendorFunctions(host),
  }));
}
