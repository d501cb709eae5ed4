import { createBoard } from "@cache-device/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { attachChecker, parseScenario, runScenario } from "./index.js";
import { ALIAS, BruteForce } from "./testing/brute-force.js";
import { describeBoard, machines, programs, RUNS, SEED, take } from "./testing/random-programs.js";

function findingsOf(description, steps, timing) {
  const board = createBoard(description);
  let location;
  const checker = attachChecker(board, { timing, locate: () => location });
  steps.forEach((step, line) => {
    location = { file: "random", line };
    take(board, step);
  });
  return checker.findings();
}

const linesOf = (findings) => findings.map(({ line }) => line).sort((a, b) => a - b);

test.each([
  ["one level", { hierarchies: ["one level"], size: 8 }, []],
  ["two CPUs", { hierarchies: ["two CPUs"], size: 8 }, []],
  ["two levels", { hierarchies: ["two levels"] }, []],
  ["three caches", { hierarchies: ["three caches"] }, []],
  ["a byte under two tags", { hierarchies: ["one level", "two CPUs"], windows: [0, ALIAS] }, []],
  ["caches switched without maintenance", { hierarchies: ["one level", "two levels"] }, ["switch"]],
  ["operations by set and way", { hierarchies: ["one level", "two levels"] }, ["set-way"]],
  ["locked lines and lossy cleans", { hierarchies: ["one level", "two levels"] }, ["rare"]],
  [
    "levels with different line sizes",
    { hierarchies: ["two levels"], lineSizes: [4, 8], size: 8 },
    ["switch"],
  ],
  ["a line four times another", { hierarchies: ["two levels"], lineSizes: [4, 16], size: 12 }, []],
])("reports just the reads that a search of all timings finds stale: %s", (_, shape, extras) => {
  const verdicts = { stale: 0, sound: 0 };
  const cases = machines(shape).chain((machine) => fc.tuple(fc.constant(machine), programs(machine, extras)));
  const property = fc.property(cases, ([machine, steps]) => {
    const search = new BruteForce(
      { ...machine, size: Math.max(machine.size, ...machine.caches.map(({ lineSize }) => lineSize)) },
      { tracksWays: extras.includes("set-way") },
    );
    const stale = steps.flatMap((step, line) => (search.step(step) ? [line] : []));
    verdicts.stale += stale.length;
    verdicts.sound += steps.filter(({ kind }) => kind === "read").length - stale.length;

    const description = describeBoard(machine);
    const findings = findingsOf(description, steps, "all");
    expect(findings.filter(({ kind }) => kind !== "stale-read")).toEqual([]);
    expect(linesOf(findings)).toEqual(stale);
    expect(stale).toEqual(expect.arrayContaining(linesOf(findingsOf(description, steps, "concrete"))));
    for (const { witness, cause } of findings) {
      const replay = runScenario(parseScenario(witness, "witness"), createBoard(description), {
        timing: "concrete",
      });
      expect(replay.findings.at(-1)).toMatchObject({
        kind: "stale-read",
        cause,
        line: witness.split("\n").length - 1,
      });
    }
  });
  fc.assert(property, { seed: SEED, numRuns: RUNS });
  expect(Math.min(verdicts.stale, verdicts.sound)).toBeGreaterThan(RUNS / 10);
});

test("with ways locked, misses no stale read and calls no sound one an error", () => {
  const cases = machines({ hierarchies: ["one level", "two levels"] }).chain((machine) =>
    fc.tuple(fc.constant(machine), programs(machine, ["lock-ways", "set-way"])),
  );
  const property = fc.property(cases, ([machine, steps]) => {
    const search = new BruteForce(machine, { tracksWays: true });
    const stale = steps.flatMap((step, line) => (search.step(step) ? [line] : []));
    const findings = findingsOf(describeBoard(machine), steps, "all");
    expect(linesOf(findings)).toEqual(expect.arrayContaining(stale));
    expect(stale).toEqual(
      expect.arrayContaining(linesOf(findings.filter(({ severity }) => severity === "error"))),
    );
  });
  fc.assert(property, { seed: SEED, numRuns: RUNS });
});
