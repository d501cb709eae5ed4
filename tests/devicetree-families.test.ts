// Small trees of our own, with just what gives a chip away.
import { describe, expect, it } from "vitest";
import { createBoard } from "../packages/core/dist/index.js";
import { cachesOf, expectSameAnswers, loadTree, staleLinesOn } from "./support/devicetrees.js";

const memory = (label, base, size, more = "") =>
  `${label}: memory@${base.toString(16)} { device_type = "memory"; reg = <${base} ${size}>; ${more} };`;
const SRAM = memory("sram0", 0x2000_0000, 0x2_0000);

function tree(chip, cpu, nodes = SRAM, cores = 1) {
  const cpus = Array.from(
    { length: cores },
    (_, n) => `cpu${n}: cpu@${n} { compatible = "${cpu}"; reg = <${n}>; };`,
  );
  return `/ { compatible = "acme,our-board", "${chip}"; #address-cells = <1>; #size-cells = <1>;
    cpus { #address-cells = <1>; #size-cells = <0>; ${cpus.join(" ")} };
    ${nodes} };`;
}

const flexspi = (base, window, part, megabytes) => `spi@${base.toString(16)} {
  compatible = "nxp,imx-flexspi"; reg = <${base} 0x1000>, <${window} 0x8000000>;
  #address-cells = <1>; #size-cells = <0>;
  chip@0 { compatible = "nxp,imx-flexspi-${part}"; reg = <0>; size = <(${megabytes} << 23)>; }; };`;

const [M4, M7, M33] = ["arm,cortex-m4f", "arm,cortex-m7", "arm,cortex-m33f"];
const L1 = ["dcache", "icache"];
const RT595 = tree(
  "nxp,mimxrt595",
  M33,
  flexspi(0x5013_4000, 0x1800_0000, "nor", 64) + flexspi(0x5013_c000, 0x3800_0000, "aps6408l", 8),
);
const STM32H7 = tree(
  "st,stm32h743",
  M7,
  memory("sram0", 0x2400_0000, 0x8_0000) + memory("fast", 0x2000_0000, 0x2_0000, 'compatible = "arm,dtcm";'),
);
const transmitFrom = (name) => `buffer tx in ${name} size 32 align 32\ncpu write tx\ndma read tx`;

describe("a family", () => {
  it.each([
    ["nxp,mimxrt1011", M7, "i.MX RT (Cortex-M7)", L1],
    ["nxp,mimxrt1176", M7, "i.MX RT (Cortex-M7)", L1],
    ["nxp,mimxrt1187", M7, "i.MX RT (Cortex-M7)", L1],
    ["nxp,mimxrt1187", M33, "i.MX RT1180 (Cortex-M33)", ["xcache_pc", "xcache_ps"]],
    ["nxp,mimxrt555", M33, "i.MX RT500", ["cache64_0", "cache64_1"]],
    ["nxp,mimxrt633", M33, "i.MX RT600", ["cache64_0"]],
    ["nxp,mcxn547", M33, "MCX Nx4x", ["lpcac", "cache64_0"]],
    ["nxp,mcxn236", M33, "MCX N23x", ["lpcac"]],
    ["nxp,rw610", M33, "RW61x", ["cache64_0", "cache64_1"]],
    ["nxp,lpc5536", M33, "LPC553x", ["lpcac", "cache64_0"]],
    ["atmel,samd51j19a", M4, "SAM D5x/E5x", ["cmcc"]],
    ["microchip,same53n20a", M4, "SAM D5x/E5x", ["cmcc"]],
    ["atmel,sam4e8c", M4, "SAM4E", ["cmcc"]],
    ["atmel,samv71q21b", M7, "SAM E70/S70/V70/V71", L1],
    ["xlnx,zynq-7000", "arm,cortex-a9", "Zynq-7000", [...L1, "l2"]],
    ["espressif,esp32s3", "espressif,xtensa-lx7", "ESP32-S3", L1],
    ["qcom,sdm845", "qcom,kryo385", "SDM845", ["llcc"]],
    ["st,stm32h7s7", M7, "a chip with a Cortex-M7", L1],
  ])("includes %s with an %s", (chip, cpu, soc, caches) => {
    const loaded = loadTree(tree(chip, cpu, chip.startsWith("qcom") ? "" : SRAM));
    expect({ soc: loaded.soc, caches: cachesOf(loaded) }).toEqual({ soc, caches });
    const board = createBoard(loaded.description);
    for (const name of caches) expect(board.cache(name).getInfo().size).toBeGreaterThan(0);
  });

  it("gives an AURIX TC37x three cores", () => {
    const loaded = loadTree(tree("infineon,tc37x", "infineon,tc162", "", 3));
    expect(cachesOf(loaded)).toEqual([0, 1, 2].flatMap((n) => L1.map((name) => `cpu${n}.${name}`)));
  });

  it.each([
    ["nxp,mimxrt1176", M4],
    ["nxp,mimxrt595", "cdns,tensilica-xtensa-lx6"],
    ["nxp,lpc55s69", M33],
    ["atmel,samd21g18a", "arm,cortex-m0+"],
    ["espressif,esp32s2", "espressif,xtensa-lx7"],
    ["st,stm32h747", M4],
  ])("does not include %s with an %s", (chip, cpu) => {
    expect(() => loadTree(tree(chip, cpu))).toThrow("no plugin knows this chip");
  });
});

