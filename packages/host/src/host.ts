import type { Scenario } from "@cache-device/check";
import type { Plugin } from "@cache-device/core";
import { resolve } from "node:path";
import { BoardLoader, type LoadedBoard } from "./boards/board-loader.js";
import { settingsOf, type BoardOptions, type BoardRequest } from "./boards/request.js";
import { checkFiles, type CheckOptions, type CheckResult } from "./check-files.js";
import { conform, type ConformOptions, type ConformResult } from "./conform/conform.js";
import type { InputFile } from "./inputs/input-kind.js";
import { PluginRegistry, type PluginOptions } from "./plugins/registry.js";
import { readInput } from "./support/files.js";
import { withDefaults, type HostListeners } from "./support/listeners.js";

/** Where a host finds plugins, and whom it tells what. */
export interface HostOptions extends PluginOptions, HostListeners {}

/**
 * What the `cachedev` command does between reading its arguments and printing. Paths start from the current folder.
 * A file that cannot be used gives an `InputError`, and a bad option, board or plugin a `ConfigurationError`.
 */
export interface Host {
  /** Checks scenarios, C programs and images as `cachedev check` does, or as `run` does with `timing: "concrete"`. */
  check(files: readonly (string | InputFile)[], options?: CheckOptions): Promise<CheckResult>;
  /** Runs the conformance suite on a driver in C files or in one image, as `cachedev conform` does. */
  conform(files: readonly (string | InputFile)[], options: ConformOptions): Promise<ConformResult>;
  /** Makes a fresh board from a name or a devicetree. */
  loadBoard(request: BoardRequest): Promise<LoadedBoard>;
  /** Makes the board of a scenario's `board` line, changed by `overrides`. */
  loadScenarioBoard(scenario: Scenario, overrides?: Partial<BoardRequest>): Promise<LoadedBoard>;
  /** Loads every plugin. Of two that have a board of one name, the later wins. */
  loadPlugins(options?: Pick<BoardOptions, "plugins">): Promise<Plugin[]>;
  /** Reads a whole file, or standard input for `-`, up to the size limit for inputs. */
  readFile(file: string): Uint8Array;
}

/** Makes a host. It looks for plugins when it first needs them. */
export function createHost(options: HostOptions = {}): Host {
  const listeners = withDefaults(options);
  const registry = new PluginRegistry({ ...options, project: resolve(options.project ?? ".") }, listeners);
  // Each call has its own loader, so that it sees a devicetree that has been edited since the last.
  const boards = (): BoardLoader => new BoardLoader(registry, listeners);
  return {
    check: (files, checkOptions = {}) => checkFiles(files, checkOptions, { ...listeners, boards: boards() }),
    conform: (files, conformOptions) => conform(files, conformOptions, { ...listeners, boards: boards() }),
    loadBoard: (request) => boards().load(request),
    loadScenarioBoard: (scenario, overrides = {}) => boards().loadFor(scenario, overrides),
    loadPlugins: async ({ plugins } = {}) => registry.all(settingsOf({ plugins }).plugins),
    readFile(file) {
      listeners.onRead(file);
      return readInput(file);
    },
  };
}
