import type { Board } from "@cache-device/core";
import { hex } from "@cache-device/core/model";
import type { Command } from "commander";
import { addBoardOptions, boardOptionsOf, type BoardFlags } from "../board-options.js";
import { commandHost } from "../host.js";
import { addOutputOptions, toJson, writeResult, type OutputOptions } from "../output.js";

const EXTRA_FORMATS = ["dot", "qnx"] as const;

type Format = "text" | "json" | (typeof EXTRA_FORMATS)[number];

/** In all of the command's JSON, an address is a string in hexadecimal. */
function spellAddresses(key: string, value: unknown): unknown {
  if (key === "aliases") return (value as number[]).map((alias) => hex(alias));
  return key === "base" ? hex(value as number) : value;
}

async function formatBoard(board: Board, format: Format): Promise<string> {
  const { formatDot, formatQnx, qnxSystemPageOf, topologyOf } = await import("@cache-device/core/topology");
  const topology = topologyOf(board);
  switch (format) {
    case "text":
      return (await import("../topology-text.js")).formatTopology(topology);
    case "json":
      return toJson(JSON.parse(JSON.stringify({ version: 1, ...topology }), spellAddresses));
    case "dot":
      return formatDot(topology);
    case "qnx":
      return formatQnx(qnxSystemPageOf(topology));
  }
}

async function showInfo(name: string, options: OutputOptions<Format> & BoardFlags): Promise<void> {
  const { board } = await commandHost(options).loadBoard({ ...boardOptionsOf(options), board: name });
  writeResult(await formatBoard(board, options.format), options);
}

export function addInfoCommand(program: Command): void {
  const command = program
    .command("info")
    .description("show a board's memories, caches, windows and each master's paths")
    .argument("<board>", "a name from `cachedev boards`, or a .dts or .dtb");
  addOutputOptions(addBoardOptions(command), EXTRA_FORMATS).action(showInfo);
}
