import type { Command } from "commander";
import { addPluginOption, type BoardFlags } from "../board-options.js";
import { commandHost } from "../host.js";
import { addOutputOptions, toJson, writeResult, type OutputOptions } from "../output.js";
import { formatTable } from "../table.js";

async function listBoards(options: OutputOptions & Pick<BoardFlags, "plugin">): Promise<void> {
  const plugins = await commandHost(options).loadPlugins({ plugins: options.plugin });
  const boards = plugins.flatMap((plugin) =>
    (plugin.boards ?? []).map(({ name, title = "", targets = [], aliases = [], devices }) => ({
      name,
      title,
      plugin: plugin.name,
      targets,
      aliases,
      caches: devices.filter(({ cache }) => cache).map((device) => device.name),
    })),
  );
  const summarise = (caches: readonly string[]): string =>
    caches.length > 4 ? `${caches.slice(0, 2).join(", ")} and ${caches.length - 2} more` : caches.join(", ");
  const rows = boards.map(({ name, title, caches }) => [name, title, summarise(caches)]);
  writeResult(options.format === "json" ? toJson({ version: 1, boards }) : formatTable(rows), options);
}

export function addBoardsCommand(program: Command): void {
  const command = program.command("boards").description("list the boards of the installed plugins");
  addOutputOptions(addPluginOption(command)).action(listBoards);
}
