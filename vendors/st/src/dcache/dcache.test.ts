import { expect, test } from "vitest";
import { bU585iIot02a } from "../index.js";
import { Rig } from "../testing/rig.js";
import { COMMANDS, DCACHE, MONITORS, RANGE } from "./registers.js";

const PSRAM = 0x9000_0000;
const LINES = [0, 16, 32].map((offset) => PSRAM + offset);

function open() {
  const rig = new Rig(bU585iIot02a, { timed: false });
  const dcache = rig.device("dcache1", { ...DCACHE, ...RANGE });
  for (const line of LINES) rig.board.cpu.write8(line, 7);
  return { rig, dcache, board: rig.board, inMemory: () => LINES.flatMap((line) => rig.peek(line, 1)) };
}

test("covers external memory, and never internal SRAM", () => {
  const { board } = open();
  const cachesAt = (address) => board.cpu.routeAt(address).hops.map(({ cache }) => cache.name);
  expect([0x2000_0000, 0x7000_0000, PSRAM].map(cachesAt)).toEqual([[], ["dcache1"], ["dcache1"]]);
});

test("takes in the line of the end address, so an end of address + size is one line too many", () => {
  const { dcache, inMemory } = open();
  dcache.write({ first: PSRAM + 3, last: PSRAM + 16 });
  dcache.change("CR", { CACHECMD: COMMANDS.flush, STARTCMD: 1 });
  expect([inMemory(), dcache.read("first")]).toEqual([[7, 7, 0], PSRAM]);
});

test("shows a command as busy and then as ended, and interrupts until that is cleared", () => {
  const { rig, dcache } = open();
  dcache.write({ FCR: { CBSYENDF: 1 }, IER: { CMDENDIE: 1 } });
  dcache.change("CR", { CACHECMD: COMMANDS.flush, STARTCMD: 1 });
  expect([dcache.read("SR"), dcache.read("SR"), rig.isRaised(111)]).toEqual([0x08, 0x10, true]);
  dcache.write({ FCR: { CCMDENDF: 1 } });
  expect([dcache.read("SR"), rig.isRaised(111)]).toEqual([0, false]);
});

test("drops dirty lines at CACHEINV", () => {
  const { board, dcache } = open();
  dcache.change("CR", { CACHEINV: 1 });
  expect(board.cpu.read8(PSRAM)).toBe(0);
});

test("is bypassed while it is off, and then ignores commands with a warning", () => {
  const { rig, board, dcache, inMemory } = open();
  dcache.write({ last: 0xffff_ffff, CR: { CACHECMD: COMMANDS.flush, STARTCMD: 1 } });
  expect([board.cpu.read8(PSRAM), inMemory()]).toEqual([0, [0, 0, 0]]);
  expect(rig.diagnostics).toMatchObject([
    { kind: "invalid-setting", message: "dcache1 ignores a command while CR.EN is 0" },
  ]);
});

test("follows the MPU, whose default map makes the PSRAM write-through", () => {
  const { rig, board } = open();
  const MPU_CTRL = 0xe000_ed94;
  board.cpu.write32(MPU_CTRL, 0);
  board.cpu.write8(PSRAM + 64, 9);
  expect(rig.peek(PSRAM + 64, 1)).toEqual([9]);
});

test("counts only in the monitors that are on, until they are reset", () => {
  const { rig, board, dcache } = open();
  const counts = () =>
    Object.values(MONITORS).map(({ counter }) =>
      board.cpu.read32(rig.baseOf("dcache1") + counter.register.offset),
    );
  dcache.change("CR", { RHITMEN: 1, RMISSMEN: 1, WMISSMEN: 1 });
  for (const offset of [0, 16, 64]) board.cpu.read8(PSRAM + offset);
  for (const offset of [0, 80]) board.cpu.write8(PSRAM + offset, 1);
  expect(counts()).toEqual([2, 1, 0, 1]);
  dcache.change("CR", { RHITMRST: 1 });
  expect(counts()).toEqual([0, 1, 0, 1]);
});
