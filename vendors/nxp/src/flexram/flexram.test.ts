import { expect, test } from "vitest";
import { mimxrt1060Evk, teensy41 } from "../index.js";
import { rig } from "../testing/rig.js";

test.each([mimxrt1060Evk, teensy41])("firmware on $name can divide FlexRAM anew", (description) => {
  const { board } = rig(description);
  // One bank of ITCM and fifteen of DTCM.
  board.cpu.write32(0x400a_c044, 0xaaaa_aaab);
  board.cpu.write32(0x400a_c040, 0x0020_0007);
  board.cpu.write32(0x2007_7ffc, 5);
  expect(board.dma.read32(0x2007_7ffc)).toBe(5);
  expect(() => board.cpu.read32(0x2007_8000)).toThrow("GPR17 gives dtcm only 480 KiB");
  expect(() => board.dma.read32(0x8000)).toThrow("GPR17 gives itcm only 32 KiB");
  expect(() => board.dma.read32(0x2028_0000)).toThrow("GPR17 gives ocram no bank");
});

test("until then the EVK has the division of its fuses", () => {
  const { board } = rig();
  board.cpu.write32(0x400a_c044, 0xaaaa_aaab);
  expect(board.cpu.read32(0x2028_0000)).toBe(0);
  expect(() => board.cpu.read32(0x2002_0000)).toThrow("no memory or register is there");
});
