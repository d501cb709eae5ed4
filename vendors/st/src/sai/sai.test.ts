import { expect, test } from "vitest";
import { DIRECTION } from "../dma/registers.js";
import { MILLISECOND, Rig } from "../testing/rig.js";
import { BLOCK, BLOCK_STRIDE, FIFO_DEPTH, FIRST_BLOCK, SYNCHRONOUS } from "./registers.js";

const STEREO = { NBSLOT: 1, SLOTEN: 3 };

test("a transmitter fills its FIFO before it is enabled, as ST's driver expects", () => {
  const rig = new Rig();
  const block = rig.device("sai1", BLOCK, FIRST_BLOCK);
  const stream = rig.startStream(0, 87, {
    PAR: block.addressOf("DR"),
    NDTR: 100,
    CR: { DIR: DIRECTION.toPeripheral },
  });
  block.write({ CR1: { DMAEN: 1 } });
  rig.wait(MILLISECOND);
  expect([block.read("SR", "FLVL"), stream.read("NDTR")]).toEqual([5, 100 - FIFO_DEPTH]);
});

test("a synchronous receiver takes a sample for each slot at the other block's rate", () => {
  const rig = new Rig();
  // 64 MHz / 25 / 256 is 10,000 frames a second.
  rig.device("sai1", BLOCK, FIRST_BLOCK).write({ CR1: { MCKDIV: 25 } });
  const block = rig.device("sai1", BLOCK, FIRST_BLOCK + BLOCK_STRIDE);
  const stream = rig.startStream(0, 88, { PAR: block.addressOf("DR"), NDTR: 100 });
  // The kernel clock is `per`, which is the internal oscillator.
  rig.board.cpu.write32(rig.baseOf("rcc") + 0x50, 4);
  block.write({ SLOTR: STEREO, CR1: { RECEIVER: 1, SLAVE: 1, SYNCEN: SYNCHRONOUS, DMAEN: 1, SAIEN: 1 } });
  rig.wait(1.01 * MILLISECOND);
  expect(stream.read("NDTR")).toBe(80);
});
