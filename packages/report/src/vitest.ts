import { attachChecker, checkerOf, type Finding, type FindingLocation } from "@cache-device/check";
import { createBoard, type Board, type BoardDescription, type BoardOptions } from "@cache-device/core";
import { decodeText } from "@cache-device/core/model";
import { readFileSync } from "node:fs";
import { isAbsolute, relative } from "node:path";
import { expect } from "vitest";
import { suppressFindings } from "./suppressions/suppress.js";
import { formatText } from "./text.js";

declare module "vitest" {
  // eslint-disable-next-line @typescript-eslint/no-explicit-any, @typescript-eslint/no-unused-vars -- must repeat Vitest's own parameter
  interface Matchers<T = any> {
    /** The board's checker has found no error so far, but for those that `cachedev-ignore` accepts. Warnings pass. A board with no checker throws. */
    toBeCoherent(): void;
  }
}

/** `createBoard`, with a checker attached for `toBeCoherent`. */
export function createCheckedBoard(description: BoardDescription, options?: BoardOptions): Board {
  const board = createBoard(description, options);
  attachChecker(board);
  return board;
}

function readSource(file: string): string | undefined {
  try {
    return decodeText(readFileSync(file));
  } catch {
    return undefined;
  }
}

function shorten<Place extends FindingLocation>(place: Place): Place {
  return isAbsolute(place.file) ? { ...place, file: relative(".", place.file) } : place;
}

function withShortPaths(finding: Finding): Finding {
  return { ...shorten(finding), related: finding.related.map(shorten), stack: finding.stack?.map(shorten) };
}

/** Throws rather than fails, since `.not` would turn a failure into a pass. */
function findingsOf(received: unknown): Finding[] {
  if (typeof received !== "object" || received === null || !("hardware" in received))
    throw new TypeError("toBeCoherent needs a board, as in expect(board).toBeCoherent()");
  const checker = checkerOf(received as Board);
  if (checker) return checker.findings();
  throw new Error(
    `board "${(received as Board).name}" has no checker, so nothing was checked. Make it with createCheckedBoard, or call attachChecker before its first access.`,
  );
}

expect.extend({
  toBeCoherent(received: unknown) {
    const { findings, suppressed } = suppressFindings({ findings: findingsOf(received) }, { readSource });
    const pass = findings.every(({ severity }) => severity !== "error");
    const message = (): string => {
      const text = formatText({ findings: findings.map(withShortPaths), suppressed }, { readSource });
      return `expected board "${(received as Board).name}" ${pass ? "not " : ""}to be coherent\n\n${text}`;
    };
    return { pass, message };
  },
});
