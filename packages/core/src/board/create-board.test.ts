import { describe, expect, test } from "vitest";
import { ConfigurationError, createBoard, findBoard, Result } from "../index.js";
import { configOf } from "../model.js";
import { boardWithModel, cacheDevice, describeBoard, L2_BASE, RAM, twoLevels } from "../testing/boards.js";

const ram = { name: "ram", kind: "ram", base: RAM, size: 0x1000 };
const cpu = { name: "cpu0", kind: "cpu", path: [] };
const plain = (name, rest) => ({ name, compatible: "test,plain", ...rest });
const pluginOf = (provider) => ({
  name: "test",
  providers: [{ compatible: "test,plain", model: () => ({}), ...provider }],
});

describe("a new board", () => {
  test("has its caches on and empty, or off from reset", () => {
    const [started, reset] = [false, true].map((fromReset) => createBoard(twoLevels(), { fromReset }));
    expect([started.cpu.read32(L2_BASE), reset.cpu.read32(L2_BASE)]).toEqual([1, 0]);
    expect([...started.hardware.caches.values()].flatMap((cache) => cache.lines())).toEqual([]);
  });

  test("shares nothing with another from the same description", () => {
    const description = twoLevels();
    const [first, second] = [createBoard(description), createBoard(description)];
    first.allocate("ram", 64);
    first.cpu.write32(RAM, 1);
    first.caches.forEach((cache) => cache.disable());
    expect([
      second.buffers,
      second.statistics().dcache.writes,
      second.cpu.read32(L2_BASE),
      second.cpu.read32(RAM),
    ]).toEqual([[], 0, 1, 0]);
    expect(description).toEqual(twoLevels());
  });

  test("lists its caches inner first, and knows a CPU's by both names", () => {
    const board = createBoard(twoLevels());
    expect(board.caches.map(({ name }) => name)).toEqual(["dcache", "icache", "l2"]);
    expect(board.cache("cpu0.icache")).toBe(board.cache("icache"));
    expect(board.master("cpu")).toBe(board.master("cpu0"));
  });

  test("starts each device after those that it depends on or requires", () => {
    const started = [];
    const plugin = pluginOf({
      model: (context) => (context.device.name === "b" && context.require("c", Object), {}),
      startup: ({ name }) => started.push(name),
    });
    createBoard(
      describeBoard([plain("a", { dependsOn: ["b"] }), plain("b"), plain("c")], { plugins: [plugin] }),
    );
    expect(started).toEqual(["c", "b", "a"]);
  });

  test("lets a plugin in the options win over the board's own", () => {
    const [own, other] = [Result.OK, Result.EIO].map((result) =>
      pluginOf({ driver: () => ({ flushAll: () => result }) }),
    );
    const description = describeBoard([{ ...cacheDevice("l1"), compatible: "test,plain" }], {
      plugins: [own],
    });
    expect(
      createBoard(description, { plugins: [other] })
        .cache("l1")
        .flushAll(),
    ).toBe(Result.EIO);
  });

  test.each([
    [(board) => board.cache("dcahce"), 'unknown cache "dcahce". Did you mean "dcache"?'],
    [(board) => board.flash, 'unknown master "flash". Choose from: cpu, cpu0, dma.'],
    [(board) => board.memory("sram"), 'unknown memory "sram". Did you mean "ram"?'],
    [(board) => board.driver("l2", Map), 'the driver of "l2" is not a Map'],
    [(board) => board.hardware.model("l2", Map), 'the model of "l2" is not a Map'],
  ])("explains a wrong name: %#", (ask, message) => {
    expect(() => ask(createBoard(twoLevels()))).toThrow(new ConfigurationError(message));
  });
});

