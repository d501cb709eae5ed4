// ST's chips, as trees in Zephyr's manner describe them.
import { describe, expect, it } from "vitest";
import { createBoard } from "../packages/core/dist/index.js";
import { loadBoard } from "../packages/devicetree/dist/index.js";
import arm from "../vendors/arm/dist/index.js";
import st from "../vendors/st/dist/index.js";
import { cachesOf, findingsOn, staleLinesOn } from "./support/devicetrees.js";
import { hasReferenceData, referencePath } from "./support/reference-data.js";

const plugins = [arm, st];
const CELLS = "#address-cells = <1>; #size-cells = <1>;";

function load(chip, core, nodes = "") {
  const source = `/dts-v1/;
    / { ${CELLS}
      cpus { #address-cells = <1>; #size-cells = <0>; cpu@0 { device_type = "cpu"; compatible = "arm,cortex-${core}"; reg = <0>; }; };
      soc { ${CELLS} compatible = "st,${chip}", "simple-bus"; ranges; };
      ${nodes}
    };`;
  return loadBoard("board.dts", { plugins, readFile: () => Buffer.from(source) });
}

const ram = (label, base, size) =>
  `${label}: memory@${base} { compatible = "mmio-sram"; reg = <0x${base} ${size}>; };`;
const faultingLinesOn = (loaded, ...steps) =>
  findingsOn(loaded, steps.join("\n")).flatMap(({ kind, line }) => (kind === "bus-fault" ? [line] : []));

describe("an STM32H7", () => {
  it.each([
    ["stm32h743", { flash: 2048, axi_sram: 512, sram1: 128, sram2: 128, sram3: 32, sram4: 64 }],
    ["stm32h750", { flash: 128, axi_sram: 512, sram1: 128, sram2: 128, sram3: 32, sram4: 64 }],
    ["stm32h723", { flash: 1024, axi_sram: 320, sram1: 16, sram2: 16, sram4: 16 }],
    ["stm32h7b0", { flash: 2048, axi_sram: 1024, ahb_sram1: 64, ahb_sram2: 64, ahb_sram4: 32 }],
  ])("%s has its own memories, and DMA that does not reach its DTCM", (chip, kibibytes) => {
    const loaded = load(chip, "m7");
    const sizes = Object.fromEntries(
      loaded.description.memories.map(({ name, size }) => [name, size / 1024]),
    );
    expect([loaded.soc, sizes]).toEqual([
      chip.toUpperCase(),
      { itcm: 64, dtcm: 128, backup_sram: 4, ...kibibytes },
    ]);
    expect(faultingLinesOn(loaded, "dma write 0x24000000:4", "dma write 0x20000000:4")).toEqual([2]);
  });

  it("lets every engine but the BDMA reach a board's SDRAM", () => {
    const loaded = load("stm32h750", "m7", ram("sdram1", "c0000000", 0x80_0000));
    const steps = ["dma", "sdmmc1", "bdma"].map((master) => `${master} read rx`);
    expect(faultingLinesOn(loaded, "buffer rx in sdram1 size 32", ...steps)).toEqual([4]);
  });

  it.each([
    ["okay", []],
    ["disabled", [2]],
  ])("with Ethernet %s, has stale reads of the start of SRAM3 at %j", (status, lines) => {
    const loaded = load(
      "stm32h743",
      "m7",
      `${ram("sram3", "30040000", 0x8000)} mac: ethernet { status = "${status}"; };`,
    );
    expect(staleLinesOn(loaded, "cpu write 0x30040000:4\neth read 0x30040000:4")).toEqual(lines);
  });

  it("takes the frequency of its external oscillator from the tree", () => {
    const hse = 'hse { compatible = "st,stm32-hse-clock"; clock-frequency = <25000000>; };';
    const board = createBoard(load("stm32h743", "m7", hse).description);
    const [RCC_CFGR, HSE] = [0x5802_4410, 2];
    board.cpu.write32(RCC_CFGR, HSE);
    expect(board.hardware.clock.cpuFrequency).toBe(25e6);
  });
});

describe("an STM32U5 or H5", () => {
  const SRAM = ram("sram0", "20000000", 0x4_0000);

  it.each([
    ["stm32u575", [16, 16]],
    ["stm32u5a9", [16, 32]],
    ["stm32h563", [16, 16]],
    ["stm32h503", [16]],
  ])("%s has caches with lines of %j bytes", (chip, lineSizes) => {
    const loaded = load(chip, "m33", SRAM);
    const board = createBoard(loaded.description);
    expect(cachesOf(loaded)).toEqual(["icache", "dcache1"].slice(0, lineSizes.length));
    expect(cachesOf(loaded).map((name) => board.cache(name).getInfo().lineSize)).toEqual(lineSizes);
  });

  it("caches the PSRAM behind a serial memory port, and never its SRAM", () => {
    const port = `spi@47001400 { #address-cells = <1>; #size-cells = <0>;
      psram: psram@90000000 { compatible = "st,stm32-xspi-psram"; reg = <0x90000000 0x800000>; }; };`;
    const stepsIn = (memory) => `buffer tx in ${memory} size 32\ncpu write tx\ndma read tx`;
    const loaded = load("stm32h573", "m33", SRAM + port);
    expect([staleLinesOn(loaded, stepsIn("sram0")), staleLinesOn(loaded, stepsIn("psram"))]).toEqual([
      [],
      [3],
    ]);
  });
});

describe.skipIf(!hasReferenceData)("a real board", () => {
  const loadReal = (name) => loadBoard(referencePath("devicetree", `${name}.zephyr.dts`), { plugins });

  it("stm32f746g_disco has DMA that reaches DTCM and SDRAM, but not ITCM", () => {
    const loaded = loadReal("stm32f746g_disco");
    const steps = ["0x20000000", "0xc0000000", "0x100"].map((address) => `dma write ${address}:4`);
    expect([loaded.soc, faultingLinesOn(loaded, ...steps)]).toEqual(["STM32F746", [3]]);
  });

  it("nucleo_u575zi_q reads its flash stale after programming", () => {
    const steps = "cpu read 0x08000000:4\nflash write 0x08000000:4\ncpu read 0x08000000:4";
    expect(staleLinesOn(loadReal("nucleo_u575zi_q"), steps)).toEqual([3]);
  });
});
