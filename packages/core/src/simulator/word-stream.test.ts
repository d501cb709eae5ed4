import fc from "fast-check";
import { expect, test } from "vitest";
import { createBoard } from "../index.js";
import { cacheDevice, describeBoard, oneCache, RAM, RAM_SIZE, WRITE_BACK } from "../testing/boards.js";
import { streamWords } from "./word-stream.js";

const SPAN = 256;

const shapes = fc.record({
  lineSize: fc.constantFrom(4, 16, 32),
  ways: fc.integer({ min: 1, max: 4 }),
  sets: fc.integer({ min: 1, max: 4 }),
});

const streamOf = (accesses) => ({
  addresses: Uint32Array.from(accesses, ([address]) => address),
  actions: Uint8Array.from(accesses, ([, action]) => action),
});

function stateOf(board, base) {
  const lines = [...board.hardware.caches.values()].map((cache) => cache.lines());
  return { lines, statistics: board.statistics(), memory: board.dma.read(base, SPAN) };
}

test("a stream leaves every line, byte and counter as single accesses do", () => {
  const accesses = fc.array(fc.tuple(fc.nat(SPAN / 4 - 1), fc.nat(1)), { minLength: 40, maxLength: 120 });
  const agree = (levels, replacement, base, offsets) => {
    const devices = levels.map((shape, index) =>
      cacheDevice(`l${index + 1}`, { ...shape, level: index + 1 }),
    );
    const memories = [{ name: "ram", kind: "ram", base, size: SPAN }];
    const [streamed, single] = [0, 1].map(() =>
      createBoard(describeBoard(devices, { memories }), { replacement }),
    );
    for (const board of [streamed, single]) {
      board.dma.write(
        base,
        Array.from({ length: SPAN }, (_, index) => index),
      );
      board.cpu.read32(base);
      board.hardware.cache("l1").maintainRange("lock", base);
    }
    const stream = offsets.map(([word, write]) => [base + 4 * word, write]);
    expect(streamWords(streamed.cpu, streamOf(stream), 0, stream.length)).toBe(stream.length);
    let word = 0;
    for (const [address, write] of stream) {
      if (write) single.cpu.write32(address, word);
      else word = single.cpu.read32(address);
    }
    expect(stateOf(streamed, base)).toEqual(stateOf(single, base));
  };
  const levels = fc.array(shapes, { minLength: 1, maxLength: 2 });
  const replacements = fc.constantFrom("lru", "fifo", "round-robin", "random");
  const bases = fc.constantFrom(RAM, 2 ** 31 - SPAN / 2, 2 ** 32 - SPAN);
  fc.assert(fc.property(levels, replacements, bases, accesses, agree), { seed: 8, numRuns: 150 });
});

test.each([
  ["another kind of access", [RAM, 2]],
  ["the end of the memory", [RAM + RAM_SIZE, 0]],
  ["an address below the memory", [RAM - 4, 1]],
])("a stream stops at %s", (_, odd) => {
  const { cpu } = oneCache();
  cpu.read32(RAM);
  expect(streamWords(cpu, streamOf([[RAM, 0], [RAM + 4, 1], odd, [RAM, 0]]), 0, 4)).toBe(2);
});

test.each([
  ["writes through", { attributes: WRITE_BACK.slice(1) }, () => undefined],
  ["does not allocate on writes", { attributes: WRITE_BACK.slice(0, 2) }, () => undefined],
  ["has locked ways", {}, ({ engine }) => engine.lockWays(3)],
  ["is observed", {}, ({ board }) => board.hardware.activity.observe({})],
])("nothing is streamed to a cache that %s", (_, shape, prepare) => {
  const parts = oneCache(shape);
  parts.cpu.read32(RAM);
  prepare(parts);
  expect(streamWords(parts.cpu, streamOf([[RAM, 1]]), 0, 1)).toBe(0);
});
