import { describe, expect, test } from "vitest";
import { createBoard, findBoard } from "../packages/core/dist/index.js";
import { topologyOf } from "../packages/core/dist/topology/index.js";
import { createHost } from "../packages/host/dist/index.js";
import { findingsOn, loadTree, plugins } from "./support/devicetrees.js";

const named = (name) => ({ description: findBoard(name, plugins) });
const errorsOn = (board, steps) => findingsOn(board, steps).filter(({ severity }) => severity === "error");

const memory = (label, base, size, more = "") =>
  `${label}: memory@${base.toString(16)} { device_type = "memory"; reg = <${base} ${size}>; ${more} };`;
const tree = (chip, cpu, nodes) => `/ { compatible = "${chip}"; #address-cells = <1>; #size-cells = <1>;
  cpus { #address-cells = <1>; #size-cells = <0>; cpu@0 { compatible = "${cpu}"; reg = <0>; }; }; ${nodes} };`;

describe("what the CPU reaches and DMA does not is a bus fault that says why", () => {
  test.each([
    ["esp32p4_function_ev_board", "0x30100000", "no path to scratchpad", "sram (0x4ff00000), psram"],
    ["esp32p4_function_ev_board", "0x50108000", "no path to lp_sram", "sram (0x4ff00000), psram"],
    ["esp32p4_function_ev_board", "0x8ff40000", "uncached alias", "0x4ff40000"],
    ["esp32p4_function_ev_board", "0x88000000", "uncached alias", "0x48000000"],
    ["esp32s3_devkitc", "0x40378000", "instruction bus", "0x3fc88000"],
    ["esp32s3_devkitc", "0x42800000", "instruction bus", "0x3c800000"],
    ["esp32s3_devkitc", "0x40374000", "no path to iram", "sram (0x3fc88000), sram2"],
    ["esp32s3_devkitc", "0x600fe000", "no path to rtc_fast", "sram (0x3fc88000), sram2"],
    ["kit_a2g_tc397_tft", "0xd0000000", "local to each core", "0x70000000"],
    ["kit_a2g_tc397_tft", "0xc0000000", "local to each core", "0x70100000"],
    ["sam_e70_xplained", "0x00800000", "no path to rom", "sram (0x20400000)"],
  ])("on %s at %s", (board, address, reason, fix) => {
    expect(errorsOn(named(board), `cpu fetch ${address}:4\ndma read ${address}:4`)).toMatchObject([
      {
        kind: "bus-fault",
        line: 2,
        message: expect.stringContaining(reason),
        fix: expect.stringContaining(fix),
      },
    ]);
  });
});

test.each([
  ["esp32p4_function_ev_board", ["sram", "psram", "flash"]],
  ["esp32s3_devkitc", ["sram", "sram2", "psram"]],
  ["kit_a2g_tc397_tft", ["lmu", "emem", "pflash", "dspr0", "pspr5", "dlmu3"]],
  ["sam_e70_xplained", ["sram", "sdram", "dtcm", "flash"]],
  ["same54_xpro", ["sram", "backup", "flash", "qspi"]],
  ["zybo", ["ddr", "ocm", "flash"]],
  ["db845c", ["ddr"]],
])("on %s, DMA reaches the first buffer in each of %s", (board, memories) => {
  const steps = memories.map((name) => `buffer b_${name} in ${name} size 4\ndma read b_${name}`);
  expect(errorsOn(named(board), steps.join("\n"))).toEqual([]);
});

test("on zybo, DMA reaches the start of DDR, where saved witnesses have their buffers", () => {
  expect(errorsOn(named("zybo"), "dma read 0x20:32")).toEqual([]);
});

describe("reach that no source gives", () => {
  const notesOf = async (steps) => {
    const notes = [];
    const host = createHost({ plugins, onMessage: ({ text }) => notes.push(text) });
    await host.check([{ file: "test.scn", bytes: Buffer.from(`board sam4e_xpro\n${steps}`) }]);
    return notes;
  };
  const assumedOn = ({ description }) =>
    topologyOf(createBoard(description)).masters.find(({ name }) => name === "dma").assumedReach;

  test("is noted once by a check that relies on it", async () => {
    expect(await notesOf("dma read 0x400000:4\ndma read 0x400100:4")).toEqual([
      expect.stringContaining("assumed that dma can reach flash on sam4e_xpro"),
    ]);
  });

  test("is not noted by one that does not", async () => {
    expect(await notesOf("cpu read 0x400000:4\ndma read 0x20000000:4")).toEqual([]);
  });

  test("is all but the main RAM on a chip that no plugin knows", () => {
    const nodes = memory("sram0", 0x2400_0000, 0x8_0000) + memory("dtcm", 0x2000_0000, 0x2_0000);
    expect(assumedOn(loadTree(tree("acme,z9", "arm,cortex-m7", nodes)))).toEqual(["dtcm"]);
    expect(assumedOn(loadTree(tree("acme,z9", "cachedev,cpu", nodes)))).toBeUndefined();
  });
});
