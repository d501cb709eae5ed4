import { describe, expect, test } from "vitest";
import { KEYS } from "../flash/registers.js";
import { nucleoF746zg, nucleoF767zi, nucleoH743zi } from "../index.js";
import { MILLISECOND, Rig } from "../testing/rig.js";

const FLASH = 0x0800_0000;

/** Writes words at offsets from a device, in order. */
function writing(rig, device, ...writes) {
  for (const [offset, value] of writes) rig.board.cpu.write32(rig.baseOf(device) + offset, value);
  return (offset) => rig.board.cpu.read32(rig.baseOf(device) + offset);
}

describe("the clocks", () => {
  test("of an STM32H7 give 400 MHz from the Nucleo's 8, with each ready flag following its enable", () => {
    const rig = new Rig();
    expect(rig.hardware.clock.cpuFrequency).toBe(64e6);
    const read = writing(
      rig,
      "rcc",
      [0x28, (4 << 4) | 2],
      [0x30, (1 << 9) | 399],
      [0x00, 0x0101_0000],
      [0x10, 3],
    );
    expect([rig.hardware.clock.cpuFrequency, read(0x00), read(0x10)]).toEqual([400e6, 0x0303_c020, 0x1b]);
  });

  test("of an STM32F7 give 216 MHz", () => {
    const rig = new Rig(nucleoF746zg);
    const read = writing(rig, "rcc", [0x04, (1 << 22) | (432 << 6) | 8], [0x08, 2]);
    expect([rig.hardware.clock.cpuFrequency, read(0x08)]).toEqual([216e6, 0xa]);
  });

  test("keep their frequency if a PLL that cannot run is selected", () => {
    const rig = new Rig();
    writing(rig, "rcc", [0x28, 0], [0x10, 3]);
    expect(rig.hardware.clock.cpuFrequency).toBe(64e6);
  });
});

test.each([
  [nucleoH743zi, 0x1ff1_e880, 2048],
  [nucleoF746zg, 0x1ff0_f442, 1024],
])("$name says how much flash it has", (board, address, kibibytes) => {
  expect(new Rig(board).board.cpu.read16(address)).toBe(kibibytes);
});

test("the factory's linearity calibration, which Zephyr's ADC driver reads, does not fault", () => {
  expect(new Rig(nucleoH743zi, { unmodelledPeripherals: "warn" }).board.cpu.read32(0x1ff1_ec00)).toBe(0);
});

describe.each([
  [nucleoH743zi, 0x80, 0x88],
  [nucleoF746zg, 0x00, 0x14],
])("EXTI of $name", (board, mask, pending) => {
  test("takes an interrupt from outside for an edge on its unmasked lines, and holds it until it is cleared", () => {
    const rig = new Rig(board);
    const read = writing(rig, "exti", [mask, (1 << 13) | 1]);
    rig.hardware.signals.interrupt(40).output().pulse();
    expect([read(pending), rig.isRaised(40), rig.isRaised(6)]).toEqual([1 << 13, true, false]);
    writing(rig, "exti", [pending, 1 << 13]);
    expect([read(pending), rig.isRaised(40)]).toEqual([0, false]);
  });
});

describe("the flash controller", () => {
  const unlock = (offset) => KEYS.map((key) => [offset, key]);
  const erasedAround = (rig, base, size) =>
    [base - 1, base, base + size - 1, base + size].flatMap((at) => rig.peek(at, 1));

  test("of an STM32H7 erases a sector of its second bank behind the data cache", () => {
    const rig = new Rig();
    const sector = FLASH + 0x12_0000;
    rig.board.cpu.read8(sector);
    writing(rig, "flash_controller", ...unlock(0x104), [0x10c, (1 << 8) | 0x84]);
    expect([erasedAround(rig, sector, 0x2_0000), rig.board.cpu.read8(sector)]).toEqual([
      [0, 0xff, 0xff, 0],
      0,
    ]);
  });

  test.each([
    [1, 0x8000, 0x8000],
    [4, 0x2_0000, 0x2_0000],
    [10, 0x18_0000, 0x4_0000],
  ])("of an STM32F7 erases sector %i", (number, offset, size) => {
    const rig = new Rig(nucleoF767zi);
    writing(rig, "flash_controller", ...unlock(0x04), [0x10, (1 << 16) | (number << 3) | 2]);
    expect(erasedAround(rig, FLASH + offset, size)).toEqual([0, 0xff, 0xff, 0]);
  });

  test("does nothing while it is locked", () => {
    const rig = new Rig();
    const read = writing(rig, "flash_controller", [0x04, KEYS[1]], [0x0c, 0x84]);
    expect([read(0x0c) & 1, rig.peek(FLASH, 1)]).toEqual([1, [0]]);
  });
});

test("a hardware semaphore belongs to whoever took it first, and interrupts when it is freed", () => {
  const rig = new Rig();
  const owner = (process) => 0x300 | process;
  const read = writing(
    rig,
    "hsem",
    [0x100, 2],
    [4, 2 ** 31 + owner(1)],
    [4, 2 ** 31 + owner(2)],
    [4, owner(2)],
  );
  expect([read(0x84), rig.isRaised(125)]).toEqual([2 ** 31 + owner(1), false]);
  writing(rig, "hsem", [4, owner(1)]);
  expect([rig.isRaised(125), read(4), read(0x84)]).toEqual([true, 0, 2 ** 31 + owner(0)]);
});

test("the random numbers differ from one another, but not between runs", () => {
  const draw = (rig = new Rig(), read = writing(rig, "rng", [0, 4])) =>
    [1, 2].flatMap(() => (rig.wait(MILLISECOND), [read(4), read(8), read(4)]));
  const [ready, first, taken, , second] = draw();
  expect([ready, taken, first === second]).toEqual([1, 0, false]);
  expect(draw()).toEqual(draw());
});
