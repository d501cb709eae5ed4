import type { Scenario } from "@cache-device/check";
import { ConfigurationError, createBoard, InputError } from "@cache-device/core";
import type { Board, BoardDescription, Plugin } from "@cache-device/core";
import { existsSync } from "node:fs";
import { brokenPlugin } from "../plugins/blame.js";
import type { PluginRegistry } from "../plugins/registry.js";
import type { Listeners } from "../support/listeners.js";
import { formatBoardLine, parseBoardLine } from "./board-line.js";
import {
  isDevicetree,
  overrideSettings,
  settingsOf,
  type BoardRequest,
  type BoardSettings,
} from "./request.js";

/** A fresh board, and how to ask for it again. */
export interface LoadedBoard {
  readonly board: Board;
  /** A scenario line that makes the same board from any folder. It cannot name a plugin passed as an object. */
  readonly boardLine: string;
}

/** Whether a board is a plugin's own, or has a device that the plugin provides. */
function contributesTo({ boards, providers }: Plugin, board: BoardDescription): boolean {
  const provided = (compatible: string): boolean =>
    providers.some((provider) => provider.compatible === compatible);
  return boards?.includes(board) === true || board.devices.some(({ compatible }) => provided(compatible));
}

const readsDevicetrees = ({ socs = [], bindings = [] }: Plugin): boolean => socs.length + bindings.length > 0;

/** Makes boards for one job. It reads each devicetree once, so the files must not change while it is in use. */
export class BoardLoader {
  /** By `board` line. */
  private readonly devicetrees = new Map<string, BoardDescription>();

  constructor(
    private readonly registry: PluginRegistry,
    private readonly listeners: Listeners,
  ) {}

  async load(request: BoardRequest): Promise<LoadedBoard> {
    return this.create(request.board, settingsOf(request));
  }

  /** Every board of every plugin. */
  async all(request: Partial<BoardRequest>): Promise<BoardDescription[]> {
    const plugins = await this.registry.all(settingsOf(request).plugins);
    return plugins.flatMap(({ boards = [] }) => boards);
  }

  /** Makes a scenario's board. What `overrides` says wins over the scenario's own `board` line. */
  async loadFor({ board: line, file }: Scenario, overrides: Partial<BoardRequest>): Promise<LoadedBoard> {
    const given = settingsOf(overrides);
    const own = line && parseBoardLine(line.words, line.location);
    if (overrides.board !== undefined) {
      // Overlays and macros belong to the devicetree that is being replaced.
      const kept = own && { ...own.settings, overlays: [], includePaths: [], defines: [] };
      return this.create(overrides.board, kept ? overrideSettings(kept, given) : given);
    }
    if (!own)
      throw new InputError(
        'no board is named. Start with a line such as "board mimxrt1060_evk", or pass --board.',
        { file, line: 1 },
      );
    try {
      return await this.create(own.board, overrideSettings(own.settings, given));
    } catch (error) {
      throw error instanceof ConfigurationError ? new InputError(error.message, line.location) : error;
    }
  }

  private async create(name: string, settings: BoardSettings): Promise<LoadedBoard> {
    const isFile = isDevicetree(name);
    const description = await (isFile
      ? this.describeFile(name, settings)
      : this.describeNamed(name, settings));
    const { fromReset, replacement, seed } = settings;
    const needed = (await this.registry.outside(settings.plugins)).filter(
      ({ plugin }) => contributesTo(plugin, description) || (isFile && readsDevicetrees(plugin)),
    );
    const options = { fromReset, replacement, seed, plugins: needed.map(({ plugin }) => plugin) };
    // A project's plugins are named on the board line too, since another folder may not have them.
    const plugins = needed.flatMap(({ source }) => source ?? []);
    try {
      return {
        board: createBoard(description, { ...options, unmodelledPeripherals: "warn" }),
        boardLine: formatBoardLine(description.name, { ...settings, plugins }),
      };
    } catch (error) {
      const owner = needed.find(({ plugin }) => plugin.boards?.includes(description))?.source;
      throw owner ? brokenPlugin(owner, error) : error;
    }
  }

  private async describeFile(file: string, settings: BoardSettings): Promise<BoardDescription> {
    const key = formatBoardLine(file, settings);
    const known = this.devicetrees.get(key);
    if (known) return known;

    const missing = [file, ...settings.overlays].find((path) => !existsSync(path));
    if (missing !== undefined) throw new ConfigurationError(`cannot read ${missing}: no such file`);
    const [{ loadBoard }, plugins] = await Promise.all([
      import("@cache-device/devicetree"),
      this.registry.all(settings.plugins),
    ]);
    const { description, notices } = loadBoard(file, { ...settings, plugins, onRead: this.listeners.onRead });
    for (const text of notices) this.listeners.onMessage({ severity: "note", text, file });
    this.devicetrees.set(key, description);
    return description;
  }

  private async describeNamed(name: string, { plugins, overlays }: BoardSettings): Promise<BoardDescription> {
    const description = await this.registry.board(name, plugins);
    if (overlays.length === 0) return description;
    throw new ConfigurationError(
      `--overlay changes a devicetree, and "${name}" has none. Name the board's .dts instead, such as build/zephyr/zephyr.dts.`,
    );
  }
}
