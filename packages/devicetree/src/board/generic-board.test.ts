import { createBoard } from "@cache-device/core";
import { describe, expect, it } from "vitest";
import { blobOf } from "../testing/blobs.js";
import { boardOf, load, loadWith, plainBoard, read } from "../testing/sources.js";

const RAM = 0x2000_0000;
const pathsOf = ({ description }) =>
  Object.fromEntries(description.masters.map(({ name, path }) => [name, path]));
const cacheOf = ({ description }, name) => description.devices.find((device) => device.name === name).cache;

const POLICIES = ["write-back", "write-through"].flatMap((write) =>
  [[], ["read-allocate"], ["write-allocate"], ["read-allocate", "write-allocate"]].map((rest) => [
    write,
    ...rest,
  ]),
);
const attributes = (policy) => `cache-attributes = ${policy.map((name) => `"${name}"`).join(", ")};`;

describe("a board with no vendor", () => {
  it("has the caches, memories and masters that its tree describes", () => {
    const board = boardOf(plainBoard({ cpu: "cachedev,speculative;" }));
    expect(board.cache("dcache").getInfo()).toMatchObject({ type: "data", level: 1, ways: 4, sets: 256 });
    expect(board.cache("l2").getInfo()).toMatchObject({ type: "unified", level: 2, size: 65536 });
    expect(board.memory("ram")).toMatchObject({ base: RAM, size: 0x100000 });
    expect(board.cpu.description).toMatchObject({ path: ["dcache", "l2"], speculates: true });
    expect(board.dma.description.path).toEqual([]);
    expect(board.deviceCaches.flushRange(RAM, 4)).toBe(0);
    expect(load(plainBoard()).notices).toEqual([]);
  });

  const mixes = POLICIES.flatMap((inner) =>
    POLICIES.flatMap((outer) => [false, true].map((coherent) => ({ inner, outer, coherent }))),
  );
  it.each(mixes)("obeys $inner over $outer, coherent $coherent", ({ inner, outer, coherent }) => {
    const board = boardOf(
      plainBoard({ cpu: attributes(inner), l2: attributes(outer) + (coherent ? "dma-coherent;" : "") }),
    );
    const visible = coherent ? [inner] : [inner, outer];
    const keepsWrite = (policy) => policy.includes("write-back") && policy.includes("write-allocate");
    // The inner cache's fill for a write is a read of the outer one, which then has the line when the write arrives.
    const outerHit = !coherent && inner.includes("write-allocate") && outer.includes("read-allocate");
    board.cpu.write32(RAM, 1);
    expect(board.dma.read32(RAM)).toBe(
      visible.some(keepsWrite) || (outerHit && outer.includes("write-back")) ? 0 : 1,
    );
    expect(board.dmaCoherence.prepare(RAM, 4, "to-device")).toBe(0);
    expect(board.dma.read32(RAM)).toBe(1);

    board.cpu.read32(RAM + 64);
    board.dma.write32(RAM + 64, 2);
    expect(board.cpu.read32(RAM + 64)).toBe(
      visible.some((policy) => policy.includes("read-allocate")) ? 0 : 2,
    );
    expect(board.dmaCoherence.complete(RAM + 64, 4, "from-device")).toBe(0);
    expect(board.cpu.read32(RAM + 64)).toBe(2);
  });

  it("caches only inside its windows", () => {
    const board = boardOf(
      plainBoard({ cpu: attributes(["write-through"]), l2: "cache-windows = <0x20000000 0x1000>;" }),
    );
    for (const address of [RAM + 0xffc, RAM + 0x1000]) board.cpu.write32(address, 7);
    expect([board.dma.read32(RAM + 0xffc), board.dma.read32(RAM + 0x1000)]).toEqual([0, 7]);
  });

  it("gives the instruction cache no write policy", () => {
    const loaded = load(
      plainBoard({
        cpu: `i-cache-size = <4096>; i-cache-block-size = <16>; i-cache-sets = <128>; ${attributes(["write-back"])}`,
      }),
    );
    expect(cacheOf(loaded, "icache")).toEqual({
      type: "instruction",
      level: 1,
      lineSize: 16,
      ways: 2,
      sets: 128,
      attributes: ["read-allocate"],
    });
  });

  it("puts a cache that nothing refers to on every CPU's path, and a linked one only where it is linked", () => {
    const second =
      "&{/cpus} { cpu@1 { reg = <1>; d-cache-size = <1024>; d-cache-line-size = <32>; d-cache-sets = <8>; }; };";
    expect(pathsOf(loadWith(plainBoard(), second))).toMatchObject({
      cpu0: ["cpu0.dcache", "l2"],
      cpu1: ["cpu1.dcache"],
    });
    const unlinked = plainBoard({ cpu: "/delete-property/ next-level-cache;" });
    expect(pathsOf(loadWith(unlinked, second))).toMatchObject({
      cpu0: ["cpu0.dcache", "l2"],
      cpu1: ["cpu1.dcache", "l2"],
    });
  });

  it("takes DMA through the levels beneath a coherent cache", () => {
    const l3 =
      '/ { l3: l3-cache { compatible = "cache"; cache-unified; cache-size = <0x40000>; cache-line-size = <64>; cache-sets = <512>; }; };';
    const loaded = loadWith(plainBoard({ l2: "dma-coherent; next-level-cache = <&l3>;" }), l3);
    expect(pathsOf(loaded)).toMatchObject({ cpu0: ["dcache", "l2", "l3"], dma: ["l2", "l3"] });
    expect(createBoard(loaded.description).cache("l3").getInfo()).toMatchObject({ level: 3, ways: 8 });
  });

  it("leaves out a disabled cache", () => {
    expect(pathsOf(load(plainBoard({ l2: 'status = "disabled";' }))).cpu0).toEqual(["dcache"]);
  });

  it("names an unlabelled cache by its level", () => {
    const source = plainBoard().replace("l2: ", "").replace("&l2", "&{/cache@40000000}");
    expect(pathsOf(load(source)).cpu0).toEqual(["dcache", "l2"]);
  });

  it.each(["cache-size", "cache-ways", "cache-sets", "cache-line-size"])(
    "works out %s from the other three",
    (name) => {
      expect(cacheOf(load(plainBoard({ l2: `/delete-property/ ${name};` })), "l2")).toMatchObject({
        lineSize: 32,
        ways: 4,
        sets: 512,
      });
    },
  );

  it("says so when it assumes the ways", () => {
    expect(load(plainBoard({ cpu: "/delete-property/ d-cache-sets;" })).notices).toEqual([
      expect.stringContaining("assumed to have 4 way"),
    ]);
  });

  it("accepts a node on its own with strings in square brackets, as the cache_device RFC prints one", () => {
    const printed = `outer: cache@50000000 {
      compatible = "zephyr,cache-device";
      reg = <0x50000000 0x1000>;
      cache-level = <3>; cache-line-size = <64>; cache-ways = <2>; cache-sets = <16>;
      cache-attributes = ["write-through","read-allocate"];
    };`;
    expect(cacheOf(loadWith(plainBoard(), printed), "outer").attributes).toEqual([
      "write-through",
      "read-allocate",
    ]);
  });
});

