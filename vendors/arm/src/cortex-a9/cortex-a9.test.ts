import { createBoard } from "@cache-device/core";
import { expect, test } from "vitest";
import { zybo } from "../index.js";

const [DDR, OCM] = [0x0020_0000, 0xfffc_0000];

test("has both L1 caches off at reset and on after start-up", () => {
  const control = (options) => createBoard(zybo, options).cpu.execute("mrc.sctlr");
  expect([control({ fromReset: true }), control()]).toEqual([0x00c5_0078, 0x00c5_107c]);
});

test.each([
  ["dcimvac", OCM + 0x7f, 0, false],
  ["dccmvac", OCM + 0x7f, 1, true],
  ["dccmvau", OCM + 0x7f, 1, true],
  ["dccimvac", OCM + 0x7f, 1, false],
  ["dcisw", 0x60, 0, false],
  ["dccsw", 0x60, 1, true],
  ["dccisw", 0x60, 1, false],
  ["dccisw", 0x4000_0060, 0, true],
  ["dccisw", 0x62, 0, true],
])("runs %s %i", (instruction, operand, inMemory, held) => {
  const { cpu, dma, hardware } = createBoard(zybo);
  cpu.write32(OCM + 0x60, 1);
  cpu.execute(instruction, operand);
  expect([dma.read32(OCM + 0x60), hardware.cache("dcache").lines().length === 1]).toEqual([inMemory, held]);
});

test("cleans only as far as L2, which the sys cache API does not reach", () => {
  const board = createBoard(zybo);
  board.cpu.write32(DDR, 1);
  board.sysCache.data.flushRange(DDR, 4);
  expect(board.dma.read32(DDR)).toBe(0);
  board.deviceCaches.flushRange(DDR, 4);
  expect(board.dma.read32(DDR)).toBe(1);
});

test("refills from a stale L2 when it prefetches between two invalidates in the wrong order", () => {
  const board = createBoard(zybo);
  board.cpu.read32(DDR);
  board.dma.write32(DDR, 1);
  board.cache("dcache").invalidateRange(DDR, 4);
  board.cpu.prefetch(DDR);
  board.cache("l2").invalidateRange(DDR, 4);
  expect(board.cpu.read32(DDR)).toBe(0);
  board.dmaCoherence.complete(DDR, 4, "from-device");
  expect(board.cpu.read32(DDR)).toBe(1);
});

test("finds new code in L2 once L1's data is cleaned and its code invalidated", () => {
  const { cpu } = createBoard(zybo);
  cpu.fetch(DDR, 1);
  cpu.write(DDR, [9]);
  cpu.execute("dccmvau", DDR);
  expect(cpu.fetch(DDR, 1)[0]).toBe(0);
  cpu.execute("icimvau", DDR);
  expect(cpu.fetch(DDR, 1)[0]).toBe(9);
});

test("keeps an uncached region out of both levels", () => {
  const regions = [{ name: "nocache", base: DDR, size: 0x1000, caching: "none" }];
  const board = createBoard({ ...zybo, regions });
  board.cpu.write32(DDR, 1);
  expect([board.dma.read32(DDR), board.statistics().l2.writes]).toEqual([1, 0]);
});

test("L1 does not cache data that is write-through, though L2 does and so does the instruction cache", () => {
  const regions = [{ name: "through", base: DDR, size: 0x1000, caching: "write-through" }];
  const { cpu } = createBoard({ ...zybo, regions });
  const cachesOf = (...access) => cpu.routeAt(...access).hops.map(({ cache }) => cache.name);
  expect([cachesOf(DDR), cachesOf(DDR + 0x1000), cachesOf(DDR, true)]).toEqual([
    ["l2"],
    ["dcache", "l2"],
    ["icache", "l2"],
  ]);
});
