import { ConfigurationError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import type { BoardDescription, Plugin } from "./plugin.js";

/** A name as Zephyr spells it: in lower case, with underscores, and without a revision such as `@B`. */
const canonical = (name: string): string =>
  name
    .toLowerCase()
    .replace(/@[^/]*/, "")
    .replace(/[-\s]/g, "_");
const withoutPunctuation = (name: string): string => canonical(name).replace(/[_.]/g, "");

/** The words that have a digit, which are those that tell one chip or core from another. */
const partNumbersOf = (name: string): string => String(canonical(name).match(/[a-z]*\d[a-z\d]*/g));

const namesOf = ({ name, targets = [] }: BoardDescription): string[] => [name, ...targets];

/** A board's aliases, and the chips of its targets. */
function aliasesOf({ aliases = [], targets = [] }: BoardDescription): string[] {
  return [...aliases, ...targets.flatMap((target) => target.split("/")[1] ?? [])].map(withoutPunctuation);
}

/** Suggests only what has the same chip and core: a near name with other caches would give wrong answers. */
function adviceFor(name: string, boards: readonly BoardDescription[]): string {
  const bare = withoutPunctuation(name);
  const respelt = boards.find((board) => withoutPunctuation(board.name) === bare);
  if (respelt) return `Did you mean "${respelt.name}"?`;

  const [boardName, ...qualifiers] = canonical(name).split("/");
  const named = boards.findLast((board) => canonical(board.name) === boardName);
  if (named) return `"${named.name}" is modelled only as ${(named.targets ?? [named.name]).join(" and ")}.`;

  const alike = boards
    .map((board) => board.name)
    .filter((known) => partNumbersOf(known) === partNumbersOf(name));
  const nearest = qualifiers.length === 0 ? suggest(boardName!, alike) : "";
  if (nearest.startsWith("Did you mean")) return nearest;

  const isChipOf = (alias: string): boolean => /\d/.test(alias) && bare.includes(alias);
  const relative = qualifiers.length === 0 && boards.find((board) => aliasesOf(board).some(isChipOf));
  if (relative) return `"${relative.name}" has a chip of that name, but its memories may differ.`;
  return boards.length === 0
    ? "No plugin has a board."
    : `The boards are ${boards.map((board) => board.name).join(", ")}.`;
}

/**
 * A plugin's board by its name, its full Zephyr target, one of its aliases or its chip. Letter case and a revision
 * (`@B`) are ignored, and a hyphen may stand for an underscore.
 */
export function findBoard(name: string, plugins: readonly Plugin[]): BoardDescription {
  const boards = plugins.flatMap((plugin) => plugin.boards ?? []);
  const exact = name.toLowerCase();
  const found =
    boards.findLast((board) => board.name.toLowerCase() === exact) ??
    boards.findLast((board) => namesOf(board).map(canonical).includes(canonical(name)));
  if (found) return found;
  const aliased = boards.find((board) => aliasesOf(board).includes(withoutPunctuation(name)));
  if (aliased) return findBoard(aliased.name, plugins);
  throw new ConfigurationError(
    `unknown board "${name}". ${adviceFor(name, boards)} For any other board, name its devicetree, such as build/zephyr/zephyr.dts.`,
  );
}
