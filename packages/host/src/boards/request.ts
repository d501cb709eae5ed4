import type { ReplacementPolicy } from "@cache-device/core";
import { existsSync, statSync } from "node:fs";
import { isAbsolute, join, resolve } from "node:path";
import { locatePlugin, type PluginSource } from "../plugins/find-plugins.js";

/** The options that shape a board. They mean the same on the command line and on a scenario's `board` line. */
export interface BoardOptions {
  /** Start from reset values, without the board's start-up code. */
  readonly fromReset?: boolean;
  /** Which line every cache gives up when a set is full. */
  readonly replacement?: ReplacementPolicy;
  /** The seed for random replacement. */
  readonly seed?: number;
  /** More plugins to load, as `--plugin`: each a package's name, its folder or a module. */
  readonly plugins?: readonly string[];
  /** Source files to apply on top of the board's devicetree, in order. */
  readonly overlays?: readonly string[];
  /** Where devicetrees and C look for the files that they include, as `-I`. */
  readonly includePaths?: readonly string[];
  /** Macros for devicetrees and C, each `NAME` or `NAME=VALUE`, as `-D`. */
  readonly defines?: readonly string[];
}

/** A board as the user asks for it. */
export interface BoardRequest extends BoardOptions {
  /** A plugin's board, or the path of a devicetree. */
  readonly board: string;
}

/** Board options with every list present and every plugin found. */
export interface BoardSettings extends Pick<BoardOptions, "fromReset" | "replacement" | "seed"> {
  readonly plugins: readonly PluginSource[];
  readonly overlays: readonly string[];
  readonly includePaths: readonly string[];
  readonly defines: readonly string[];
}

/** A path that was written in `folder`, perhaps on Windows, as seen from the current folder. */
export function pathFrom(folder: string, written: string): string {
  const locate = (path: string): string => (isAbsolute(path) ? path : join(folder, path));
  return locate(existsSync(locate(written)) ? written : written.replaceAll("\\", "/"));
}

/** Whether a board is given as a file. A slash proves nothing, since Zephyr's targets have them too. */
export function isDevicetree(board: string, folder = "."): boolean {
  if (/\.dt[sb]$/i.test(board)) return true;
  const path = pathFrom(folder, board);
  return /[./\\]/.test(board) && existsSync(path) && !statSync(path).isDirectory();
}

/** The settings for options whose paths and packages start from `folder`. */
export function settingsOf(options: BoardOptions, folder = "."): BoardSettings {
  const {
    fromReset,
    replacement,
    seed,
    plugins = [],
    overlays = [],
    includePaths = [],
    defines = [],
  } = options;
  return {
    fromReset,
    replacement,
    seed,
    plugins: plugins.map((name) => locatePlugin(name, resolve(folder))),
    overlays: overlays.map((path) => pathFrom(folder, path)),
    includePaths: includePaths.map((path) => pathFrom(folder, path)),
    defines,
  };
}

/** A scenario's own settings, changed by the caller's. */
export function overrideSettings(own: BoardSettings, given: BoardSettings): BoardSettings {
  return {
    fromReset: given.fromReset ?? own.fromReset,
    replacement: given.replacement ?? own.replacement,
    seed: given.seed ?? own.seed,
    plugins: [...own.plugins, ...given.plugins],
    overlays: [...own.overlays, ...given.overlays],
    // The first folder wins, and the last definition.
    includePaths: [...given.includePaths, ...own.includePaths],
    defines: [...own.defines, ...given.defines],
  };
}
