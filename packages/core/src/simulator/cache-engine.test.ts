import { describe, expect, test } from "vitest";
import { policyOf } from "../model.js";
import { boardWithModel, cacheDevice, oneCache, RAM, WRITE_BACK } from "../testing/boards.js";

/** Lines of one set are this far apart. */
const WAY_SIZE = 64;

const inSet = (line) => RAM + line * WAY_SIZE;
const held = (engine) => engine.lines().map(({ address }) => (address - RAM) / WAY_SIZE);

function read(cpu, ...lines) {
  for (const line of lines) cpu.read32(inSet(line));
}

function withPolicy(policy, monitor) {
  const model = (context) => {
    const engine = context.createCache();
    return { route: (probe) => probe.cache(engine, { ...policyOf(WRITE_BACK), ...policy }, monitor) };
  };
  const { cpu, hardware } = boardWithModel(model, cacheDevice("device"));
  return { cpu, engine: hardware.cache("device") };
}

describe("policies", () => {
  test.each([
    [["write-back", "write-allocate"], 0, true],
    [["write-back"], 1, undefined],
    [["write-through", "write-allocate"], 1, false],
    [["write-through"], 1, undefined],
  ])(
    "with %j, a write miss leaves %i in memory and a line that is dirty: %s",
    (attributes, inMemory, dirty) => {
      const { cpu, dma, engine } = oneCache({ attributes });
      cpu.write32(RAM, 1);
      expect([dma.read32(RAM), engine.lineAt(RAM)?.dirty, cpu.read32(RAM)]).toEqual([inMemory, dirty, 1]);
    },
  );

  test.each([
    ["write-back", 0],
    ["write-through", 1],
  ])("with %s, a write hit updates the line and leaves %i in memory", (policy, inMemory) => {
    const { cpu, dma, engine } = oneCache({ attributes: [policy, "read-allocate"] });
    cpu.write32(RAM, cpu.read32(RAM) + 1);
    expect([dma.read32(RAM), engine.lineAt(RAM).bytes[0]]).toEqual([inMemory, 1]);
  });

  test("without read-allocate, a read keeps nothing", () => {
    const { cpu, engine } = oneCache({ attributes: ["write-back", "write-allocate"] });
    read(cpu, 0);
    expect(held(engine)).toEqual([]);
  });

  test("a write miss reads its line first, and the write-back takes the whole line", () => {
    const { cpu, dma, engine } = oneCache();
    dma.write(RAM, [1, 1, 1]);
    cpu.write(RAM + 1, [2]);
    dma.write(RAM + 2, [3]);
    engine.evict(RAM);
    expect([...dma.read(RAM, 3)]).toEqual([1, 2, 1]);
  });

  test("a route can be limited to some ways, and a monitor hears each lookup", () => {
    const lookups = [];
    const { cpu, engine } = withPolicy({ fillWays: 0b10 }, (write, hit) => lookups.push([write, hit]));
    read(cpu, 0, 1);
    cpu.write32(inSet(1), 1);
    expect(engine.lines()).toMatchObject([{ address: inSet(1), way: 1 }]);
    expect(lookups).toEqual([
      [false, false],
      [false, false],
      [true, true],
    ]);
  });
});

describe("replacement", () => {
  test.each([
    ["lru", [0, 5, 4]],
    ["fifo", [4, 5, 3]],
    ["round-robin", [4, 5, 3]],
  ])("%s leaves the ways with %j", (replacement, lines) => {
    const { cpu, engine } = oneCache({ ways: 3 }, { replacement });
    read(cpu, 0, 1, 2);
    engine.evict(inSet(2));
    read(cpu, 3, 1, 0, 4, 5);
    expect(held(engine)).toEqual(lines);
  });

  test.each([
    ["fifo", [2, 3]],
    ["round-robin", [3, 1]],
  ])("%s treats a way that was refilled out of turn as %j", (replacement, lines) => {
    const { cpu, engine } = oneCache({}, { replacement });
    read(cpu, 0, 1);
    engine.evict(inSet(0));
    read(cpu, 2, 3);
    expect(held(engine)).toEqual(lines);
  });

  test("random repeats for one seed, differs for another, and takes every way", () => {
    const victims = (seed) => {
      const { cpu, engine } = oneCache({ ways: 4 }, { replacement: "random", seed });
      return Array.from({ length: 64 }, (_, line) => (read(cpu, line), engine.lineAt(inSet(line)).way)).slice(
        4,
      );
    };
    expect(victims(1)).toEqual(victims(1));
    expect(victims(1)).not.toEqual(victims(2));
    expect(new Set(victims(0)).size).toBe(4);
  });

  test("uses all of 32 ways, and sets that are no power of two", () => {
    const { cpu, engine } = oneCache({ ways: 32, sets: 3 });
    cpu.read(RAM, 16 * 200);
    expect(engine.lines()).toHaveLength(96);
    engine.maintainAll("invalidate", 1 << 31);
    expect(engine.lines()).toHaveLength(93);
  });
});

