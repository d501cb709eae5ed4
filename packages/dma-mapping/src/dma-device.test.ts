import { BusFault, ConfigurationError, override, Result, tokens } from "@cache-device/core";
import { describe, expect, test } from "vitest";
import { DMA_MAPPING_ERROR, PAGE_SIZE, type DmaDeviceOptions } from "./index.js";
import { bench, filled, LOW_RAM, RAM, TEST_BOARD, UNCACHED_ALIAS } from "./testing/bench.js";

const LOW_MASK = 0xff_ffff;
const DEVICES: [string, DmaDeviceOptions][] = [
  ["plain", {}],
  ["coherent", { coherent: true }],
  ["bouncing", { mask: LOW_MASK }],
  ["coherent, bouncing", { mask: LOW_MASK, coherent: true }],
  ["translated", { iommu: true, mask: LOW_MASK }],
];

describe.each(DEVICES)("a %s device", (_, options) => {
  test("sends, receives and keeps the bytes that it does not write", () => {
    const { board, device, buf, map, reported, outstanding } = bench(options);
    board.cpu.write(buf, filled(64, 1));
    const tx = map(buf, 64, "to-device");
    expect(device.read(tx, 64)).toEqual(filled(64, 1));
    device.unmapSingle(tx, 64, "to-device");

    board.cpu.write(buf, filled(64, 2));
    const rx = map(buf, 64, "from-device");
    board.cpu.prefetch(buf);
    device.write(rx, filled(10, 3));
    device.unmapSingle(rx, 64, "from-device");
    expect([...board.cpu.read(buf, 64)]).toEqual([...filled(10, 3), ...filled(54, 2)]);
    // Not every Linux keeps them, where they were in a cache when they were mapped.
    const atRisk = !options.coherent && (options.iommu || !options.mask);
    expect([...reported, ...outstanding()].map(({ kind }) => kind)).toEqual(
      atRisk ? ["prefilled-receive-buffer"] : [],
    );
  });

  test("trades part of a mapping back and forth", () => {
    const { board, device, buf, map, reported } = bench(options);
    const part = map(buf, 64, "bidirectional") + 32;
    for (const round of [1, 2, 3]) {
      device.write(part, [round]);
      device.syncSingleForCpu(part, 8, "bidirectional");
      board.cpu.write(buf + 33, board.cpu.read(buf + 32, 1));
      device.syncSingleForDevice(part, 8, "bidirectional");
      expect([...device.read(part, 2)]).toEqual([round, round]);
    }
    expect(device.dmaAddressOf(buf + 32)).toBe(part);
    expect(reported).toEqual([]);
  });

  test("scatters into a list", () => {
    const { board, device, reported, outstanding } = bench(options);
    const list = [0x3000, 0x1000].map((offset) => ({ address: RAM + offset, size: 96 }));
    const segments = device.mapSg(list, 2, "from-device");
    for (const round of [10, 20]) {
      segments.forEach(({ dmaAddress, size }, index) =>
        device.write(dmaAddress, filled(size, round + index)),
      );
      device.syncSgForCpu(list, 2, "from-device");
      expect(list.map(({ address }) => board.cpu.read(address, 96))).toEqual([
        filled(96, round),
        filled(96, round + 1),
      ]);
      device.syncSgForDevice(list, 2, "from-device");
    }
    device.unmapSg(list, 2, "from-device");
    expect([...reported, ...outstanding()]).toEqual([]);
  });
});

describe("coherent memory", () => {
  test.each([
    ["an uncached alias for a device that does not snoop", {}, UNCACHED_ALIAS],
    ["ordinary memory for one that does", { coherent: true }, RAM],
  ])("is %s", (_, options, base) => {
    const { board, device, reported } = bench(options);
    const ring = device.allocCoherent(16);
    expect(ring).toEqual({ address: base + 64, dmaAddress: RAM + 64, size: 16 });
    board.cpu.write(ring.address, [1]);
    device.write(ring.dmaAddress + 1, device.read(ring.dmaAddress, 1));
    expect([...board.cpu.read(ring.address, 3)]).toEqual([1, 1, 0]);
    expect(reported).toEqual([]);
  });

  test("comes from an uncached region first, and is zeroed when it is used again", () => {
    const regions = [{ name: "nocache", base: RAM + 0x8000, size: 64, caching: "none" }] as const;
    const { device } = bench({}, { ...TEST_BOARD, regions });
    const first = device.allocCoherent(64);
    expect(first.address).toBe(RAM + 0x8000);
    expect(() => device.allocCoherent(1, { memory: "nocache" })).toThrow(
      "no room for 1 byte of coherent memory in nocache",
    );
    device.write(first.dmaAddress, filled(64, 9));
    device.freeCoherent(first);
    expect(device.allocCoherent(64)).toEqual(first);
    expect(device.read(first.dmaAddress, 64)).toEqual(filled(64, 0));
  });

  test("is safe from a line left dirty at its cached address", () => {
    const { board, device } = bench();
    board.cpu.write(RAM + 64, [7]);
    const ring = device.allocCoherent(4);
    board.cache("dcache").flushAll();
    expect([...device.read(ring.dmaAddress, 1)]).toEqual([0]);
  });

  test("is refused by a board that has none in the device's reach", () => {
    const { device } = bench({ mask: LOW_MASK });
    expect(() => device.allocCoherent(4)).toThrow(
      /board "test" has no uncached RAM or uncached alias that dma can reach/,
    );
  });
});