describe("the examples have the built-in board's answers", () => {
  const P4_MEMORIES = `flash@0 { compatible = "soc-nv-flash"; reg = <0 0x1000000>; };
    psram0 { compatible = "espressif,esp32-psram"; size = <0x2000000>; };
    ${memory("sramhp", 0x4ff0_0000, 0xc_0000)}`;

  it.each([
    ["mimxrt595_evk", RT595],
    ["esp32p4_function_ev_board", tree("espressif,esp32p4", "espressif,riscv", P4_MEMORIES, 2)],
    ["kit_a2g_tc397_tft", tree("infineon,tc39x", "infineon,tc162", "", 6)],
  ])("on a tree for %s", (board, source) => expectSameAnswers(board, loadTree(source)));
});

describe("an unknown chip with a Cortex-M7", () => {
  it("speculates, and leaves its TCM uncached", () => {
    const loaded = loadTree(STM32H7);
    const receiveIn = (name) =>
      `buffer rx in ${name} size 32 align 32\ninvalidate dcache rx\ndma write rx\ncpu read rx`;
    expect(["sram0", "fast"].map((name) => staleLinesOn(loaded, receiveIn(name)))).toEqual([[4], []]);
  });

  it("takes its sizes from the tree, and then assumes none", () => {
    const loaded = loadTree(STM32H7, "&cpu0 { d-cache-size = <0x8000>; i-cache-size = <0x1000>; };");
    expect(L1.map((name) => createBoard(loaded.description).cache(name).getInfo().size)).toEqual([
      0x8000, 0x1000,
    ]);
    expect(loaded.notices).toHaveLength(1);
  });

  it("obeys zephyr,memory-attr", () => {
    const pool = `/ { ${memory("pool", 0x2404_0000, 0x1000, "zephyr,memory-attr = <0x200000>;")} };`;
    const loaded = loadTree(STM32H7, pool);
    expect(["sram0", "pool"].map((name) => staleLinesOn(loaded, transmitFrom(name)))).toEqual([[3], []]);
  });

  it("obeys cache-attributes", () => {
    const loaded = loadTree(STM32H7, '&cpu0 { cache-attributes = "write-through", "read-allocate"; };');
    expect(staleLinesOn(loaded, `${transmitFrom("sram0")}\ndma write tx\ncpu read tx`)).toEqual([5]);
  });
});