describe("a wrong description", () => {
  it.each([
    [
      { l2: "cache-size = <32768>;" },
      /^board.dts:29:3: \/cache@40000000: "cache-size" is 32768, but 512 sets .* make 65536/,
    ],
    [{ cpu: "d-cache-sets = <3>;" }, /cpu@0: "d-cache-size" is 32768, which does not divide into 3 sets/],
    [{ cpu: "d-cache-sets = <1>;" }, /"d-cache-sets" cannot be modelled: 1024 ways is past the way limit/],
    [
      { l2: "cache-line-size = <24>; cache-size = <0>;" },
      /"cache-line-size" cannot be modelled: .* power of two/,
    ],
    [{ cpu: "/delete-property/ d-cache-line-size;" }, /cpu@0: "d-cache-line-size" is required/],
    [{ l2: 'cache-type = "unifed";' }, /"cache-type" cannot be "unifed". Did you mean "unified"/],
    [{ l2: 'cache-type = "data"; cache-unified;' }, /"cache-type" is "data", but "cache-unified" is set/],
    [
      { cpu: 'cache-attributes = "writeback";' },
      /"cache-attributes" cannot be "writeback". Did you mean "write-back"/,
    ],
    [{ l2: 'cache-level = "two";' }, /"cache-level" must be one number/],
    [{ l2: "reg = <0x40000001 0x1000>;" }, /"reg" must start at a multiple of 4/],
    [{ l2: "cache-level = <0>;" }, /"cache-level" must be 1 or more/],
    [{ l2: "cache-ways = <4 4>;" }, /"cache-ways" must be one number, not 2/],
    [{ l2: "dma-coherent = <0>;" }, /"dma-coherent" takes no value/],
    [{ l2: "dma_coherent;" }, /"dma_coherent" is not in its binding. Did you mean "dma-coherent"/],
    [{ cpu: "cachedev,speculate;" }, /Did you mean "cachedev,speculative"/],
    [{ l2: "cache-windows = <0x20000000>;" }, /"cache-windows" has 1 cell\(s\), but each entry takes 1 \+ 1/],
    [{ l2: "cache-windows = <0x20000010 0x1000>;" }, /"cache-windows" has 0x20000010-.* whole 32-byte lines/],
    [{ l2: "cache-windows = <0x20000000 0xfff>;" }, /"cache-windows" has 0x20000000-.* whole 32-byte lines/],
    [{ l2: "cache-windows = <0x20000000 0>;" }, /"cache-windows" needs an address and a size above 0/],
    [
      { l2: "next-level-cache = <&l2>;" },
      /"next-level-cache" makes a cycle: .*cache@40000000 -> \/cache@40000000/,
    ],
    [
      { cpu: "next-level-cache = <&ram>;" },
      /"next-level-cache" refers to \/memory@20000000, which is no cache/,
    ],
    [{ cpu: "next-level-cache = <99>;" }, /"next-level-cache" refers to no node/],
    [
      { l2: 'compatible = "acme,cache";' },
      /cache@40000000: "compatible" is "acme,cache", which no plugin provides/,
    ],
  ])("%j is refused by node and property", (changes, message) => {
    expect(() => load(plainBoard(changes))).toThrow(message);
  });
});

