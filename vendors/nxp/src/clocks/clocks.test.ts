import { expect, test } from "vitest";
import { mimxrt595Evk, mimxrt685Evk } from "../index.js";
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

test.each([
  ["RT685", mimxrt685Evk, 2, 19, 250_105_263],
  ["RT595", mimxrt595Evk, 1, 24, 198_000_000],
])("the %s runs at the frequency that NXP's board code states", (_, description, mainPll, pfd, hertz) => {
  const { board, clock } = rig(description);
  // The crystal times 22, through the first fractional divider, and halved.
  const writes = { 0x200: 1, 0x204: 22 << 16, 0x218: pfd, 0x400: 1, 0x434: mainPll };
  for (const [offset, value] of Object.entries(writes))
    board.cpu.write32(0x4000_1000 + Number(offset), value);
  expect([Math.round(clock.cpuFrequency), board.cpu.read32(0x4000_1218) & 0x40]).toEqual([hertz, 0x40]);
});

test("a peripheral's reset bit follows its set and clear registers", () => {
  const { cpu } = rig(mimxrt685Evk).board;
  cpu.write32(0x5002_0040, 0b11 << 8);
  cpu.write32(0x5002_0070, 0b01 << 8);
  expect(cpu.read32(0x5002_0010)).toBe(0b10 << 8);
});
