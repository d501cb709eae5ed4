import { createBoard } from "@cache-device/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { attachChecker, parseScenario, runScenario } from "./index.js";
import { ALIAS, BruteForce } from "./testing/brute-force.js";

const BASE = 0x1000;
const RUNS = Number(process.env.PROPERTY_RUNS ?? 150);
const SEED = Number(process.env.PROPERTY_SEED ?? 1);
const MAINTENANCE = ["flush", "invalidate", "flush-and-invalidate"];

const often = fc.constantFrom(true, true, true, false);

/** Which caches the two CPUs and DMA go through. */
const HIERARCHIES = {
  "one level": [
    { cpu0: ["a"], dma: [] },
    { cpu0: ["a"], dma: ["a"], flash: [] },
  ],
  "two CPUs": [{ cpu0: ["a"], cpu1: ["b"], dma: [] }],
  "two levels": [
    { cpu0: ["a", "b"], dma: [] },
    { cpu0: ["a", "b"], dma: ["b"], flash: [] },
  ],
  "three caches": [
    { cpu0: ["a", "b", "c"], dma: [] },
    { cpu0: ["a", "c"], cpu1: ["b", "c"], dma: [] },
    { cpu0: ["a", "c"], cpu1: ["b", "c"], dma: ["c"] },
  ],
};

function machines({ hierarchies, lineSizes = [4], size = 4, windows = [0] }) {
  const policy = fc.record({
    lineSize: fc.constantFrom(...lineSizes),
    writeBack: often,
    readAllocate: often,
    writeAllocate: often,
  });
  return fc
    .record({
      paths: fc.constantFrom(...hierarchies.flatMap((name) => HIERARCHIES[name])),
      a: policy,
      b: policy,
      c: policy,
      speculates: fc.boolean(),
    })
    .map(({ paths, speculates, ...policies }) => ({
      size,
      windows,
      caches: [...new Set(Object.values(paths).flat())]
        .sort()
        .map((name) => ({ name, ways: 2, sets: 32, ...policies[name] })),
      masters: Object.entries(paths).map(([name, path]) => ({
        name,
        path,
        speculates: speculates && name === "cpu0",
      })),
    }));
}

function programs(machine, extras) {
  const cache = fc.constantFrom(...machine.caches.map(({ name }) => name));
  const master = fc.constantFrom(...machine.masters.map(({ name }) => name));
  const operation = fc.constantFrom(...MAINTENANCE);
  const inRange = (fields) =>
    fc
      .tuple(
        fc.record(fields),
        fc.constantFrom(...machine.windows),
        fc.nat(machine.size / 2 - 1),
        fc.integer({ min: 1, max: machine.size / 2 }),
      )
      .map(([step, window, start, length]) => ({
        ...step,
        address: window + 2 * start,
        size: Math.min(2 * length, machine.size - 2 * start),
      }));
  const kinds = {
    switch: fc.record({ kind: fc.constant("switch"), cache, on: fc.boolean() }),
    "set-way": fc.record({
      kind: fc.constant("set-way"),
      cache,
      operation,
      set: fc.constantFrom(0, 0, 0, 1),
      way: fc.nat(1),
    }),
    "lock-ways": fc.record({ kind: fc.constant("lock-ways"), cache, ways: fc.nat(3) }),
    rare: inRange({
      kind: fc.constant("range"),
      cache,
      operation: fc.constantFrom("lock", "unlock", "mark-clean", "invalidate-clean"),
    }),
  };
  const step = fc.oneof(
    { weight: 3, arbitrary: inRange({ kind: fc.constant("read"), master }) },
    { weight: 3, arbitrary: inRange({ kind: fc.constant("write"), master }) },
    { weight: 3, arbitrary: inRange({ kind: fc.constant("range"), cache, operation }) },
    { weight: 1, arbitrary: fc.record({ kind: fc.constant("all"), cache, operation }) },
    ...extras.map((name) => ({ weight: 2, arbitrary: kinds[name] })),
  );
  return fc.array(step, { minLength: 3, maxLength: 14, size: "max" });
}

const registersOf = (name) => 0x8000 + 0x100 * name.charCodeAt(0);

function describeBoard({ caches, masters, windows }) {
  return {
    name: "random",
    memories: [
      {
        name: "ram",
        kind: "ram",
        base: BASE,
        size: 0x40,
        aliases: windows.slice(1).map((window) => BASE + window),
      },
    ],
    devices: caches.map(({ name, lineSize, ways, sets, writeBack, readAllocate, writeAllocate }, index) => ({
      name,
      compatible: "zephyr,cache-device",
      base: registersOf(name),
      cache: {
        ...{ type: "unified", level: index + 1, lineSize, ways, sets },
        attributes: [
          writeBack ? "write-back" : "write-through",
          readAllocate && "read-allocate",
          writeAllocate && "write-allocate",
        ].filter(Boolean),
      },
    })),
    masters: masters.map((master) => ({ ...master, kind: master.name.replace(/\d/, "") })),
  };
}

function take(board, step) {
  const address = BASE + step.address;
  const engine = step.cache && board.hardware.cache(step.cache);
  if (step.kind === "read") board.master(step.master).read(address, step.size);
  if (step.kind === "write") board.master(step.master).write(address, new Uint8Array(step.size));
  if (step.kind === "range") engine.maintainRange(step.operation, address, step.size);
  if (step.kind === "all") board.cache(step.cache).request({ operation: step.operation });
  if (step.kind === "set-way") engine.maintainSetWay(step.operation, step.set, step.way);
  if (step.kind === "switch") board.cpu.write32(registersOf(step.cache), Number(step.on));
  if (step.kind === "lock-ways") engine.lockWays(step.ways);
}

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
