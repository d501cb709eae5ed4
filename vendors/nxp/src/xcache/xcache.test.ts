import { createBoard, findBoard, Result } from "@cache-device/core";
import { describe, expect, test } from "vitest";
import nxp, { mimxrt1180Evk } from "../index.js";

const [OCRAM, HYPERRAM, FLASH, DTCM] = [0x2048_4000, 0x0400_0000, 0x2800_0000, 0x2000_0000];
const SECURE = 0x1000_0000;
const [CCR, CLCR, CSAR] = [0x4440_0800, 0x4440_0804, 0x4440_0808];

const holders = (board) =>
  [...board.hardware.caches].flatMap(([name, cache]) => cache.lines().map(() => name));

describe("the XCACHE model", () => {
  test.each([
    ["OCRAM", OCRAM, ["xcache_ps"]],
    ["HyperRAM", HYPERRAM, ["xcache_pc"]],
    ["HyperRAM on the system bus", 0x2200_0000, ["xcache_ps"]],
    ["flash", FLASH, ["xcache_ps"]],
    ["flash on the code bus", 0x0200_0000, ["xcache_pc"]],
    ["SDRAM", 0x8000_0000, ["xcache_ps"]],
    ["the system TCM", DTCM, []],
    ["the code TCM", 0x1ffe_0000, []],
  ])("chooses the cache of %s by its bus, for code and data alike", (_, address, caches) => {
    const board = createBoard(mimxrt1180Evk);
    board.cpu.fetch(address, 4);
    board.cpu.read32(address);
    expect(holders(board)).toEqual(caches);
  });

  test("lets DMA go round it, in both directions", () => {
    const { cpu, dma } = createBoard(mimxrt1180Evk);
    cpu.write32(OCRAM, 1);
    dma.write32(OCRAM + 4, 2);
    expect([dma.read32(OCRAM), cpu.read32(OCRAM + 4)]).toEqual([0, 0]);
  });

  test("has lines of 16 bytes", () => {
    const { cpu, dma } = createBoard(mimxrt1180Evk);
    cpu.read32(OCRAM);
    dma.write(OCRAM + 15, [1, 1]);
    expect([...cpu.read(OCRAM + 15, 2)]).toEqual([0, 1]);
  });

  test("can hold one byte in both caches, through its two addresses", () => {
    const { cpu } = createBoard(mimxrt1180Evk);
    cpu.write32(HYPERRAM, 1);
    expect(cpu.read32(0x2200_0000)).toBe(0);
  });

  test.each([0, SECURE])("shares a line between the aliases, and CSAR finds it at offset %i", (alias) => {
    const { cpu, dma } = createBoard(mimxrt1180Evk);
    cpu.write32(OCRAM + SECURE, 3);
    expect(cpu.read32(OCRAM)).toBe(3);
    cpu.write32(CLCR, 0x0600_0000);
    cpu.write32(CSAR, OCRAM + alias + 1);
    expect([cpu.read32(CSAR) & 1, cpu.read32(CSAR) & 1, dma.read32(OCRAM)]).toEqual([1, 0, 3]);
  });

  test("is off at reset, and needs no policy once switched on", () => {
    const board = createBoard(mimxrt1180Evk, { fromReset: true });
    board.cpu.write32(OCRAM, 1);
    board.cpu.write32(CCR, 1);
    board.cpu.write32(OCRAM, 2);
    expect(board.dma.read32(OCRAM)).toBe(1);
  });

  test.each([
    ["FRCWT writes through", 0b0101, 1, 1],
    ["FRCWT with FRCNOALLC takes no lines", 0b1101, 1, 0],
    ["FRCNOALLC alone does nothing", 0b1001, 0, 1],
  ])("%s", (_, control, inMemory, lines) => {
    const board = createBoard(mimxrt1180Evk);
    board.cpu.write32(CCR, control);
    board.cpu.write32(OCRAM, board.cpu.read32(OCRAM) + 1);
    expect([board.dma.read32(OCRAM), holders(board).length]).toEqual([inMemory, lines]);
  });

  test("leaves a region that start-up code marks uncached alone", () => {
    const regions = [{ name: "nocache", base: OCRAM, size: 32, caching: "none" }];
    const { cpu, dma } = createBoard({ ...mimxrt1180Evk, regions });
    cpu.write(OCRAM + 31, [1, 1]);
    expect([...dma.read(OCRAM + 31, 2)]).toEqual([1, 0]);
  });
});

