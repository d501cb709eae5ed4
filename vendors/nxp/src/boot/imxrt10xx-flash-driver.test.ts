import { expect, test } from "vitest";
import { counting, rig } from "../testing/rig.js";

const [FLASH, BUFFER, NOWHERE] = [0x6000_0000, 0x2000_0000, 0x1000_0000];
/** The order of NXP's `flexspi_nor_driver_interface_t`. */
const SLOTS = [
  "version",
  "init",
  "program",
  "eraseAll",
  "erase",
  "read",
  "clearCache",
  "xfer",
  "updateLut",
  "getConfig",
];

function setUp() {
  const t = rig();
  const { cpu } = t.board;
  const driver = cpu.read32(cpu.read32(0x0020_001c) + 0x10);
  const { functions } = t.models.get("boot_rom").bootRom;
  const call = (name, ...parameters) =>
    functions.get(cpu.read32(driver + 4 * SLOTS.indexOf(name)))(...parameters);
  return { ...t, cpu, call };
}

test("it erases every sector that a range touches, and programs a page, behind the data cache", () => {
  const t = setUp();
  t.cpu.read32(FLASH + 0x1000);
  t.cpu.write(BUFFER, counting(4));
  expect([t.call("erase", 0, 0, 0x1fff, 2), t.call("program", 0, 0, 0x1000, BUFFER)]).toEqual([0, 0]);
  const inFlash = [0x1000, 0x1100, 0x2fff, 0x3000].map((offset) => t.board.flash.read8(FLASH + offset));
  expect([inFlash, t.cpu.read8(FLASH + 0x1000)]).toEqual([[1, 0xff, 0xff, 0], 0]);
});

test("it describes the board's flash", () => {
  const t = setUp();
  t.call("getConfig", 0, BUFFER);
  expect([0x50, 0x1c0, 0x1c4].map((offset) => t.cpu.read32(BUFFER + offset))).toEqual([0x80_0000, 256, 4096]);
});

test("it runs a sequence that it has been given", () => {
  const t = setUp();
  const [xfer, answer] = [BUFFER + 0x100, BUFFER + 0x200];
  t.cpu.write32(BUFFER, 0x2404_049f);
  t.call("updateLut", 0, 8, BUFFER, 1);
  [3, 0, 8, 1, 0, 0, 0, answer, 1].forEach((word, index) => t.cpu.write32(xfer + 4 * index, word));
  expect([t.call("xfer", 0, xfer), t.cpu.read32(answer)]).toEqual([0, 0x9d]);
});

test.each([
  ["a FlexSPI with no memory", "eraseAll", [1]],
  ["an address past the flash", "erase", [0, 0, 0x80_0000, 1]],
  ["a bad pointer", "program", [0, 0, 0, NOWHERE]],
  ["too many sequences", "updateLut", [0, 15, BUFFER, 2]],
])("%s is an invalid argument", (_, name, parameters) => {
  expect(setUp().call(name, ...parameters)).toBe(4);
});
