import { describe, expect, test } from "vitest";
import { same54Xpro, samE70Xplained } from "../index.js";
import { rig } from "../testing/rig.js";

/** A board after these writes, each at an offset from `base`. */
function after(description, base, writes) {
  const set = rig(description);
  for (const [offset, value] of writes) set.cpu.write32(base + offset, value);
  return set;
}

describe("the SAM E70", () => {
  const PMC = 0x400e_0600;
  const [PCER1, PCDR1, PCSR1, UCKR, MOR, PLLAR, MCKR, SR] = [
    0x100, 0x104, 0x108, 0x1c, 0x20, 0x28, 0x30, 0x68,
  ];

  test.each([
    ["at reset", [], 12],
    [
      "from PLLA at 25 times the crystal",
      [
        [MOR, 0x0137_0001],
        [PLLAR, 0x2018_3f01],
        [MCKR, 0x102],
      ],
      300,
    ],
    ["from the USB PLL, halved and prescaled by 3", [[MCKR, 0x2073]], 80],
    ["while PLLA is off", [[MCKR, 2]], 12],
  ])("has its CPU's frequency %s", (_, writes, megahertz) => {
    expect(after(samE70Xplained, PMC, writes).clock.cpuFrequency).toBe(megahertz * 1e6);
  });

  test.each([
    ["crystal", [MOR, 1], 0],
    ["USB PLL", [UCKR, 0x1_0000], 6],
  ])("has its %s ready only once that is on", (_, write, bit) => {
    const ready = (writes) => (after(samE70Xplained, PMC, writes).cpu.read32(PMC + SR) >> bit) & 1;
    expect([ready([]), ready([write])]).toEqual([0, 1]);
  });

  test("shows which peripherals have their clocks", () => {
    const { cpu } = after(samE70Xplained, PMC, [
      [PCER1, 0b011],
      [PCER1, 0b100],
      [PCDR1, 0b001],
    ]);
    expect(cpu.read32(PMC + PCSR1)).toBe(0b110);
  });
});

describe("the SAM E54", () => {
  const BASE = 0x4000_0000;
  const [CPUDIV, CTRLA, RATIO, CTRLB, STATUS] = [0x804, 0x1030, 0x1034, 0x1038, 0x1040];
  const [GENCTRL0, GENCTRL1, GENCTRL2, PCHCTRL1] = [0x1c20, 0x1c24, 0x1c28, 0x1c84];
  const fromDpll = (reference) => [
    [PCHCTRL1, 0x40 + reference],
    [CTRLB, 0],
    [RATIO, 119],
    [GENCTRL0, 0x107],
  ];

  test.each([
    ["at reset", [], 48],
    ["divided by CPUDIV", [[CPUDIV, 0x401]], 12],
    ["from a DPLL on a generator", [[GENCTRL2, 0x30_0106], ...fromDpll(2)], 120],
    [
      "from a DPLL on a crystal",
      [
        [CTRLB, 0x2_0060],
        [RATIO, 0x10_0031],
        [GENCTRL0, 0x107],
      ],
      101,
    ],
    ["when its sources form a loop", [[GENCTRL1, 0x107], ...fromDpll(1)], 48],
  ])("has its CPU's frequency %s", (_, writes, megahertz) => {
    expect(after(same54Xpro, BASE, writes).clock.cpuFrequency).toBe(megahertz * 1e6);
  });

  test("has a DPLL locked and ready only once it is on", () => {
    const status = (writes) => after(same54Xpro, BASE, writes).cpu.read32(BASE + STATUS);
    expect([status([]), status([[CTRLA, 2]])]).toEqual([0, 0b11]);
  });
});