describe("XCACHE and the MPU", () => {
  const [CTRL, RNR, RBAR, RLAR, MAIR0] = [0xd94, 0xd98, 0xd9c, 0xda0, 0xdc0].map((at) => 0xe000_e000 + at);
  const TYPES = { uncached: 0x44, "write-through": 0xaa, "write-back": 0xff, "no-allocate": 0xee };

  function setRegion({ cpu }, base, type) {
    cpu.write32(MAIR0, TYPES[type]);
    cpu.write32(RNR, 9);
    cpu.write32(RBAR, base | 0b010);
    cpu.write32(RLAR, base + 0xfe0 + 1);
  }
  const policyAt = ({ cpu }, address) => cpu.routeAt(address).hops[0]?.policy;

  test.each([
    ["uncached", undefined],
    ["write-through", { writeBack: false }],
    ["write-back", { writeBack: true, writeAllocate: true }],
    ["no-allocate", { writeBack: true, writeAllocate: false }],
  ])("a region of the type %s overrides what start-up has set, and no more", (type, policy) => {
    const board = createBoard(mimxrt1180Evk);
    setRegion(board, HYPERRAM, type);
    expect(policyAt(board, HYPERRAM + 0xfff)).toEqual(policy && expect.objectContaining(policy));
    expect(policyAt(board, HYPERRAM + 0x1000).writeBack).toBe(true);
  });

  test("a region covers only the alias that it names", () => {
    const board = createBoard(mimxrt1180Evk);
    setRegion(board, OCRAM + SECURE, "uncached");
    expect([OCRAM + SECURE, OCRAM].map((at) => policyAt(board, at)?.writeBack)).toEqual([undefined, true]);
  });

  test("code that switches the MPU off to set its own regions gets the default map beneath them", () => {
    const board = createBoard(mimxrt1180Evk);
    for (const control of [0, 5]) board.cpu.write32(CTRL, control);
    expect([HYPERRAM, OCRAM].map((at) => policyAt(board, at).writeBack)).toEqual([false, true]);
  });
});

describe("the RT1180 EVK", () => {
  test.each([
    [0x0ffe_0000, "0x201e0000"],
    [DTCM + 0x1_fffc, "0x20200000"],
    [DTCM + SECURE, "0x20200000"],
  ])("refuses DMA the core's own TCM address %i, and names the right one", (address, advice) => {
    expect(() => createBoard(mimxrt1180Evk).dma.read32(address)).toThrow(`DMA finds it at ${advice}`);
  });

  test("answers to its Zephyr target", () => {
    expect(findBoard("mimxrt1180_evk/mimxrt1189/cm33", [nxp])).toBe(mimxrt1180Evk);
  });

  test("shows DMA the TCMs at addresses of their own", () => {
    const { cpu, dma } = createBoard(mimxrt1180Evk);
    cpu.write32(0x0ffe_0000, 1);
    cpu.write32(DTCM, 2);
    expect([0x201e_0000, 0x2020_0000, 0x3020_0000].map((address) => dma.read32(address))).toEqual([1, 2, 2]);
  });

  test("gives each cache only the ranges on its bus", () => {
    const board = createBoard(mimxrt1180Evk);
    const results = [OCRAM, HYPERRAM + SECURE].map((address) =>
      board.cache("xcache_pc").flushRange(address, 4),
    );
    expect(results).toEqual([Result.ENOTSUP, Result.OK]);
  });

  test.each([OCRAM, HYPERRAM, HYPERRAM + SECURE])("composes a transfer at %i", (address) => {
    const { cpu, dma, dmaCoherence } = createBoard(mimxrt1180Evk);
    cpu.write32(address, 1);
    dmaCoherence.prepare(address, 4, "bidirectional");
    dma.write32(address, dma.read32(address) + 1);
    dmaCoherence.complete(address, 4, "bidirectional");
    expect(cpu.read32(address)).toBe(2);
  });

  test("sends a sys cache range to the cache of its bus, whichever side is called", () => {
    const board = createBoard(mimxrt1180Evk);
    board.cpu.fetch(FLASH, 1);
    board.flash.write(FLASH, [7]);
    expect([board.sysCache.instruction.invalidateRange(FLASH, 1), board.cpu.fetch(FLASH, 1)[0]]).toEqual([
      0, 7,
    ]);
  });

  test("keeps system-bus data when all code is invalidated, and flushes data on both buses", () => {
    const { cpu, dma, sysCache } = createBoard(mimxrt1180Evk);
    cpu.write32(OCRAM, 1);
    sysCache.instruction.invalidateAll();
    cpu.write32(HYPERRAM, 2);
    sysCache.data.flushAll();
    expect([dma.read32(OCRAM), dma.read32(HYPERRAM)]).toEqual([1, 2]);
  });
});
