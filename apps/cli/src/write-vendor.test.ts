import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../../../packages/host/src/testing/folders.js";
import { writeVendor } from "./write-vendor.js";

test("spells the vendor's name to suit each place, and leaves no placeholder", () => {
  const folder = join(folderWith(), "new");
  const made = writeVendor("Big_Chip-9", folder);
  const read = (file: string) => readFileSync(join(folder, file), "utf8");

  expect(made).toMatchObject({ package: "cache-device-big-chip-9", board: "big_chip_9_evk" });
  expect(made.files).toContain(".gitignore");
  expect(JSON.parse(read("package.json")).name).toBe(made.package);
  expect(read("src/boards/evk.ts")).toContain("export const bigChip9Evk");
  expect(read("src/cache/driver.ts")).toContain("class BigChip9CacheDriver");
  expect(read("src/cache/provider.ts")).toContain('"big-chip-9,cache"');
  expect(read("receive.scn")).toContain(`board ${made.board}\n`);
  expect(made.files.map(read).join()).not.toMatch(/acme|CACHE_DEVICE_RANGE/i);
});

test("replaces each placeholder once, even in a name that holds one", () => {
  const folder = folderWith();
  writeVendor("acme-two", folder);
  expect(readFileSync(join(folder, "receive.scn"), "utf8")).toContain("board acme_two_evk\n");
});

test("writes nothing where there is already a file", () => {
  const folder = folderWith({ "notes.txt": "mine" });
  expect(() => writeVendor("acme", folder)).toThrow(/already exists/);
  expect(() => writeVendor("acme", join(folder, "notes.txt"))).toThrow(/already exists/);
  expect(() => writeVendor("acme", join(folder, "notes.txt", "below"))).toThrow(/cannot write .*below/);
  expect(readdirSync(folder)).toEqual(["notes.txt"]);
  expect(readFileSync(join(folder, "notes.txt"), "utf8")).toBe("mine");
});

test.each(["", "../up", "a/b", "9lives", "two words", "a--b", "é", "a".repeat(65)])(
  "refuses the name %j",
  (name) => {
    const folder = folderWith();
    expect(() => writeVendor(name, folder)).toThrow(/cannot name a vendor|length limit of 64/);
    expect(readdirSync(folder)).toEqual([]);
  },
);