describe("an absurd board", () => {
  const many = (count, node) => Array.from({ length: count }, (_, index) => node(index)).join(" ");
  const cache = (size) => (n) =>
    `c${n} { cache-level = <${n + 3}>; cache-size = <${size}>; cache-line-size = <32>; cache-ways = <4>; };`;

  it.each([
    ["part", `cpus { ${many(300, (n) => `cpu@${n} { };`)} };`],
    ["part", many(300, (n) => `memory@${n} { reg = <${n * 16} 16>; };`)],
    ["part", many(300, cache(1024))],
    ["path", many(11, cache(1024))],
    ["total cache size", many(4, cache(2 ** 26))],
  ])("is refused by the %s limit (%#)", (limit, nodes) => {
    expect(() => loadWith(plainBoard(), `/ { ${nodes} };`)).toThrow(`past the ${limit} limit`);
  });
});

describe("memories", () => {
  const withNodes = (nodes) => loadWith(plainBoard(), `/ { ${nodes} };`).description;

  it("makes a node inside another a region, and keeps a node that sticks out whole", () => {
    const board = createBoard(
      withNodes(`pool: second: memory@20001000 { reg = <0x20001000 0x1000>; };
        across: memory@200ff000 { reg = <0x200ff000 0x2000>; };
        off: memory@30000000 { reg = <0x30000000 0x1000>; status = "disabled"; };`),
    );
    expect(board.allocate("second", 4).address).toBe(0x2000_1000);
    const { address } = board.allocate("across", 0x2000);
    board.dma.write32(address + 0x1ffc, 5);
    expect(board.cpu.read32(address + 0x1ffc)).toBe(5);
    expect(() => board.cpu.read32(0x3000_0000)).toThrow(/no memory/);
  });

  it("sets a small region aside, but fills a memory across its banks", () => {
    const pool = createBoard(withNodes("pool: memory@20000100 { reg = <0x20000100 0x100>; };"));
    expect(pool.allocate("ram", 0x200).address).toBe(RAM + 0x200);
    const banked = createBoard(
      withNodes(
        'low: a { reg = <0x20000000 0x80000>; compatible = "mmio-sram"; }; high: memory@20080000 { reg = <0x20080000 0x80000>; };',
      ),
    );
    expect(banked.allocate("ram", 0x90000).address).toBe(RAM);
    expect(banked.allocate("high", 4).address).toBe(RAM + 0x90000);
  });

  it("names the main RAM of a tree with no labels", () => {
    expect(boardOf(blobOf(read(plainBoard()))).memory("ram").base).toBe(RAM);
  });

  it("does not cache what zephyr,memory-attr says is uncached, in a memory or as one", () => {
    const board = createBoard(
      withNodes(`pool: memory@20001000 { reg = <0x20001000 0x1000>; zephyr,memory-attr = <0x200000>; };
        inner: memory@20001800 { reg = <0x20001800 0x100>; zephyr,memory-attr = <0x100000>; };
        old: memory@30000000 { reg = <0x30000000 0x1000>; zephyr,memory-region-mpu = "RAM_NOCACHE"; };`),
    );
    const reachesMemory = (name) => {
      const { address } = board.allocate(name, 4);
      board.cpu.write32(address, 1);
      return board.dma.read32(address) === 1;
    };
    expect(["ram", "pool", "inner", "old"].map(reachesMemory)).toEqual([false, true, false, true]);
  });

  it.each([
    ["RAM_PXN", 0x400_0000, undefined],
    ["DEVICE", 0x800_0000, "none"],
    ["RAM_WT", 0x1000_0000, "write-through"],
  ])("knows the kind %s", (_, bits, caching) => {
    const { description, notices } = loadWith(plainBoard(), `&ram { zephyr,memory-attr = <${bits}>; };`);
    expect([description.regions[0]?.caching, notices]).toEqual([caching, []]);
  });

  it.each([0x2000_0000, 0x8000_0000])("says that it does not know the kind %i", (bits) => {
    expect(loadWith(plainBoard(), `&ram { zephyr,memory-attr = <${bits + 1}>; };`).notices).toEqual([
      expect.stringContaining(`has the bits 0x${bits.toString(16)}`),
    ]);
  });

  it("refuses two kinds in one zephyr,memory-attr", () => {
    expect(() => loadWith(plainBoard(), "&ram { zephyr,memory-attr = <0x300000>; };")).toThrow(
      /app.overlay:1:8: \/memory@20000000: "zephyr,memory-attr" selects both RAM and RAM_NOCACHE/,
    );
  });

  it("reaches memory above 4 GiB", () => {
    const board = createBoard(
      withNodes(
        "bus { #address-cells = <2>; #size-cells = <2>; high: memory@100000000 { reg = <1 0 4 0>; }; };",
      ),
    );
    board.cpu.write32(2 ** 34, 9);
    board.dmaCoherence.prepare(2 ** 34, 4, "to-device");
    expect(board.dma.read32(2 ** 34)).toBe(9);
  });

  it("refuses a tree with none", () => {
    expect(() => loadWith(plainBoard(), "/delete-node/ &ram;")).toThrow(/describes no memory/);
  });
});

