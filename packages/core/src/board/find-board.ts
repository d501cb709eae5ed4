import { ConfigurationError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import type { BoardDescription, Plugin } from "./plugin.js";

/** A plugin's board by its name or its full Zephyr target, in any letter case. A revision (`@B`) is ignored. */
export function findBoard(name: string, plugins: readonly Plugin[]): BoardDescription {
  const boards = plugins.flatMap((plugin) => plugin.boards ?? []);
  const namesOf = (board: BoardDescription): string[] => [board.name, ...(board.targets ?? [])];
  const wanted = name.toLowerCase().replace(/@[^/]*/, "");
  const found = boards.findLast((board) => namesOf(board).some((known) => known.toLowerCase() === wanted));
  if (found) return found;
  const choices = name.includes("/") ? boards.flatMap(namesOf) : boards.map((board) => board.name);
  throw new ConfigurationError(`unknown board "${name}". ${suggest(name, choices)}`);
}
