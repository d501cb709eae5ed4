import { createBoard } from "@cache-device/core";
import { mimxrt1060Evk } from "@cache-device/nxp";
import { describe, expect, test } from "vitest";
import { attachChecker } from "../index.js";

const [CACHED, UNCACHED, STATUS] = [0x2020_0000, 0x2000_0000, 0x400e_8004];

/** A board with an engine that the test drives, and a program whose lines and time the test sets. */
function setUp({ timing = "all", isProgram = true } = {}) {
  let context;
  const engine = { compatible: "test,engine", model: (given) => ((context = given), {}) };
  const devices = [...mimxrt1060Evk.devices, { name: "engine", compatible: engine.compatible }];
  const board = createBoard(
    { ...mimxrt1060Evk, devices },
    { plugins: [{ name: "test", providers: [engine] }] },
  );
  const program = { instructions: 0, interruptions: 0, place: 0, hasSymbol: () => false };
  if (isProgram) board.hardware.activity.program = program;
  const lines = Array.from({ length: 10 }, (_, line) => ({ file: "main.c", line }));
  let line = 0;
  const checker = attachChecker(board, { timing, locate: () => lines[line] });
  const begin = (plan) => {
    const transfer = context.beginTransfer({ name: "the channel", master: board.dma, ...plan });
    return {
      write: (address, size) => transfer.run(() => board.dma.write(address, new Uint8Array(size).fill(1))),
      read: (address, size) => transfer.run(() => board.dma.read(address, size)),
      end: () => transfer.end(),
    };
  };
  const at = (number) => ((line = number), board.cpu);
  const invalidate = (size = 32) => board.cache("dcache").invalidateRange(CACHED, size);
  const found = () => checker.findings().map((finding) => `${finding.line} ${finding.kind}`);
  return { board, program, begin, at, invalidate, found };
}

describe("transfer-in-flight", () => {
  const range = [{ base: UNCACHED, size: 128 }];

  test("is for a read of what has yet to come, even in a block that was being read before", () => {
    const { begin, at, found } = setUp();
    at(1).read32(UNCACHED + 124);
    const transfer = begin({ writes: range });
    transfer.write(UNCACHED, 62);
    at(2).read32(UNCACHED);
    at(3).read32(UNCACHED + 60);
    at(4).read32(UNCACHED + 124);
    transfer.write(UNCACHED + 62, 66);
    transfer.end();
    at(5).read32(UNCACHED + 124);
    expect(found()).toEqual(["4 transfer-in-flight"]);
  });

  test("is for a write to what has yet to go, once the channel has run", () => {
    const { begin, at, found } = setUp();
    const transfer = begin({ reads: range });
    at(1).write32(UNCACHED + 64, 1);
    transfer.read(UNCACHED, 64);
    at(2).write32(UNCACHED + 60, 1);
    at(3).read32(UNCACHED + 64);
    at(4).write32(UNCACHED + 64, 2);
    transfer.end();
    at(5).write32(UNCACHED + 64, 3);
    expect(found()).toEqual(["4 transfer-in-flight"]);
  });

  test("is not for a loop that polls until the bytes change", () => {
    const { begin, at, found } = setUp();
    const transfer = begin({ writes: range });
    at(1).read8(UNCACHED + 127);
    transfer.write(UNCACHED, 128);
    transfer.end();
    expect(found()).toEqual(["1 transfer-in-flight"]);
    at(2).read8(UNCACHED + 127);
    at(1).read8(UNCACHED + 127);
    expect(found()).toEqual([]);
  });

  test("is for a line that is too early for each of several transfers", () => {
    const { begin, at, found } = setUp();
    for (let round = 0; round < 20; round++) {
      const transfer = begin({ writes: range });
      at(1).read8(UNCACHED + 127);
      transfer.write(UNCACHED, 128);
      transfer.end();
    }
    expect(found()).toEqual(["1 transfer-in-flight"]);
  });

  test("is not for a circular transfer, or for bytes that a stopped one never reaches", () => {
    const { begin, at, found } = setUp();
    for (const circular of [false, true]) {
      const transfer = begin({ writes: range, circular });
      transfer.write(UNCACHED, 16);
      at(1).read(UNCACHED, 128);
      if (circular) transfer.write(UNCACHED + 16, 112);
      transfer.end();
    }
    expect(found()).toEqual([]);
  });
});

describe("a write that lands between an invalidate and a read", () => {
  /** Each of `steps` runs after the invalidate and the write, and the flag is then read on line 1. */
  function poll({ before, between, after, ...options } = {}) {
    const parts = setUp(options);
    const transfer = parts.begin({ circular: true });
    parts.invalidate(64);
    before?.(parts);
    transfer.write(CACHED, 64);
    between?.({ ...parts, transfer });
    parts.at(1).read32(CACHED);
    after?.(parts);
    return parts.found();
  }

  test("is harmless, and the rest of the line is then as new, but not the next line", () => {
    const after = ({ at, program }) => {
      program.instructions += 1000;
      at(2).read32(CACHED + 28);
      at(3).read32(CACHED + 32);
    };
    expect(poll({ between: ({ program }) => (program.instructions += 64), after })).toEqual(["3 stale-read"]);
  });

  test.each(["all", "concrete"])("is harmless after a look at other bytes of the line (%s)", (timing) => {
    const before = ({ at }) => at(2).read32(CACHED + 4);
    expect(poll({ timing, before })).toEqual([]);
    expect(poll({ timing, before, isProgram: false })).toEqual(["1 stale-read"]);
  });

  test("is harmless after a read of the cache's own registers", () => {
    expect(poll({ between: ({ at }) => at(2).read32(0xe000_ed80) })).toEqual([]);
  });

  test.each([
    ["many instructions", { between: ({ program }) => (program.instructions += 65) }],
    ["a device's register", { between: ({ at }) => at(2).read32(STATUS) }],
    ["an interrupt", { between: ({ program }) => program.interruptions++ }],
    ["later data", { between: ({ at, transfer }) => (transfer.write(UNCACHED, 4), at(2).read32(UNCACHED)) }],
    ["a call that plays the device", { between: ({ board }) => board.dma.read(UNCACHED, 4) }],
    ["a read of the same bytes", { before: ({ at }) => at(2).read32(CACHED) }],
    ["a write to the line", { before: ({ at }) => at(2).write32(CACHED + 8, 1) }],
  ])("is a bug after %s", (_, steps) => {
    expect(poll(steps)).toEqual(["1 stale-read"]);
  });
});
