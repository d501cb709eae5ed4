// The library alone, with no command in between.
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parseScenario } from "../packages/check/dist/index.js";
import { createHost } from "../packages/host/dist/index.js";
import { folderWith } from "../packages/host/src/testing/folders.js";
import { formatJson, formatText } from "../packages/report/dist/index.js";
import { cachedev, ROOT } from "./support/cachedev.js";

/** Only this plugin knows that the chip has a cache. */
const PLUGIN = `export default { name: "tiny", providers: [], socs: [{
  recognise: (tree) => tree.findCompatible(/^tiny,soc$/).length === 0 ? undefined : { name: "Tiny", soc: {
    memories: [{ name: "ram", kind: "ram", base: 0x1000, size: 0x1000 }],
    devices: [{ name: "l1", compatible: "zephyr,cache-device",
      cache: { type: "data", level: 1, lineSize: 16, ways: 1, sets: 4, attributes: ["read-allocate"] } }],
    masters: [{ name: "cpu0", kind: "cpu", path: ["l1"] }, { name: "dma", kind: "dma", path: [] }],
  } },
}] };`;
const STEPS = "buffer rx in ram size 16 align 16\ncpu read rx\ndma write rx\ncpu read rx\n";

function tinyProject() {
  const folder = folderWith({
    "tiny.mjs": PLUGIN,
    "dts/soc.dtsi": '/ { compatible = "tiny,soc"; #address-cells = <1>; #size-cells = <1>; soc { }; };',
    "tiny.dts": "/dts-v1/;\n#include <soc.dtsi>\n",
    "tests/rx.scn": `board ../tiny.dts -I ../dts --plugin ../tiny.mjs\n${STEPS}`,
  });
  return { folder, scenario: join(folder, "tests", "rx.scn") };
}

test("checks a scenario file with a devicetree board and a plugin, as the command does", async () => {
  const { folder, scenario } = tinyProject();
  const read = [];
  const result = await createHost({ onRead: (file) => read.push(file) }).check([scenario]);

  expect(result.verdict).toBe("failed");
  expect(result.report.findings).toMatchObject([{ kind: "stale-read", file: scenario, line: 5 }]);
  expect(new Set(read)).toEqual(
    new Set([scenario, ...["tiny.mjs", "tiny.dts", "dts/soc.dtsi"].map((file) => join(folder, file))]),
  );
  expect(formatText(result.report, result)).toBe(cachedev(["check", scenario]).stdout);
  expect(formatJson(result.report)).toBe(cachedev(["check", scenario, "--format", "json"]).stdout);
});

test("runs a witness that is in no file", async () => {
  const host = createHost();
  const [{ witness }] = (await host.check([tinyProject().scenario])).report.findings;
  const { report } = await host.check([{ file: "witness", bytes: Buffer.from(witness) }], {
    timing: "concrete",
  });
  expect(report.findings).toContainEqual(expect.objectContaining({ kind: "stale-read", file: "witness" }));
});

test("takes a plugin as an object, and sees a devicetree that has changed", async () => {
  const { folder } = tinyProject();
  const host = createHost({
    plugins: [(await import(`data:text/javascript,${encodeURIComponent(PLUGIN)}`)).default],
  });
  const request = { board: join(folder, "tiny.dts"), includePaths: [join(folder, "dts")] };
  expect((await host.loadBoard(request)).board.caches.map(({ name }) => name)).toEqual(["l1"]);
  writeFileSync(join(folder, "dts", "soc.dtsi"), "/ { oops");
  await expect(host.loadBoard(request)).rejects.toThrow("soc.dtsi:1");
});

test("finds the project's vendors, and runs only the one whose board is wanted", async () => {
  const project = folderWith({
    "node_modules/@cache-device/other/package.json": { cacheDevice: { boards: ["other_evk"] } },
    "node_modules/@cache-device/other/index.js": 'throw new Error("it ran");',
  });
  mkdirSync(join(project, "src"));
  symlinkSync(
    join(ROOT, "vendors", "arm"),
    join(project, "node_modules", "@cache-device", "arm"),
    "junction",
  );
  const host = createHost({ project: join(project, "src") });

  const scenario = parseScenario("board zybo --seed 1", "rx.scn");
  expect((await host.loadScenarioBoard(scenario, { seed: 2 })).boardLine).toBe("board zybo --seed 2");
  await expect(host.loadBoard({ board: "other_evk" })).rejects.toThrow(/"@cache-device\/other" .* it ran/);
});

test("the example in the package's README gives the command's text", () => {
  const [, example] = /```ts\n(.*?)```/s.exec(readFileSync(join(ROOT, "packages/host/README.md"), "utf8"));
  const cwd = join(ROOT, "apps", "cli");
  const file = join(ROOT, "examples", "frame-redrawn.scn");
  const code = example.replace('"rx.scn"', JSON.stringify(file));
  const ran = spawnSync(process.execPath, ["--input-type=module", "-e", code], { cwd, encoding: "utf8" });
  expect(ran).toMatchObject({ status: 1, stdout: cachedev(["check", file], { cwd }).stdout });
});
