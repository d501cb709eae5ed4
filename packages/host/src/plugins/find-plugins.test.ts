import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { discoverPlugins, locatePlugin } from "./find-plugins.js";
import { folderWith } from "../testing/folders.js";

const PLUGIN = { keywords: ["cache", "cache-device-plugin"] };

function discover(folder: string) {
  const warnings: string[] = [];
  const sources = discoverPlugins(folder, (warning) => warnings.push(warning));
  return { sources, names: sources.map(({ name }) => name), warnings };
}

describe("discovery", () => {
  test("finds the dependencies that have the keyword, from any folder of the project", () => {
    const project = folderWith({
      "package.json": {
        dependencies: { a: "1", plain: "1", absent: "1" },
        devDependencies: { "@scope/b": "1", a: "1" },
        optionalDependencies: { c: "1" },
      },
      "node_modules/a/package.json": PLUGIN,
      "node_modules/@scope/b/package.json": PLUGIN,
      "node_modules/c/package.json": PLUGIN,
      "node_modules/plain/package.json": { keywords: "cache-device-plugin-tools" },
      "node_modules/undeclared/package.json": PLUGIN,
      "src/deep/rx.scn": "",
    });
    expect(discover(join(project, "src", "deep"))).toMatchObject({
      names: ["a", "@scope/b", "c"],
      warnings: [],
    });
  });

  test("finds a dependency that a workspace has hoisted, and last the project itself", () => {
    const root = folderWith({
      "node_modules/a/package.json": PLUGIN,
      "member/package.json": { ...PLUGIN, name: "mine", dependencies: { a: "1" } },
    });
    expect(discover(join(root, "member")).sources).toEqual([
      { name: "a", path: join(root, "node_modules", "a") },
      { name: "mine", path: join(root, "member") },
    ]);
  });

  test.each(["utf8", "utf16le"] as const)(
    "reads a manifest saved as %s with a byte-order mark",
    (encoding) => {
      const text = `\ufeff${JSON.stringify({ ...PLUGIN, name: "mine" }, null, "\t")}\r\n`;
      expect(discover(folderWith({ "package.json": Buffer.from(text, encoding) })).names).toEqual(["mine"]);
    },
  );

  test.each(["{", "[]", "\0\0\0"])("warns of the manifest %j by its path, and goes on", (text) => {
    const project = folderWith({
      "package.json": { dependencies: { bad: "1", a: "1" } },
      "node_modules/bad/package.json": text,
      "node_modules/a/package.json": PLUGIN,
    });
    expect(discover(project)).toMatchObject({
      names: ["a"],
      warnings: [expect.stringContaining(join(project, "node_modules", "bad", "package.json"))],
    });
  });

  test("takes any JSON in the fields that it reads", () => {
    const manifests = fc.record({
      name: fc.jsonValue(),
      keywords: fc.jsonValue(),
      dependencies: fc.jsonValue(),
    });
    fc.assert(
      fc.property(manifests, (manifest) => {
        expect(discover(folderWith({ "package.json": manifest }))).toMatchObject({ names: [], warnings: [] });
      }),
      { seed: 1 },
    );
  });
});

describe("--plugin", () => {
  test("takes an installed package before a folder of that name, unless given a path", () => {
    const folder = folderWith({
      "node_modules/a/package.json": {},
      "a/package.json": {},
      "b/plugin.mjs": "",
    });
    expect(locatePlugin("a", folder).path).toBe(join(folder, "node_modules", "a"));
    expect(locatePlugin("./a", folder).path).toBe(join(folder, "a"));
    expect(locatePlugin("b/plugin.mjs", folder).path).toBe(join(folder, "b", "plugin.mjs"));
  });

  test("names what it cannot find", () => {
    expect(() => locatePlugin("nope", folderWith())).toThrow(
      /cannot find plugin "nope": no such package is installed/,
    );
    expect(() => locatePlugin("", folderWith())).toThrow("--plugin needs a package's name or a path");
  });
});