describe("a cache node", () => {
  // The example of the cache_device RFC, which is no valid source: it has no root, and strings in brackets.
  const RFC_EXAMPLE = `cache0: cache@40000000 {
    compatible = "zephyr,cache-device";
    reg = <0x40000000 0x1000>;
    cache-type = "unified";
    cache-level = <2>;
    cache-line-size = <64>;
    cache-ways = <4>;
    cache-sets = <128>;
    cache-size = <32768>;
    cache-attributes = ["write-back","read-allocate","write-allocate"];
    dma-coherent; /* optional */
  };`;
  const flushInner = (name) => transmitFrom(name).replace("\ndma", "\nflush dcache tx\ndma");

  it.each([RFC_EXAMPLE, `/ { ${RFC_EXAMPLE} };`])("may be the RFC's example as printed (%#)", (overlay) => {
    const loaded = loadTree(STM32H7, overlay);
    expect(createBoard(loaded.description).cache("cache0").getInfo()).toMatchObject({
      level: 2,
      lineSize: 64,
      size: 32768,
      attributes: ["write-back", "read-allocate", "write-allocate"],
    });
    expect(staleLinesOn(loaded, flushInner("sram0"))).toEqual([]);
  });

  it("adds a level beneath the chip's own, but not in front of TCM", () => {
    const loaded = loadTree(STM32H7, RFC_EXAMPLE.replace("dma-coherent;", ""));
    expect(["sram0", "fast"].map((name) => staleLinesOn(loaded, flushInner(name)))).toEqual([[4], []]);
  });

  const cache64 = (more) => `/ { cache@50034000 {
    compatible = "nxp,cache64", "zephyr,cache-device"; reg = <0x50034000 0x1000>;
    cache-windows = <0x28000000 0x8000000>, <0x38000000 0x8000000>; ${more} }; };`;
  const DROPS_DMA_DATA =
    "buffer rx in psram size 32 align 32\ndma write rx\ninvalidate cache64_1 rx\ncpu read rx";

  it.each([
    ["", [4]],
    ['cache-attributes = "write-through", "write-back";', [4]],
    ['cache-attributes = "write-through", "read-allocate";', []],
    ['cache-attributes = "write-back"; nxp,policy = "write-through";', []],
  ])("overrides the chip's cache at its address, with %j", (more, lines) => {
    const loaded = loadTree(RT595, cache64(more));
    expect(cachesOf(loaded)).toEqual(["cache64_0", "cache64_1"]);
    expect(staleLinesOn(loaded, DROPS_DMA_DATA)).toEqual(lines);
  });

  it("removes the chip's cache if it is disabled", () => {
    const loaded = loadTree(RT595, cache64('status = "disabled";'));
    expect(cachesOf(loaded)).toEqual(["cache64_0"]);
    expect(loaded.notices).toEqual([expect.stringContaining("has no cache64_1")]);
  });

  it("brings a vendor's model to an unknown chip", () => {
    const loaded = loadTree(
      tree("acme,z9", M33, memory("psram", 0x2800_0000, 0x10000)),
      cache64("").replace("cache@", "cache64_1: cache@"),
    );
    expect(staleLinesOn(loaded, DROPS_DMA_DATA)).toEqual([4]);
  });

  const ZYNQ = tree("xlnx,zynq-7000", "arm,cortex-a9", memory("sram0", 0, 0x100_0000));
  const pl310 = (more) =>
    `/ { l2@f8f02000 { compatible = "arm,pl310-cache"; reg = <0xf8f02000 0x1000>; cache-unified; cache-level = <2>; ${more} }; };`;

  it("takes what it leaves out from the chip", () => {
    const board = createBoard(loadTree(ZYNQ, pl310("")).description);
    expect(board.cache("l2").getInfo()).toMatchObject({ size: 512 * 1024, ways: 8 });
  });

  it.each([
    [pl310("arm,tag-latency = <2 2 2>; dma_coherent;"), "have no effect: arm,tag-latency, dma_coherent."],
    [pl310('cache-attributes = "write-through";'), "changes only the cache's info"],
    ['&cpu0 { cache-attributes = "write-through"; };', "changes only the cache's info"],
    ["/ { dma@1000 { dma-coherent; }; };", '"dma-coherent" has no effect on /dma@1000.'],
  ])("says what has no effect (%#)", (overlay, notice) => {
    expect(loadTree(ZYNQ, overlay).notices).toEqual([expect.stringContaining(notice)]);
  });

  it.each([
    [RT595, cache64("cache-ways = <4>;"), /cache@50034000: "cache-ways" gives 4 ways, but nxp,cache64 has 2/],
    [RT595, cache64('nxp,policy = "writeback";'), /"nxp,policy" cannot be "writeback". Did you mean/],
    [
      ZYNQ,
      pl310("cache-line-size = <64>;"),
      /"cache-line-size" gives 64 bytes a line, but arm,pl310-cache has 32/,
    ],
    [STM32H7, "&cpu0 { d-cache-size = <0x20000>; };", /cpu@0: "d-cache-size" gives 131072 bytes/],
    [
      tree("espressif,esp32s3", "espressif,xtensa-lx7", ""),
      "&cpu0 { d-cache-line-size = <128>; };",
      /cpu@0: "d-cache-line-size" makes dcache .* it offers/,
    ],
    [
      tree("acme,z9", M4),
      '/ { cmcc@41006000 { compatible = "microchip,cmcc"; reg = <0x41006000 0x40>; }; };',
      /cmcc@41006000: "cache-windows" is required/,
    ],
  ])("is refused if the silicon cannot be so (%#)", (source, overlay, message) => {
    expect(() => loadTree(source, overlay)).toThrow(message);
  });
});

it("gives an i.MX RT the eDMA of its tree", () => {
  const edma =
    'dma@400e8000 { compatible = "nxp,mcux-edma"; reg = <0x400e8000 0x4000>, <0x400ec000 0x4000>; };';
  const { cpu } = createBoard(loadTree(tree("nxp,mimxrt1052", M7, SRAM + edma)).description);
  const [SERQ, ERQ] = [0x400e_801b, 0x400e_800c];
  cpu.write(SERQ, [3]);
  expect(cpu.read32(ERQ)).toBe(1 << 3);
});

it("says so if only another CPU than the first has caches", () => {
  const overlay = "&cpu1 { d-cache-size = <1024>; d-cache-line-size = <32>; d-cache-sets = <8>; };";
  expect(loadTree(tree("acme,z9", "acme,core", SRAM, 2), overlay).notices).toContain(
    'The master "cpu" is cpu0, which has no caches. cpu1 has some.',
  );
});

describe("DMA on NXP's chips", () => {
  const boardOf = (...parts) => createBoard(loadTree(tree(...parts)).description);

  it("finds the DTCM of an RT1180's Cortex-M7 only at its bus address", () => {
    const { cpu, dma } = boardOf("nxp,mimxrt1189", M7);
    cpu.write32(0x2000_0000, 1);
    expect(dma.read32(0x2040_0000)).toBe(1);
    expect(() => dma.read32(0x2000_0000)).toThrow("DMA finds it at 0x20400000");
  });

  it("finds an RW61x's flash only in the window that goes round CACHE64", () => {
    const { dma } = boardOf("nxp,rw610", M33, SRAM + flexspi(0x5013_4000, 0x1800_0000, "nor", 64));
    expect(dma.routeAt(0x5800_0000)).toMatchObject({ hops: [], memory: { description: { name: "flash" } } });
    expect(() => dma.read32(0x1800_0000)).toThrow("no path through the first CACHE64");
  });
});
