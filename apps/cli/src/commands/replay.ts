import type { Board } from "@cache-device/core";
import { fileError } from "@cache-device/host";
import type { ReplayOptions, ReplayResult } from "@cache-device/trace";
import type { Command } from "commander";
import { fstatSync, openSync } from "node:fs";
import { addBoardOptions, boardOptionsOf, type BoardFlags } from "../board-options.js";
import { commandHost } from "../host.js";
import { addOutputOptions, refuseToOverwrite, toJson, writeResult, type OutputOptions } from "../output.js";
import { ProgressBar } from "../progress-bar.js";
import { formatTable } from "../table.js";

interface ReplayFlags extends OutputOptions, BoardFlags, Pick<ReplayOptions, "master" | "mapInto"> {
  readonly board: string;
}

const STDIN = "-";

const grouped = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ",");

function formatResult({ accesses, caches }: ReplayResult): string {
  const rows = Object.entries(caches).map(
    ([name, { reads, writes, readMisses, writeMisses, writeBacks }]) => {
      const hitRate =
        reads + writes === 0
          ? "-"
          : `${(100 * (1 - (readMisses + writeMisses) / (reads + writes))).toFixed(2)}%`;
      return [name, ...[reads, readMisses, writes, writeMisses, writeBacks].map(grouped), hitRate];
    },
  );
  const heading = ["cache", "reads", "read misses", "writes", "write misses", "write-backs", "hit rate"];
  return `${grouped(accesses)} ${accesses === 1 ? "access" : "accesses"}\n\n${formatTable([heading, ...rows])}`;
}

async function replayFile(
  board: Board,
  file: string,
  { master, mapInto }: ReplayFlags,
): Promise<ReplayResult> {
  const { replayTrace } = await import("@cache-device/trace");
  const name = file === STDIN ? "stdin" : file;
  let bar: ProgressBar | undefined;
  try {
    const descriptor = file === STDIN ? 0 : openSync(file, "r");
    const stats = fstatSync(descriptor);
    bar = new ProgressBar(stats.isFile() ? stats.size : undefined);
    return await replayTrace(
      board,
      { name, descriptor },
      { master, mapInto, onProgress: (bytes) => bar?.show(bytes) },
    );
  } catch (error) {
    throw error instanceof Error && "syscall" in error ? fileError("read", name, error) : error;
  } finally {
    bar?.erase();
  }
}

async function replay(file: string, flags: ReplayFlags): Promise<void> {
  refuseToOverwrite(file, flags);
  const { board } = await commandHost(flags).loadBoard({ ...boardOptionsOf(flags), board: flags.board });
  const result = await replayFile(board, file, flags);
  writeResult(
    flags.format === "json" ? toJson({ version: 1, findings: [], ...result }) : formatResult(result),
    flags,
  );
}

export function addReplayCommand(program: Command): void {
  const command = program
    .command("replay")
    .description("count each cache's hits and misses for a memory trace")
    .argument(
      "<trace>",
      `Dinero's din or extended din, or Valgrind lackey's output; plain or gzip; ${STDIN} for stdin`,
    )
    .requiredOption("--board <board>", "a built-in board, or a devicetree file")
    .option("--map-into <memory>", "move a host's addresses into this memory of the board, page by page")
    .option("--master <master>", "who makes the accesses (default: the first CPU)");
  addOutputOptions(addBoardOptions(command)).action(replay);
}
