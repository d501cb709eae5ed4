import { existsSync, readdirSync, readFileSync } from "node:fs";
import { runInNewContext } from "node:vm";
import { describe, expect, test } from "vitest";
import { createBoard } from "../packages/core/dist/index.js";

const ROOT = new URL("../", import.meta.url);
const VENDORS = await Promise.all(
  readdirSync(new URL("vendors", ROOT)).map(async (name) => ({
    name,
    folder: new URL(`vendors/${name}/`, ROOT),
    exports: await import(new URL(`vendors/${name}/dist/index.js`, ROOT).href),
  })),
);
const BOARDS = VENDORS.flatMap(({ exports }) => exports.default.boards);

const camelCase = (name) => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
const eachCore = (count, ...caches) =>
  Array.from({ length: count }, (_, core) => caches.map((cache) => `cpu${core}.${cache}`)).flat();

describe.each(VENDORS)("$name", ({ name, folder, exports }) => {
  const plugin = exports.default;
  const readme = readFileSync(new URL("README.md", folder), "utf8");

  test("has the same files as every other vendor", () => {
    const files = ["index.ts", "devices.ts", "conformance.test.ts", "socs", "boards"];
    expect(files.filter((file) => !existsSync(new URL(`src/${file}`, folder)))).toEqual([]);
  });

  test("is a plugin of its own name, and exports each board under the board's", () => {
    expect(plugin.name).toBe(name);
    for (const board of plugin.boards) expect(exports[camelCase(board.name)], board.name).toBe(board);
  });

  test("has a README that names every export, and says what is modelled, assumed and left out", () => {
    const wanted = [
      ...Object.keys(exports).filter((key) => key !== "default"),
      ...["| Modelled", "| Assumed", "| Left out"],
    ];
    expect(wanted.filter((text) => !readme.includes(text))).toEqual([]);
  });

  test("has an example that gives 1, and 0 without its marked line", () => {
    const lines = /```ts\n(.*?)\n```/s.exec(readme)[1].split("\n");
    const steps = lines.filter((line) => !line.startsWith("import"));
    const imported = lines.flatMap((line) => /^import \{ (.*) \}/.exec(line)?.[1].split(", ") ?? []);
    const scope = Object.fromEntries(imported.map((key) => [key, { createBoard, ...exports }[key]]));
    const run = (code) => runInNewContext(code.join("\n"), { ...scope });
    expect([run(steps), run(steps.filter((line) => !line.includes("// leave this out")))]).toEqual([1, 0]);
  });
});

test.each([
  ["mimxrt595_evk", ["cache64_0", "cache64_1"], false],
  ["mimxrt685_evk", ["cache64_0"], false],
  ["frdm_mcxn947", ["lpcac", "cache64_0"], false],
  ["mimxrt1180_evk", ["xcache_pc", "xcache_ps"], false],
  ["mimxrt1060_evk", ["dcache", "icache"], true],
  ["sam_e70_xplained", ["dcache", "icache"], true],
  ["nucleo_h743zi", ["dcache", "icache"], true],
  ["nucleo_f746zg", ["dcache", "icache"], true],
  ["nucleo_f767zi", ["dcache", "icache"], true],
  ["b_u585i_iot02a", ["icache", "dcache1"], false],
  ["esp32s3_devkitc", ["dcache", "icache"], false],
  ["esp32p4_function_ev_board", ["dcache", ...eachCore(2, "icache"), "l2"], false],
  ["same54_xpro", ["cmcc"], false],
  ["kit_a2g_tc397_tft", eachCore(6, "dcache", "icache"), false],
  ["zybo", ["dcache", "icache", "l2"], true],
])("%s has the caches %j, and the masters that scenarios name", (name, caches, speculates) => {
  const board = createBoard(BOARDS.find((description) => description.name === name));
  expect(board.caches.map((cache) => cache.name)).toEqual(caches);
  expect([board.cpu, board.dma, board.flash].map((master) => master.name)).toEqual(["cpu0", "dma", "flash"]);
  expect(board.cpu.memoryRoutes().some(({ speculative }) => speculative)).toBe(speculates);
});

test.each(BOARDS)("$name starts with its caches on and empty, and only RAM write-back", (description) => {
  const board = createBoard(description);
  const cpus = [...board.hardware.masters.values()].filter((master) => master.description.kind === "cpu");
  const used = new Set();
  for (const fetch of [false, true]) {
    for (const { hops, memory, writeFault } of cpus.flatMap((cpu) => cpu.memoryRoutes(fetch))) {
      for (const { cache, policy } of hops) {
        used.add(cache.name);
        if (fetch || writeFault !== undefined) continue;
        const capable = board.cache(cache.name).getInfo().attributes.includes("write-back");
        const expected = capable && memory.description.kind === "ram";
        const where = `${memory.description.name} in ${cache.name}`;
        expect([policy.writeBack, policy.writeAllocate], where).toEqual([expected, expected]);
      }
    }
  }
  expect([...used].sort()).toEqual(board.caches.map(({ name }) => name).sort());
  expect([...board.hardware.caches.values()].flatMap((cache) => cache.lines())).toEqual([]);
});
