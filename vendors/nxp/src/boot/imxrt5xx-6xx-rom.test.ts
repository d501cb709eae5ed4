import { expect, test } from "vitest";
import { mimxrt595Evk, mimxrt685Evk } from "../index.js";
import { rig } from "../testing/rig.js";

const FCFB = 0x4246_4346;
const boot = (words) =>
  rig(mimxrt685Evk)
    .models.get("boot_rom")
    .bootRom.boot({ word: (address) => words[address] });

test.each([0x0800_0000, 0x1800_0000])(
  "an image at %i starts from the vector table after its flash settings",
  (flash) => {
    expect(boot({ [flash + 0x400]: FCFB, [flash + 0x1000]: 0x2020_0000 })).toEqual({
      vectorTable: flash + 0x1000,
    });
  },
);

test("an image with no flash settings, or with nothing else in flash, is left to the CPU to find", () => {
  expect([boot({ 0x0800_0400: 1, 0x0800_1000: 1 }), boot({ 0x0800_0400: FCFB })]).toEqual([
    undefined,
    undefined,
  ]);
});

test.each([
  [mimxrt685Evk, 0x1300_a057],
  [mimxrt595Evk, 0x1300_805d],
])("a fuse reads as a delay that is not 0, and a bad pointer fails the call (%#)", (description, address) => {
  const { board, models } = rig(description);
  const readFuse = models.get("boot_rom").bootRom.functions.get(address);
  expect([readFuse(12, 0x3010_0000), readFuse(12, 0x7000_0000)]).toEqual([0, 1]);
  expect(board.cpu.read32(0x2010_0000)).toBeGreaterThan(0);
});
