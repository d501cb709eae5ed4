import { join } from "node:path";
import { expect, test } from "vitest";
import { formatBoardLine, parseBoardLine } from "./board-line.js";

const parse = (line: string) => parseBoardLine(line.split(" "), { file: join("tests", "rx.scn"), line: 2 });

test("reads each option in each of its spellings, with paths from the scenario's folder", () => {
  const line =
    "--seed 1 my board.dts --overlay=a.overlay -I inc -I../b -DX=1 -D Y --seed=7 --replacement fifo";
  expect(parse(line)).toEqual({
    board: join("tests", "my board.dts"),
    settings: {
      seed: 7,
      replacement: "fifo",
      plugins: [],
      overlays: [join("tests", "a.overlay")],
      includePaths: [join("tests", "inc"), "b"],
      defines: ["X=1", "Y"],
    },
  });
  expect(parse("--from-reset -- -odd")).toMatchObject({ board: "-odd", settings: { fromReset: true } });
});

test("writes what it reads", () => {
  const { board, settings } = parse("zybo --from-reset --replacement random --seed 0");
  expect(formatBoardLine(board, settings)).toBe("board zybo --from-reset --replacement random --seed 0");
});

test.each([
  ["zybo --from-rest", "unknown option '--from-rest' (Did you mean --from-reset?)"],
  ["zybo --from-reset=1", "unknown option '--from-reset=1'"],
  ["zybo --seed", "option '--seed' needs a value"],
  ["zybo --seed -1", "It must be a whole number."],
  ["zybo --seed=", "It must be a whole number."],
  ["zybo --replacement mru", "Choose from: lru, fifo, round-robin, random."],
  ["zybo --plugin ./absent.mjs", 'cannot find plugin "./absent.mjs"'],
  ["--from-reset", "the board's name is missing"],
])("refuses %j at its line", (line, reason) => {
  expect(() => parse(line)).toThrow(
    expect.objectContaining({
      reason: expect.stringContaining(reason),
      place: expect.objectContaining({ line: 2 }),
    }),
  );
});
