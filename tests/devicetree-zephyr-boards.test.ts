// Real boards of Zephyr 4.0, each preprocessed, merged by Zephyr and merged by dtc.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { createBoard } from "../packages/core/dist/index.js";
import { topologyOf } from "../packages/core/dist/topology/index.js";
import { readDevicetree } from "../packages/devicetree/dist/index.js";
import { flatten } from "../packages/devicetree/src/testing/sources.js";
import { cachesOf, expectSameAnswers, loadTree, staleLinesOn } from "./support/devicetrees.js";
import { hasReferenceData, referencePath } from "./support/reference-data.js";

const hasDtc = spawnSync("dtc", ["--version"]).status === 0;
const M7 = ["dcache", "icache"];

/** Each board with its count of nodes, and the caches and main RAM of a chip that a plugin knows. */
const BOARDS = [
  ["mimxrt685_evk_mimxrt685s_cm33", 137, ["cache64_0"], 0x0018_0000],
  ["frdm_mcxn947_mcxn947_cpu0", 179, ["lpcac", "cache64_0"], 0x2000_0000],
  ["frdm_mcxn947_mcxn947_cpu0_qspi", 179, ["lpcac", "cache64_0"], 0x2000_0000],
  ["mimxrt1060_evk", 574, M7, 0x8000_0000],
  ["mimxrt1180_evk_mimxrt1189_cm33", 324, ["xcache_pc", "xcache_ps"], 0x0400_0000],
  ["mimxrt1180_evk_mimxrt1189_cm7", 321, M7, 0x2000_0000],
  ["rd_rw612_bga", 110, ["cache64_0", "cache64_1"], 0x0004_0000],
  ["lpcxpresso55s36", 102, ["lpcac", "cache64_0"], 0x2000_0000],
  ["esp32s3_devkitc_procpu", 94, ["dcache", "icache"], 0x3fc8_8000],
  ["same54_xpro", 78, ["cmcc"], 0x2000_0000],
  ["zybo", 33, [...M7, "l2"], 0],
  ["stm32f746g_disco", 240, M7, 0x2001_0000],
  ["esp32_devkitc_wroom_procpu", 85],
  ["nucleo_u575zi_q", 168],
  ["nrf5340dk_nrf5340_cpuapp", 150],
  ["hifive_unmatched", 31],
].map(([name, nodes, caches, mainRam]) => ({ name, nodes, caches, mainRam }));

const pathOf = (name, form = ".zephyr.dts") => referencePath("devicetree", name + form);
const sourceOf = (name, form?) => readFileSync(pathOf(name, form));
const blobOf = (name, ...flags) => execFileSync("dtc", ["-q", "-O", "dtb", ...flags, pathOf(name, ".dts")]);

describe.skipIf(!hasReferenceData)("a real board", () => {
  it.each(BOARDS)("$name is one tree in all three forms", ({ name, nodes }) => {
    const [byDtc, ...others] = [".dts", ".zephyr.dts", ".pre.dts"].map((form) =>
      readDevicetree(pathOf(name, form)),
    );
    const labelsOf = (tree) => tree.nodes.flatMap((node) => node.labels.map((label) => label + node.path));
    expect(byDtc.nodes).toHaveLength(nodes);
    for (const tree of others) {
      expect(flatten(tree)).toEqual(flatten(byDtc));
      expect(labelsOf(tree).sort()).toEqual(labelsOf(byDtc).sort());
    }
  });

  it.skipIf(!hasDtc).each(BOARDS)("$name is the same tree as a blob from dtc", ({ name }) => {
    const blob = readDevicetree("board.dtb", { readFile: () => blobOf(name) });
    expect(flatten(blob)).toEqual(flatten(readDevicetree(pathOf(name))));
  });

  const known = BOARDS.filter(({ caches }) => caches);

  it.each(known)("$name gets the caches of its chip", ({ name, caches, mainRam }) => {
    const loaded = loadTree(sourceOf(name));
    const board = createBoard(loaded.description);
    expect(cachesOf(loaded)).toEqual(caches);
    expect(board.memory(board.mainRam).base).toBe(mainRam);
    for (const { name, size } of loaded.description.memories)
      expect(() => createBoard(loaded.description).allocate(name, Math.floor(size / 2)), name).not.toThrow();
  });

  it.skipIf(!hasDtc).each(known)("$name has the same paths without its labels", ({ name }) => {
    const pathsOf = (source) =>
      topologyOf(createBoard(loadTree(source).description)).masters.map(({ data }) =>
        data.map(({ base, size, through }) => ({ base, size, through })),
      );
    expect(pathsOf(blobOf(name))).toEqual(pathsOf(sourceOf(name)));
  });

  it.each(BOARDS.filter(({ caches }) => !caches))(
    "$name is refused, with an overlay that makes it work",
    ({ name }) => {
      let advice = "";
      try {
        loadTree(sourceOf(name));
      } catch (error) {
        advice = error.message;
      }
      expect(advice).toContain("no plugin knows this chip");
      const loaded = loadTree(sourceOf(name), /&\{[^]*\};/.exec(advice)[0]);
      const cpu = loaded.description.masters.find(({ path }) => path.length > 0).name;
      const steps = `buffer tx in ${loaded.description.mainRam} size 4\n${cpu} write tx\ndma read tx`;
      // Only a core's own cache is taken to cover internal RAM.
      expect(staleLinesOn(loaded, steps)).toEqual(name === "hifive_unmatched" ? [3] : []);
    },
  );

  const PSRAM = '&{/soc/psram@3c000000} { status = "okay"; };';
  const TWINS = [
    { board: "mimxrt1060_evk", name: "mimxrt1060_evk" },
    { board: "frdm_mcxn947", name: "frdm_mcxn947_mcxn947_cpu0" },
    { board: "frdm_mcxn947", name: "frdm_mcxn947_mcxn947_cpu0_qspi" },
    { board: "same54_xpro", name: "same54_xpro" },
    { board: "zybo", name: "zybo" },
    { board: "esp32s3_devkitc", name: "esp32s3_devkitc_procpu", overlay: PSRAM },
  ];

  it.each(TWINS)("$name answers the examples as the built-in board does", ({ board, name, overlay }) => {
    for (const form of [".zephyr.dts", ".pre.dts"])
      expectSameAnswers(board, loadTree(sourceOf(name, form), overlay));
  });

  it.skipIf(!hasDtc).each(TWINS)("$name does so as a blob too", ({ board, name, overlay }) => {
    expectSameAnswers(board, loadTree(blobOf(name), overlay));
  });

  it("says how to fit an ESP32-S3's PSRAM", () => {
    expect(loadTree(sourceOf("esp32s3_devkitc_procpu")).notices).toEqual([expect.stringContaining(PSRAM)]);
  });

  it("caches an STM32F7's SRAM and SDRAM but not its DTCM, and says what it assumed", () => {
    const loaded = loadTree(sourceOf("stm32f746g_disco"));
    const transmitFrom = (memory) =>
      staleLinesOn(loaded, `buffer tx in ${memory} size 32\ncpu write tx\ndma read tx`);
    expect(["sram0", "sdram1", "dtcm"].map(transmitFrom)).toEqual([[3], [3], []]);
    expect(loaded.notices[0]).toMatch(/Cortex-M7.*uncached TCM at 0x20000000-0x2000ffff/);
  });
});
