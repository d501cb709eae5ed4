import { expect, test } from "vitest";
import { CardSlot } from "./card-slot.js";

const filled = (byte) => new Uint8Array(512).fill(byte);

function slotWith(size) {
  const [slot, offsets] = [new CardSlot(), []];
  const read = (offset, bytes) => {
    offsets.push(offset);
    bytes.fill(7);
  };
  slot.insert({ size, read });
  return { slot, offsets };
}

test("holds a blank card at first", () => {
  const slot = new CardSlot();
  expect([slot.blocks, slot.read(9)]).toEqual([2 ** 18, filled(0)]);
});

test("reads only the blocks that are asked for, and none past the image's end", () => {
  const { slot, offsets } = slotWith(2 ** 40);
  expect([slot.read(2 ** 31 - 1), slot.read(2 ** 31)]).toEqual([filled(7), filled(0)]);
  expect(offsets).toEqual([2 ** 40 - 512]);
});

test("lays writes and erases over the image in their order", () => {
  const { slot } = slotWith(4096);
  slot.write(1, filled(1));
  slot.erase(1, 3);
  slot.write(2, filled(2));
  expect([0, 1, 2, 3, 4].map((block) => slot.read(block)[0])).toEqual([7, 0, 2, 0, 7]);
});

test.each([
  [0, /is empty/],
  [1000, /blocks of 512 bytes, but this one has 1000/],
  [2 ** 42, /past an SD card's limit/],
])("refuses an image of %i bytes", (size, message) => {
  expect(() => slotWith(size)).toThrow(message);
});
