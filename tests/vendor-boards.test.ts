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

test("every board is found by its name, its targets and its aliases", async () => {
  for (const board of plugins.flatMap(({ boards }) => boards))
    for (const name of [
      board.name,
      `${board.name.toUpperCase()}@B`,
      ...(board.targets ?? []),
      ...(board.aliases ?? []),
    ])
      expect((await host.loadBoard({ board: name })).board.description).toBe(board);
});

test.each([
  ["MIMXRT1060-EVK", "mimxrt1060_evk"],
  ["i.MX RT1062", "mimxrt1060_evk"],
  ["MIMXRT1062", "mimxrt1060_evk"],
  ["ESP32-S3", "esp32s3_devkitc"],
  ["TC397", "kit_a2g_tc397_tft"],
])("%s is the board %s", async (name, board) => {
  expect((await host.loadBoard({ board: name })).boardLine).toBe(`board ${board}`);
});

test.each([
  "mimxrt1170_evk",
  "esp32c3_devkitc",
  "mimxrt1180_evk/mimxrt1189/cm7",
  "esp32s3_devkitc/esp32s3/appcpu",
])("%s is offered no other core", (board) =>
  expect(host.loadBoard({ board })).rejects.toThrow(/^(?!.*Did you mean).*name its devicetree/),
);

test("a misspelt name is compared with every vendor's boards", async () => {
  await expect(host.loadBoard({ board: "zibo" })).rejects.toThrow('"zybo"');
});