describe("line operations", () => {
  const scopes = {
    address: (engine, operation) => engine.maintainRange(operation, RAM + 31),
    "a range larger than the cache": (engine, operation) =>
      engine.maintainRange(operation, RAM - 4096, 4096 + 17),
    "set and way": (engine, operation) => engine.maintainSetWay(operation, 1, 0),
    way: (engine, operation) => engine.maintainAll(operation, 0b01),
  };

  describe.each(Object.keys(scopes))("by %s", (scope) => {
    test.each([
      ["flush", 1, false],
      ["invalidate", 0, undefined],
      ["flush-and-invalidate", 1, undefined],
      ["mark-clean", 0, false],
      ["invalidate-clean", 0, true],
    ])("%s leaves %i in memory and a line that is dirty: %s", (operation, inMemory, dirty) => {
      const { cpu, dma, engine } = oneCache();
      cpu.write32(RAM + 16, 1);
      cpu.write32(RAM + 16 + WAY_SIZE, 1);
      scopes[scope](engine, operation);
      expect([dma.read32(RAM + 16), engine.lineAt(RAM + 16)?.dirty, engine.lineIn(1, 1).dirty]).toEqual([
        inMemory,
        dirty,
        true,
      ]);
    });
  });

  test.each([
    [0, 2],
    [4, 0],
    [2, -2],
  ])("ignore set %i, way %i, which the cache lacks", (set, way) => {
    const { cpu, engine } = oneCache();
    cpu.read(RAM, 128);
    engine.maintainSetWay("invalidate", set, way);
    expect([engine.lines().length, engine.lineIn(set, way)]).toEqual([8, undefined]);
  });

  test("reshaping loses every line", () => {
    const { cpu, engine } = oneCache();
    cpu.write32(RAM, 1);
    engine.maintainRange("lock", RAM);
    engine.reshape({ lineSize: 32, ways: 1, sets: 2 });
    expect([cpu.read32(RAM), engine.lineAt(RAM + 31).bytes.length]).toEqual([0, 32]);
  });
});

describe("locks", () => {
  test("a locked line survives replacement, eviction and maintenance until it is unlocked", () => {
    const { cpu, dma, engine } = oneCache();
    cpu.write32(RAM, 1);
    engine.maintainRange("lock", RAM);
    read(cpu, 1, 2, 3);
    engine.evict(RAM);
    engine.maintainAll("flush-and-invalidate");
    expect([held(engine), dma.read32(RAM)]).toEqual([[0], 0]);
    engine.maintainAll("unlock");
    engine.evict(RAM);
    expect([held(engine), dma.read32(RAM)]).toEqual([[], 1]);
  });

  test("a set that is locked throughout gives up a line, without losing its data", () => {
    const { cpu, engine } = withPolicy({ lockOnFill: true });
    cpu.write32(RAM, 1);
    read(cpu, 1, 2);
    expect([held(engine), engine.lines().map(({ locked }) => locked), cpu.read32(RAM)]).toEqual([
      [2, 1],
      [true, true],
      1,
    ]);
  });

  test("a locked way keeps its line and takes no new one, but is still maintained", () => {
    const { cpu, engine } = oneCache();
    read(cpu, 0);
    engine.lockWays(0b01);
    read(cpu, 1, 2);
    engine.evict(RAM);
    expect(held(engine)).toEqual([0, 2]);
    engine.maintainAll("invalidate");
    read(cpu, 3, 4);
    expect(held(engine)).toEqual([4]);
  });

  test("with every way locked, misses go past", () => {
    const { cpu, dma, engine } = oneCache();
    engine.lockWays(0xff);
    cpu.write32(RAM, 1);
    expect([dma.read32(RAM), cpu.read32(RAM), held(engine)]).toEqual([1, 1, []]);
  });
});

test("statistics count each line touched, and are handed out as a copy", () => {
  const { board, cpu } = oneCache();
  const before = board.statistics();
  cpu.read(RAM + 15, 2);
  cpu.write(RAM + 31, [1, 2]);
  cpu.read32(RAM);
  board.cache("l1").flushAll();
  board.cache("l1").flushAll();
  expect(board.statistics()).toEqual({
    l1: { reads: 3, writes: 2, readMisses: 2, writeMisses: 1, writeBacks: 2 },
  });
  expect(before.l1.reads).toBe(0);
});
