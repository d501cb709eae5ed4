import { spawnSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { folderWith } from "../packages/host/src/testing/folders.js";
import { BIN } from "./support/cachedev.js";

function cachedev(cwd: string, ...args: string[]) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, ...args], { cwd, encoding: "utf8" });
  return { status, stdout, stderr };
}

const MANIFEST = {
  keywords: ["cache-device-plugin"],
  type: "module",
  exports: { ".": { import: "./main.js" } },
};
const BOARD = {
  name: "tiny",
  memories: [{ name: "ram", kind: "ram", base: 0x1000, size: 0x1000 }],
  devices: [
    {
      name: "l1",
      compatible: "zephyr,cache-device",
      cache: { type: "data", level: 1, lineSize: 16, ways: 1, sets: 4, attributes: ["read-allocate"] },
    },
  ],
  masters: [
    { name: "cpu0", kind: "cpu", path: ["l1"] },
    { name: "dma", kind: "dma", path: [] },
  ],
};
const pluginWith = (board: object, providers = "") =>
  `{ name: "small", providers: [${providers}], boards: [${JSON.stringify(board)}] }`;
const PLUGIN = `export default ${pluginWith(BOARD)};`;
const STALE_READ = "buffer rx in ram size 16 align 16\ncpu read rx\ndma write rx\ncpu read rx\n";

const projectWith = (code: string, more = {}) =>
  folderWith({
    "package.json": { dependencies: { small: "1", other: "1" } },
    "node_modules/small/package.json": MANIFEST,
    "node_modules/small/main.js": code,
    "node_modules/other/package.json": {},
    "node_modules/other/index.js": 'throw new Error("this is no plugin, and must not run");',
    "rx.scn": `board tiny\n${STALE_READ}`,
    ...more,
  });

/** Checks a scenario, and runs the witness of its finding in a folder that has no plugin. */
function expectPortableWitness(cwd: string, ...args: string[]) {
  const checked = cachedev(cwd, "check", "--format", "json", ...args);
  expect(checked).toMatchObject({ status: 1, stderr: "" });
  const elsewhere = folderWith({ "witness.scn": JSON.parse(checked.stdout).findings[0].witness });
  const replayed = cachedev(elsewhere, "run", "witness.scn", "--format", "json");
  expect(replayed.stderr).toBe("");
  expect(JSON.parse(replayed.stdout).findings).toContainEqual(
    expect.objectContaining({ kind: "stale-read" }),
  );
}

describe("a plugin with no copy of core borrows the command's", () => {
  const USES = "if (!core.RegisterBank || !arm.default) throw new Error('the wrong packages');";
  const MODULES = {
    "plugin.mjs": `import * as core from "@cache-device/core/model";
      import * as arm from "@cache-device/arm"; ${USES} ${PLUGIN}`,
    "plugin.cjs": `const core = require("@cache-device/core/model");
      const arm = require("@cache-device/arm"); ${USES} module.exports = ${pluginWith(BOARD)};`,
  };

  test.each(Object.entries(MODULES))("as %s", (name, code) => {
    const folder = folderWith({ [name]: code, "rx.scn": `board tiny\n${STALE_READ}` });
    expect(cachedev(folder, "check", "rx.scn", "--plugin", `./${name}`)).toMatchObject({
      status: 1,
      stdout: expect.stringContaining("stale-read"),
    });
  });

  test("but is still told of a package that does not exist", () => {
    const folder = folderWith({ "plugin.mjs": 'import "@cache-device/cor";' });
    expect(cachedev(folder, "boards", "--plugin", "./plugin.mjs").stderr).toMatch(
      /Cannot find package '@cache-device\/cor' imported from .*plugin\.mjs/,
    );
  });
});

describe("a witness runs from any folder, with a plugin that", () => {
  test("is a dependency", () => expectPortableWitness(projectWith(PLUGIN), "rx.scn"));

  test("--plugin names by a relative path", () => {
    const folder = folderWith({ "my #1 plugin.mjs": PLUGIN, "rx.scn": `board tiny\n${STALE_READ}` });
    expectPortableWitness(folder, "rx.scn", "--plugin", "./my #1 plugin.mjs");
  });

  test("the scenario names, relative to itself", () => {
    const folder = folderWith({
      "a/p.mjs": PLUGIN,
      "a/rx.scn": `board tiny --plugin ./p.mjs\n${STALE_READ}`,
    });
    expectPortableWitness(folder, "a/rx.scn");
  });
});

test("a plugin that is found and also named is listed once", () => {
  const { stdout } = cachedev(projectWith(PLUGIN), "boards", "--plugin", "small", "--format", "json");
  const boards = JSON.parse(stdout).boards.filter(({ plugin }) => plugin === "small");
  expect(boards).toMatchObject([{ name: "tiny", caches: ["l1"] }]);
});

test("a plugin may be CommonJS", () => {
  const folder = folderWith({
    "p/package.json": { main: "lib" },
    "p/lib/index.js": `exports.__esModule = true; exports.default = ${pluginWith(BOARD)};`,
  });
  expect(cachedev(folder, "info", "tiny", "--plugin", "./p")).toMatchObject({ status: 0, stderr: "" });
});

const CUSTOM = { ...BOARD, devices: [{ ...BOARD.devices[0], compatible: "small,cache" }] };
const providing = (methods: string) =>
  `export default ${pluginWith(CUSTOM, `{ compatible: "small,cache", ${methods} }`)};`;

test.each([
  ["throws", 'throw new Error("no licence");', "no licence"],
  ["does not parse", "export default {", "Unexpected end of input"],
  ["imports what is missing", 'import "absent";', "Cannot find package 'absent'"],
  ["never finishes loading", "await new Promise(() => {});", "awaits something that never happens"],
  ["has no default export", "export const name = 1;", "default export must be an object"],
  ["has a provider with no model", providing(""), "providers[0].model must be a function, not undefined"],
  [
    "has a board with no masters",
    `export default ${pluginWith({ ...BOARD, masters: null })};`,
    "boards[0].masters",
  ],
  [
    "has a board with no CPU",
    `export default ${pluginWith({ ...BOARD, masters: [] })};`,
    "no master is a CPU",
  ],
  ["has a model that throws", providing('model() { throw new Error("no silicon"); }'), "no silicon"],
  [
    "has a model that throws later",
    providing('model: () => ({ route() { throw new Error("no route"); } })'),
    "no route",
  ],
])("a plugin that %s is named", (_, code, cause) => {
  const { status, stdout, stderr } = cachedev(projectWith(code), "check", "rx.scn");
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
  expect(stderr).toContain('plugin "small"');
  expect(stderr).toContain(cause);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("new-vendor writes once, and its package says when it has not been built", () => {
  const folder = folderWith();
  expect(JSON.parse(cachedev(folder, "new-vendor", "acme", "--format", "json").stdout)).toMatchObject({
    package: "cache-device-acme",
    board: "acme_evk",
  });
  expect(cachedev(folder, "new-vendor", "acme")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("already exists"),
  });
  expect(cachedev(join(folder, "acme"), "boards").stderr).toMatch(
    /plugin "cache-device-acme" .* Has it been built\?/,
  );

  writeFileSync(join(folder, "package.json"), "{");
  expect(cachedev(folder, "new-vendor", "other", "--folder", "deep/down")).toMatchObject({
    status: 0,
    stderr: "",
  });
  expect(existsSync(join(folder, "deep", "down", "package.json"))).toBe(true);
});
