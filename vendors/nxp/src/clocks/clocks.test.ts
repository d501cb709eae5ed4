import { expect, test } from "vitest";
import { rig } from "../testing/rig.js";

test("the RT1060's CPU follows its PLL and dividers", () => {
  const { board, clock } = rig();
  const [PLL_ARM, CBCDR] = [0x400d_8000, 0x400f_c014];
  expect(clock.cpuFrequency).toBe(396e6);
  board.cpu.write32(PLL_ARM, 0x1_2000 | 100);
  expect(clock.cpuFrequency).toBe(12e6);
  board.cpu.write32(PLL_ARM + 8, 0x1_0000);
  expect([clock.cpuFrequency, board.cpu.read32(PLL_ARM)]).toEqual([600e6, 0x8000_2064]);
  board.cpu.write32(CBCDR, (1 << 25) | (1 << 10));
  expect(clock.cpuFrequency).toBe(240e6);
});

test("a setting that gives no clock leaves the CPU running", () => {
  const { board, clock } = rig();
  board.cpu.write32(0x400d_8000, 0);
  expect(clock.cpuFrequency).toBe(396e6);
});
