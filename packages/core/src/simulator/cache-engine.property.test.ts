import fc from "fast-check";
import { expect, test } from "vitest";
import { createBoard } from "../index.js";
import { cacheDevice, describeBoard, RAM } from "../testing/boards.js";
import { ReferenceCache, referenceMemory } from "../testing/reference-cache.js";

const SPAN = 160;
const upTo = (max) => fc.integer({ min: 0, max });

const shapes = fc.record({
  lineSize: fc.constantFrom(4, 8, 16),
  ways: fc.integer({ min: 1, max: 4 }),
  sets: fc.integer({ min: 1, max: 3 }),
  attributes: fc.subarray(["write-back", "read-allocate", "write-allocate"]),
});

/** Each does one thing to the board and to the reference, and gives what both read. */
const STEPS = {
  read: ({ board, top }, { address, size }) => [[...board.cpu.read(address, size)], top.read(address, size)],
  write({ board, top }, { address, values }) {
    board.cpu.write(address, values);
    top.write(address, values);
  },
  dma({ board, memory }, { address, values }) {
    board.dma.write(address, values);
    memory.write(address, values);
  },
  evict({ engine, reference }, { address }) {
    engine.evict(address);
    const start = address - (address % engine.lineSize);
    reference.maintain(
      "flush-and-invalidate",
      (line) => line.address === start && reference.isOpen(line.way),
    );
  },
  byAddress({ engine, reference }, { operation, address }) {
    engine.maintainRange(operation, address);
    reference.maintain(operation, (line) => line.address === address - (address % engine.lineSize));
  },
  bySetAndWay({ engine, reference }, { operation, set, way }) {
    engine.maintainSetWay(operation, set, way);
    reference.maintain(operation, (line) => line.set === set && line.way === way);
  },
  byWays({ engine, reference }, { operation, ways }) {
    engine.maintainAll(operation, ways);
    reference.maintain(operation, (line) => (ways >> line.way) & 1);
  },
  lockWays({ engine, reference }, { ways }) {
    engine.lockWays(ways);
    reference.lockedWays = ways;
  },
};

const steps = fc.record({
  kind: fc.constantFrom(...Object.keys(STEPS), ...Array(4).fill(["read", "write"]).flat()),
  level: upTo(1),
  operation: fc.constantFrom("flush", "invalidate", "flush-and-invalidate"),
  address: upTo(SPAN).map((offset) => RAM + offset),
  size: upTo(24),
  values: fc.array(upTo(255), { maxLength: 24 }),
  set: upTo(3),
  way: upTo(4),
  ways: upTo(15),
});

test.each(["lru", "fifo", "round-robin"])(
  "one or two levels with %s agree with a plain reference",
  (replacement) => {
    const agree = (levels, program) => {
      const devices = levels.map((shape, index) =>
        cacheDevice(`l${index + 1}`, { ...shape, level: index + 1 }),
      );
      const board = createBoard(describeBoard(devices), { replacement });
      const engines = devices.map(({ name }) => board.hardware.cache(name));
      const memory = referenceMemory();
      const references = [];
      for (const shape of levels.toReversed())
        references.unshift(new ReferenceCache(shape, replacement, references[0] ?? memory));

      for (const step of program) {
        const level = step.level % levels.length;
        const parts = {
          board,
          memory,
          top: references[0],
          engine: engines[level],
          reference: references[level],
        };
        const reads = STEPS[step.kind](parts, step);
        if (reads) expect(reads[0]).toEqual(reads[1]);
      }
      engines.forEach((engine, level) => {
        const lines = engine
          .lines()
          .map(({ address, set, way, dirty, bytes }) => ({ address, set, way, dirty, bytes: [...bytes] }));
        expect([lines, engine.statistics]).toEqual([
          references[level].sorted(),
          references[level].statistics,
        ]);
      });
      expect([...board.dma.read(RAM, 2 * SPAN)]).toEqual(memory.read(RAM, 2 * SPAN));
    };
    const programs = fc.array(steps, { minLength: 30, maxLength: 80 });
    fc.assert(fc.property(fc.array(shapes, { minLength: 1, maxLength: 2 }), programs, agree), {
      seed: 310,
      numRuns: 200,
    });
  },
);
