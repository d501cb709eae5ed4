import { expect, test } from "vitest";
import { bU585iIot02a } from "../index.js";
import { Rig } from "../testing/rig.js";
import { ICACHE, REGIONS } from "./registers.js";

const [FLASH, PSRAM] = [0x0800_0000, 0x9000_0000];

function open() {
  const rig = new Rig(bU585iIot02a, { timed: false });
  rig.board.cpu.read8(FLASH);
  return { rig, board: rig.board, icache: rig.device("icache", { ...ICACHE, CRR0: REGIONS[0] }) };
}

test("holds data too, so flash that is programmed reads stale until an invalidate", () => {
  const { rig, board, icache } = open();
  rig.poke(FLASH, [7]);
  expect(board.cpu.read8(FLASH)).toBe(0);
  icache.change("CR", { CACHEINV: 1 });
  expect([icache.read("SR"), icache.read("SR"), board.cpu.read8(FLASH)]).toEqual([1, 2, 7]);
});

test("lets a write pass its line by, and sets ERRF", () => {
  const { rig, board, icache } = open();
  board.cpu.write8(FLASH, 7);
  expect([rig.peek(FLASH, 1), board.cpu.read8(FLASH), icache.read("SR", "ERRF")]).toEqual([[7], 0, 1]);
});

test("empties when it is switched off", () => {
  const { rig, icache } = open();
  icache.change("CR", { EN: 0 });
  expect(rig.hardware.cache("icache").lines()).toEqual([]);
});

test("becomes direct-mapped only while it is off", () => {
  const { rig, board, icache } = open();
  icache.change("CR", { WAYSEL: 0 });
  expect(board.cache("icache").getInfo()).toMatchObject({ ways: 2, sets: 256 });
  icache.change("CR", { EN: 0 });
  icache.change("CR", { WAYSEL: 0 });
  for (const shape of [board.cache("icache").getInfo(), rig.hardware.cache("icache")])
    expect([shape.ways, shape.sets]).toEqual([1, 512]);
});

test("remaps external memory past the DCACHE, and tags it by the mapped address", () => {
  const { rig, board, icache } = open();
  icache.write({ CRR0: { BASEADDR: 0x1000_0000 >> 21, REMAPADDR: PSRAM >>> 21, RSIZE: 1, REN: 1 } });
  rig.poke(PSRAM, [5]);
  board.cpu.write8(PSRAM, 6);
  expect(board.cpu.read8(0x1000_0000)).toBe(5);
  expect(rig.hardware.cache("icache").lineAt(PSRAM)).toBeDefined();
  expect(board.cpu.routeAt(0x1020_0000).target).toBe("fault");
});