describe("an unknown chip", () => {
  const unknown = `/ { compatible = "acme,z9"; #address-cells = <1>;
    cpus { cpu@0 { compatible = "acme,core"; d-cache-line-size = <32>; }; };
    memory@1000 { reg = <0x1000 0x1000>; }; };`;
  const refusal = (source = unknown) => {
    try {
      return load(source);
    } catch (error) {
      return error.message;
    }
  };

  it("is refused with an overlay that works as printed", () => {
    expect(refusal()).toContain('no plugin knows this chip ("acme,z9", "acme,core")');
    const loaded = loadWith(unknown, /&\{[^]*\};/.exec(refusal())[0]);
    expect(pathsOf(loaded).cpu0).toEqual(["dcache"]);
    expect(loaded.notices).toEqual([expect.stringContaining("only the caches that the tree describes")]);
  });

  it("is asked which memories its cache covers, and reminded of the answer", () => {
    expect(refusal()).toContain("Does the cache cover every memory (memory@1000)?");
    expect(loadWith(unknown, /&\{[^]*\};/.exec(refusal())[0]).notices[0]).toContain(
      "cover all RAM: memory@1000",
    );
  });

  it.each([1, 2])("keeps its RAM uncached if its core has no cache, with %i cells", (cells) => {
    const reg = (base, size) =>
      `reg = <${[base, size].map((value) => "0 ".repeat(cells - 1) + value).join(" ")}>;`;
    const chip = `/ { #address-cells = <${cells}>; #size-cells = <${cells}>;
      cpus { cpu@0 { compatible = "arm,cortex-m33f"; }; }; memory@1000 { ${reg(0x1000, 0x1000)} };
      flash@8000 { compatible = "soc-nv-flash"; ${reg(0x8000, 0x7ff)} }; };`;
    const { description, notices } = loadWith(chip, /&\{[^]*\};/.exec(refusal(chip))[0]);
    expect(description.devices).toMatchObject([{ name: "dcache", windows: [{ base: 0x8000, size: 0x800 }] }]);
    expect(notices.join()).not.toContain("all RAM");
  });

  it("is not what an empty file is taken for", () => {
    expect(() => load("")).toThrow("board.dts: the devicetree is empty");
  });

  it("may be declared to have no caches, but not silently", () => {
    const declared = '&{/cpus/cpu@0} { compatible = "cachedev,cpu"; /delete-property/ d-cache-line-size; };';
    expect(loadWith(unknown, declared).notices).toEqual([expect.stringContaining("no caches")]);
  });
});
