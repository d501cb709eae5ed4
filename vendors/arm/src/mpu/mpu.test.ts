import { createBoard } from "@cache-device/core";
import { describe, expect, test } from "vitest";
import { cortexM33Core, cortexM4Core, cortexM7Soc, CortexMMpu } from "../index.js";

const [CCR, TYPE, CTRL, RNR, RBAR, RASR, MAIR0, ICIALLU, DCISW] = [
  0xd14, 0xd90, 0xd94, 0xd98, 0xd9c, 0xda0, 0xdc0, 0xf50, 0xf60,
].map((offset) => 0xe000_e000 + offset);
const RLAR = RASR;
const [SRAM, SDRAM] = [0x2040_0000, 0xc000_0000];
const [UNCACHED, WRITE_BACK] = [0x0308_0000, 0x030b_0000];
const memories = Object.entries({ SRAM, SDRAM }).map(([name, base]) => ({
  name,
  base,
  size: 0x1_0000,
  kind: "ram",
}));

function watch(description, options) {
  const board = createBoard({ name: "chip", ...description, memories }, options);
  const seen = { warnings: [], reroutes: 0 };
  board.hardware.activity.observe({
    diagnostic: ({ kind, message }) => seen.warnings.push(`${kind}: ${message}`),
    rerouted: () => seen.reroutes++,
  });
  const write = (...pairs) => pairs.forEach(([address, value]) => board.cpu.write32(address, value));
  return { board, cpu: board.cpu, seen, write };
}

const m7 = (options) =>
  watch(cortexM7Soc({ dataCacheSize: 4096, instructionCacheSize: 4096, tcm: [] }), options);

function chipWith({ path, ...core }, more = {}) {
  return watch({ ...core, ...more, masters: [{ name: "cpu0", kind: "cpu", path }] });
}

const region = (number, base, size, type) => [
  [RBAR, base + 0x10 + number],
  [RASR, type | ((Math.log2(size) - 1) << 1) | 1],
];
const reasonAt = (cpu, address) => cpu.routeAt(address).hops[0].policy.reason;

describe("the Armv7-M MPU", () => {
  test.each([
    [SRAM + 0x400, 0x1000, UNCACHED, "base 0x20400400 of MPU region 8 is no multiple of its size"],
    [SRAM, 0x1000, 0x0309_0000, "TEX 1, C 0 and B 1, a reserved encoding"],
    [SRAM, 0x1000, 0x0318_0000, "TEX 3, C 0 and B 0, a reserved encoding"],
    [SRAM, 0x1000, 0x0408_0000, "AP 4"],
    [SRAM, 16, UNCACHED, "SIZE 3"],
    [SRAM, 128, UNCACHED | 0x100, "too small to have subregions"],
  ])("warns of a region at %i of %i bytes with attributes %i", (base, size, type, words) => {
    const { write, seen } = m7();
    write(...region(8, base, size, type));
    expect(seen.warnings).toEqual([expect.stringMatching(`^invalid-setting: .*${words}`)]);
  });

  test("does not warn of a region that is half written, in either order", () => {
    const { write, seen } = m7();
    write(...region(8, SRAM, 0x8000, UNCACHED), ...region(8, SRAM + 0x20, 0x20, UNCACHED));
    write(...region(8, SRAM, 0x8000, UNCACHED).toReversed());
    expect(seen.warnings).toEqual([]);
  });

  test("reroutes only for a change that takes effect", () => {
    const { write, seen } = m7({ fromReset: true });
    write(...region(8, SRAM, 0x100, UNCACHED), [CTRL, 4]);
    expect(seen.reroutes).toBe(0);
    write([CTRL, 5], [CTRL, 5], ...region(8, SRAM, 0x100, UNCACHED), [RBAR, SRAM + 0x19]);
    expect(seen.reroutes).toBe(1);
  });

  test.each([
    [5, 1],
    [7, 0],
  ])("with CTRL %i, leaves %i caches on an uncached region's route under FAULTMASK", (control, hops) => {
    const { write, cpu } = m7();
    write(...region(8, SRAM, 0x100, UNCACHED), [CTRL, control]);
    cpu.execute("msr.faultmask", 1);
    expect(cpu.routeAt(SRAM).hops.map(({ policy }) => policy.reason.fix)).toEqual(
      Array(hops).fill(expect.stringContaining("HFNMIENA")),
    );
    cpu.execute("msr.faultmask", 0);
    expect(cpu.routeAt(SRAM).hops).toEqual([]);
  });

  test("says which region makes an address cacheable, and has a fix only if the region is the mistake", () => {
    const { write, cpu } = m7();
    expect(reasonAt(cpu, SRAM)).toBeUndefined();
    expect(reasonAt(cpu, SDRAM).message).toMatch(
      /region 0 .*start-up assumes.* write-back instead of uncached/,
    );
    write(...region(8, SRAM + 0x80, 0x100, UNCACHED));
    expect(reasonAt(cpu, SRAM + 0x100).fix).toMatch(/Align the base of MPU region 8.* 256 bytes/);
    write(...region(9, SRAM, 0x1000, WRITE_BACK));
    expect(reasonAt(cpu, SRAM).fix).toMatch(/region 8 a higher number than region 9/);
    write(...region(1, 0, 2 ** 32, UNCACHED));
    expect(reasonAt(cpu, SRAM + 0x800)).toEqual({
      message: expect.stringContaining("MPU region 9"),
      alternative: expect.stringContaining("out of MPU region 9"),
    });
  });

  test("has as many regions as the chip says, and starts off on a core with no cache", () => {
    const { cpu } = chipWith(cortexM4Core());
    expect([cpu.read32(TYPE), cpu.read32(CTRL)]).toEqual([0x800, 0]);
    expect(() => cortexM4Core({ mpuRegions: 17 })).toThrow("a Cortex-M4's mpuRegions must be from 4 to 16");
  });
});

