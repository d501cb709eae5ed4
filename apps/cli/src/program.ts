import { Command } from "commander";
import { addBoardsCommand } from "./commands/boards.js";
import { addCheckCommands } from "./commands/check.js";
import { addConformCommand } from "./commands/conform.js";
import { addInfoCommand } from "./commands/info.js";
import { addNewVendorCommand } from "./commands/new-vendor.js";
import { addReplayCommand } from "./commands/replay.js";
import { ownVersion } from "./own-folder.js";

export function createProgram(): Command {
  const program = new Command("cachedev")
    .description("Finds the cache and DMA bugs that strike once in thousands of transfers.")
    .version(ownVersion())
    .exitOverride();
  addCheckCommands(program);
  addConformCommand(program);
  addBoardsCommand(program);
  addInfoCommand(program);
  addReplayCommand(program);
  addNewVendorCommand(program);
  return program;
}
