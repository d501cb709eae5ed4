// Each vendor's manifest lists its boards, so that one board need not load every vendor.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createHost } from "../packages/host/dist/index.js";
import { readManifest } from "../scripts/workspace.mjs";
import { ROOT } from "./support/cachedev.js";

const host = createHost({ vendorsFrom: join(ROOT, "apps", "cli") });
const plugins = await host.loadPlugins();
const vendors = readdirSync(join(ROOT, "vendors"));

test("the command depends on every vendor", () => {
  expect(plugins.map(({ name }) => name)).toEqual(vendors);
});

test.each(plugins)("the manifest of $name lists its boards", ({ name: vendor, boards }) => {
  expect(readManifest(join(ROOT, "vendors", vendor)).cacheDevice.boards).toEqual(
    boards.map(({ name }) => name),
  );
  for (const { name, targets = [] } of boards)
    for (const target of targets) expect(target.split("/")[0]).toBe(name);
});

test("every board is found by its name and by its targets", async () => {
  for (const board of plugins.flatMap(({ boards }) => boards))
    for (const name of [board.name, `${board.name.toUpperCase()}@B`, ...(board.targets ?? [])])
      expect((await host.loadBoard({ board: name })).board.description).toBe(board);
});

test("a misspelt name is compared with every vendor's boards", async () => {
  await expect(host.loadBoard({ board: "zibo" })).rejects.toThrow('"zybo"');
});
