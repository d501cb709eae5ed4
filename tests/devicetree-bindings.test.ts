// After changing a binding, write the files again with: npx vitest run tests/devicetree-bindings.test.ts --update
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { bindingFiles } from "../packages/devicetree/dist/index.js";
import st from "../vendors/st/dist/index.js";
import { plugins as others } from "./support/devicetrees.js";

const plugins = [...others, st];

const PACKAGES = [
  ["packages/devicetree"],
  ...plugins.map((plugin) => [`vendors/${plugin.name}`, plugin]),
].map(([path, plugin]) => ({ path, files: bindingFiles(plugin) }));

it.each(PACKAGES)("$path ships the bindings that it validates", async ({ path, files }) => {
  const folder = join(import.meta.dirname, "..", path, "dts", "bindings", "cache");
  for (const [name, text] of files) await expect(text).toMatchFileSnapshot(join(folder, name));
  expect(readdirSync(folder).filter((name) => !files.has(name))).toEqual([]);
});

it("gives every binding a provider", () => {
  for (const { bindings, providers } of plugins)
    for (const { compatible } of bindings)
      expect(providers.map((each) => each.compatible)).toContain(compatible);
});
