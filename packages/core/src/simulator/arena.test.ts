import { expect, test } from "vitest";
import { Arena } from "./arena.js";
import { SparseMemory } from "./memory.js";

test("a page keeps its bytes when it moves into an arena, and stays where it is once that is full", () => {
  const [memory, arena, bytes] = [new SparseMemory(0xff), new Arena(), new Uint8Array(3)];
  memory.write(0x10_0001, Uint8Array.of(7), 0, 1);
  const place = memory.placeIn(arena, 0x10_0001);
  expect([arena.view.getUint8(place), memory.placeIn(arena, 0x10_0002)]).toEqual([7, place + 1]);
  expect(arena.view.getUint8(memory.placeIn(arena, 0x20_0000))).toBe(0xff);

  arena.view.setUint8(place + 1, 8);
  while (arena.take(1024));
  expect(memory.placeIn(arena, 0x30_0000)).toBe(-1);
  memory.read(0x10_0000, bytes, 0, 3);
  expect([...bytes]).toEqual([0xff, 7, 8]);
});