describe("a configuration error names the board, the place and the cause", () => {
  const windowed = (name, base) => cacheDevice(name, {}, { windows: [{ base, size: 0x100 }] });
  const shaped = (shape) => ({ devices: [cacheDevice("l1", shape)] });
  const both = { masters: [{ ...cpu, path: ["a", "b"] }] };

  test.each(
    [
      [
        { devices: [{ name: "x", compatible: "acme,cache" }] },
        'device "x" is a "acme,cache", which no plugin provides',
      ],
      [
        { devices: [{ name: "x", compatible: "zephyr,cache-devise" }] },
        'Did you mean "zephyr,cache-device"?',
      ],
      [
        { devices: [plain("a", { dependsOn: ["b"] }), plain("b", { dependsOn: ["a"] })] },
        "dependency cycle: model of a -> model of b -> model of a",
      ],
      [{ devices: [plain("a", { dependsOn: ["z"] })] }, 'device "a" names the unknown device "z"'],
      [
        { devices: [windowed("a", RAM), windowed("b", RAM + 0xff)], ...both },
        'window 0x200000ff-0x200001fe of "b" overlaps window 0x20000000-0x200000ff of "a"',
      ],
      [
        { devices: [windowed("a", 0xffff_ff01)] },
        'a window of "a" (base 4294967041, size 256) is empty or leaves',
      ],
      [{ devices: [plain("a"), plain("a")] }, 'more than one device named "a"'],
      [
        { devices: [{ name: "a", compatible: "zephyr,cache-device" }] },
        'device "a" (zephyr,cache-device) needs a "cache"',
      ],
      [
        { devices: [cacheDevice("a", {}, { base: RAM })] },
        'device "a" at 0x20000000-0x2000001f overlaps memory "ram"',
      ],
      [shaped({ lineSize: 24 }), 'cache "l1": the line size must be a power of two from 4, not 24'],
      [shaped({ lineSize: 8192 }), "past the line size limit of 4096"],
      [shaped({ ways: 0 }), "the number of ways must be 1 or more, not 0"],
      [shaped({ ways: 33 }), "past the way limit of 32"],
      [shaped({ sets: 1.5 }), "the number of sets must be 1 or more, not 1.5"],
      [shaped({ sets: 2 ** 30 }), "past the cache size limit of 64 MiB"],
      [{ memories: [ram, ram] }, 'more than one memory or region named "ram"'],
      [
        { memories: [ram, { ...ram, name: "b", base: RAM + 0xfff }] },
        'memory "b" at 0x20000fff-0x20001ffe overlaps memory "ram"',
      ],
      [{ memories: [{ ...ram, size: 0 }] }, 'memory "ram" (base 536870912, size 0) is empty'],
      [{ memories: [{ ...ram, aliases: [0xffff_ff00] }] }, 'an alias of "ram" (base 4294967040, size 4096)'],
      [
        { translations: [{ base: 0, size: 16, target: -16 }] },
        "the target of a translation (base -16, size 16)",
      ],
      [{ devices: [cacheDevice("l1")] }, 'device "l1" cannot start: cpu0 has no instruction'],
      [{ mainRam: "rom" }, 'mainRam names the unknown memory "rom"'],
      [{ addressBits: 64 }, "addressBits may be at most 53"],
      [{ masters: [] }, "no master is a CPU"],
      [{ masters: [cpu, cpu] }, 'more than one master named "cpu0"'],
      [{ masters: [{ ...cpu, path: ["l9"] }] }, 'the path of "cpu0" names the unknown device "l9"'],
      [
        { devices: [plain("a")], masters: [{ ...cpu, path: ["a", "a"] }] },
        'more than one device on the path of "cpu0"',
      ],
      [{ masters: [{ ...cpu, sysCaches: { data: ["l9"] } }] }, 'master "cpu0" names the unknown cache "l9"'],
      [{ masters: [{ ...cpu, reaches: ["rom"] }] }, 'master "cpu0" names the unknown memory "rom"'],
    ].map(([change, message]) => [message, change]),
  )("%s", (message, change) => {
    const create = () => createBoard(describeBoard([], { plugins: [pluginOf()], ...change }));
    expect(create).toThrow(ConfigurationError);
    expect(create).toThrow(/^board "test": /);
    expect(create).toThrow(message);
  });

  test("for an unknown replacement policy", () => {
    expect(() => createBoard(twoLevels(), { replacement: "fifi" })).toThrow(
      'unknown replacement policy "fifi". Did you mean "fifo"?',
    );
  });

  test.each([
    [(context) => [context.createCache(), context.createCache()], 'device "device" makes a second cache'],
    [(context) => configOf(context.device), 'device "device" (test,device) needs a "config"'],
    [(context) => context.require("mmu", Object), "there is no model of mmu"],
  ])("for a model's mistake: %#", (model, message) => {
    expect(() => boardWithModel(model, cacheDevice("device"))).toThrow(message);
  });

  test("but windows that only touch, or that serve different sides, are none", () => {
    const code = cacheDevice("code", { type: "instruction" });
    expect(
      createBoard(describeBoard([windowed("a", RAM), windowed("b", RAM + 0x100), code])).caches,
    ).toHaveLength(3);
  });
});

describe("findBoard", () => {
  const evk = { ...twoLevels(), name: "acme_evk", targets: ["acme_evk/a1/cm33"], aliases: ["evkacme"] };
  const plugins = [{ name: "acme", providers: [], boards: [evk] }, pluginOf()];

  test.each(["acme_evk", "ACME_EVK", "acme_evk/a1/cm33", "acme_evk@B/a1/cm33", "ACME-EVK", "EVK-ACME", "A1"])(
    "knows %s",
    (name) => {
      expect(findBoard(name, plugins)).toBe(evk);
    },
  );

  test("prefers a later plugin's board", () => {
    const newer = { ...evk };
    expect(findBoard("acme_evk", [...plugins, { name: "mine", providers: [], boards: [newer] }])).toBe(newer);
  });

  test.each([
    ["acme_ekv", "acme_evk"],
    ["acmeevk", "acme_evk"],
  ])("answers %s with %s", (name, nearest) => {
    expect(() => findBoard(name, plugins)).toThrow(`unknown board "${name}". Did you mean "${nearest}"?`);
  });

  test.each([
    ["acme_evk/a1/cm7", "is modelled only as acme_evk/a1/cm33"],
    ["acme2_evk", "The boards are acme_evk."],
    ["a1_nano", '"acme_evk" has a chip of that name'],
  ])("offers no other chip or core for %s, but a devicetree", (name, advice) => {
    expect(() => findBoard(name, plugins)).toThrow(advice);
    expect(() => findBoard(name, plugins)).toThrow(/^(?!.*Did you mean).*name its devicetree/);
  });
});