test("a coherent device calls no cache driver, and spares its neighbours' writes", () => {
  const { board, device, buf, map } = bench({ coherent: true });
  let registerWrites = 0;
  board.hardware.activity.observe({ registerWrite: () => registerWrites++ });
  const handle = map(buf, 2, "from-device");
  board.cpu.write(buf + 2, [3]);
  device.write(handle, [1, 2]);
  device.unmapSingle(handle, 2, "from-device");
  expect([...board.cpu.read(buf, 3)]).toEqual([1, 2, 3]);
  expect(registerWrites).toBe(0);
});

describe("bounce buffers", () => {
  test("serve what lies beyond the mask or the master's reach, and nothing else", () => {
    const { board, buf, map } = bench({ mask: LOW_MASK });
    const low = board.allocate("low", 32).address;
    expect([map(low, 32, "to-device"), map(buf, 64, "to-device")]).toEqual([low, LOW_RAM + 32]);
    expect(bench().map(board.memory("tcm").base, 8, "to-device")).toBe(RAM + 64);
  });

  test("run out, and come back with each unmap or failed list", () => {
    const { device, map } = bench({ mask: LOW_MASK });
    const halves = [map(RAM, 2048, "to-device"), map(RAM + 2048, 2048, "to-device")];
    expect(device.mapSingle(RAM + 8192, 1, "to-device")).toBe(DMA_MAPPING_ERROR);
    for (const half of halves) device.unmapSingle(half, 2048, "to-device");
    const list = [0, 4096].map((offset) => ({ address: RAM + offset, size: 4096 }));
    expect(device.mapSg(list, 2, "to-device")).toEqual([]);
    expect(map(RAM, 4096, "to-device")).toBe(LOW_RAM);
  });

  test("are the only way past the mask", () => {
    const { device, buf } = bench({ mask: LOW_MASK });
    expect(() => device.read(buf, 1)).toThrow("beyond the device's mask, 0x00ffffff");
  });
});

describe("the IOMMU", () => {
  test("merges entries that are adjacent or meet at a page boundary", () => {
    const { board, device } = bench({ iommu: true });
    const list = [
      { address: RAM + 0x5f00, size: 0x100 },
      { address: RAM + 0x2000, size: 0x20 },
      { address: RAM + 0x2020, size: 0x20 },
      { address: RAM + 0x7040, size: 0x20 },
    ];
    list.forEach(({ address, size }, index) => board.cpu.write(address, filled(size, index + 1)));
    const segments = device.mapSg(list, 4, "to-device");
    expect(segments.map(({ dmaAddress, size }) => [dmaAddress % PAGE_SIZE, size])).toEqual([
      [0xf00, 0x140],
      [0x40, 0x20],
    ]);
    expect([...device.read(segments[0].dmaAddress, 0x140)]).toEqual([
      ...filled(256, 1),
      ...filled(32, 2),
      ...filled(32, 3),
    ]);
    expect(bench().device.mapSg(list, 4, "to-device")).toHaveLength(4);
  });

  test("faults past the end, against the direction and after the unmap, and moves nothing", () => {
    const { board, device, buf, map, reported } = bench({ iommu: true });
    const handle = map(buf, 64, "from-device");
    expect(() => device.write(handle, filled(65, 1))).toThrow("the IOMMU has no mapping there");
    expect(() => device.read(handle, 1)).toThrow("the IOMMU maps it from-device");
    device.unmapSingle(handle, 64, "from-device");
    expect(() => device.write(handle, [1])).toThrow(BusFault);
    expect(board.cpu.read(buf, 64)).toEqual(filled(64, 0));
    expect(reported.map(({ related }) => related?.length)).toEqual([0, 1, 2]);
  });

  test("does nothing for coherence", () => {
    const { board, device, buf, map } = bench({ iommu: true });
    const handle = map(buf, 64, "from-device");
    board.cpu.prefetch(buf);
    device.write(handle, [1]);
    expect([...board.cpu.read(buf, 1)]).toEqual([0]);
  });

  test("runs out of addresses within the mask", () => {
    const { device, buf, map } = bench({ iommu: true, mask: 0x3fff });
    const first = map(buf, 64, "to-device");
    map(buf, 64, "to-device");
    expect(device.mapSingle(buf, 64, "to-device")).toBe(DMA_MAPPING_ERROR);
    device.unmapSingle(first, 64, "to-device");
    expect(map(buf, 64, "to-device")).toBe(first);
  });
});

test.each([
  ["to-device", 1, true],
  ["from-device", 0, false],
  ["bidirectional", 1, false],
] as const)("a %s cache sync leaves %i in memory; the line stays: %s", (direction, byte, stays) => {
  const { board, device, buf } = bench();
  board.cpu.write(buf, [1]);
  expect(device.cacheSync(buf, 64, direction)).toBe(Result.OK);
  expect([...device.read(buf, 1)]).toEqual([byte]);
  expect(board.hardware.cache("dcache").lineAt(buf) !== undefined).toBe(stays);
});

test("a cache driver's failure fails the mapping, and is reported", () => {
  const overrides = [override(tokens.driver("dcache"), { useValue: { flushRange: () => Result.ETIMEDOUT } })];
  const { board, device, buf, reported, outstanding } = bench({}, TEST_BOARD, { overrides });
  expect(device.mappingError(device.mapSingle(buf, 64, "to-device"))).toBe(true);
  board.cpu.read(buf, 64);
  expect([...reported, ...outstanding()]).toMatchObject([
    { kind: "driver-error", message: "the cache maintenance for buf fails with ETIMEDOUT" },
  ]);
});

test.each<DmaDeviceOptions>([
  { mask: 24 },
  { mask: -1 },
  { master: "cpu0" },
  { cpu: "dma" },
  { bounce: "lwo" },
])("the option %j is refused", (options) => expect(() => bench(options)).toThrow(ConfigurationError));