describe("the Armv8-M MPU", () => {
  const attributesAt = (board, address) =>
    board.hardware
      .model("mpu", CortexMMpu)
      .attributesOf({ inside: ({ base, size }) => address >= base && address < base + size });

  test.each([
    [0x00, "none"],
    [0x44, "none"],
    [0x22, "write-through"],
    [0xaa, "write-through"],
    [0xee, "write-back-no-allocate"],
    [0x77, "write-back"],
    [0xff, "write-back"],
  ])("gives memory type %i the policy %s, up to and including its limit", (type, caching) => {
    const { board, write, seen } = chipWith(cortexM33Core());
    write([RNR, 2], [RBAR, SDRAM], [RLAR, SDRAM + 0x20 + 0b011], [CTRL, 5], [MAIR0, type << 8]);
    expect(attributesAt(board, SDRAM + 0x3f)).toMatchObject({ caching, device: type === 0 });
    expect(attributesAt(board, SDRAM + 0x40)).toMatchObject({ device: true, unprivilegedAccess: "none" });
    expect(seen.warnings).toEqual([]);
  });

  test("faults where regions overlap, and reaches a group's regions through the aliases", () => {
    const { cpu, write } = chipWith(cortexM33Core());
    write(
      [RNR, 4],
      [RBAR, SRAM],
      [RLAR, SRAM + 0x21],
      [RBAR + 8, SRAM + 0x20],
      [RLAR + 8, SRAM + 0x41],
      [CTRL, 5],
    );
    expect(cpu.read32(SRAM)).toBe(0);
    expect(() => cpu.read32(SRAM + 0x20)).toThrow("MPU regions 4 and 5 overlap there");
  });

  test("warns of reserved encodings", () => {
    const { write, seen } = chipWith(cortexM33Core());
    write([MAIR0, 0x4003], [RBAR, SRAM + 8]);
    expect(seen.warnings.map((warning) => /is 0x\w+|SH 1/.exec(warning)[0])).toEqual([
      "is 0x03",
      "is 0x40",
      "SH 1",
    ]);
  });

  test("is set up without overlaps where a cache follows it", () => {
    const regions = [{ name: "pool", base: SDRAM + 0x100, size: 0x40, caching: "none" }];
    const { board } = chipWith(cortexM33Core({ mpuSetsCaching: true }), { regions });
    expect([0xff, 0x100, 0x13f, 0x140].map((offset) => attributesAt(board, SDRAM + offset))).toMatchObject(
      ["write-back", "none", "none", "write-back"].map((caching) => ({ caching, access: "read-write" })),
    );
  });
});

describe("switching a Cortex-M7's caches on from reset", () => {
  const everyLine = Array.from({ length: 128 }, (_, line) => [DCISW, (line << 30) | ((line >> 2) << 5)]);

  test.each([
    ["nothing", [], ["data", "instruction"]],
    ["all but one line", [...everyLine.slice(1), everyLine[1], [ICIALLU, 0]], ["data"]],
    ["everything", [...everyLine, [ICIALLU, 0]], []],
  ])("after invalidating %s", (_, writes, sides) => {
    const { write, seen } = m7({ fromReset: true });
    write(...writes, [CCR, 0x7_0200], [CCR, 0x4_0200], [CCR, 0x7_0200]);
    expect(seen.warnings).toEqual(
      sides.map((side) => expect.stringContaining(`the ${side} cache is switched on`)),
    );
  });

  test("is quiet through the driver, and after a boot ROM has invalidated them", () => {
    const [driven, booted] = [m7({ fromReset: true }), m7({ fromReset: true })];
    driven.board.cache("dcache").enable();
    booted.cpu.execute("invalidate-caches");
    booted.write([CCR, 0x7_0200]);
    expect([...driven.seen.warnings, ...booted.seen.warnings]).toEqual([]);
  });
});
