import { expect, test } from "vitest";
import { TCD } from "../edma/registers.js";
import { rig, startEdma, tcdOf } from "../testing/rig.js";
import { DR, HALF_SIZE, SAI } from "./registers.js";

const [SAI1, BUFFER] = [0x4038_4000, 0x2000_0000];
const WORDS = { ATTR: { SSIZE: 2, DSIZE: 2 }, NBYTES: 4 };
/** In nanoseconds, with two words in each frame. */
const WORD_TIME = 1e9 / 96_000;

function start(t, base, control) {
  const half = t.block(base);
  half.write(SAI.CR1, 3);
  half.write(SAI.CR3, { LINES: 1 });
  half.write(SAI.CR4, { FRSZ: 1 });
  half.write(SAI.CSR, { ...control, ENABLE: 1 });
  return half;
}

function send(t, count, values) {
  startEdma(t, 0, { SOURCE: 20 }, count, {
    ...WORDS,
    SADDR: BUFFER,
    SOFF: 4,
    DADDR: SAI1 + DR[0].offset,
    ...values,
  });
  start(t, SAI1, { REQUEST_ENABLES: 1 });
}

test("the transmitter asks for words until it is past its watermark, and then for each that leaves", () => {
  const t = rig();
  send(t, 100);
  const left = () => t.block(tcdOf(0)).read(TCD.CITER);
  expect(left()).toBe(96);
  t.clock.advance(10.5 * WORD_TIME);
  expect(left()).toBe(86);
});

test("where no time passes, a ring is sent once", () => {
  const t = rig(undefined, { timed: false });
  send(t, 100, { SLAST: -400, CSR: { INTMAJOR: 1 } });
  expect([t.interrupt(0), t.transfers]).toMatchObject([true, [{ circular: true, hasRun: true }]]);
});

test("the receiver interrupts once it is past its watermark, and has a ramp", () => {
  const t = rig();
  const receiver = start(t, SAI1 + HALF_SIZE, { INTERRUPT_ENABLES: 1 });
  t.clock.advance(3.5 * WORD_TIME);
  expect(t.interrupt(56)).toBe(false);
  t.clock.advance(WORD_TIME);
  expect([t.interrupt(56), receiver.read(DR[0]), receiver.read(DR[0])]).toEqual([true, 0x1_0001, 0x2_0002]);
  expect(t.interrupt(56)).toBe(false);
});

test("a receiver that nobody reads comes to rest", () => {
  const t = rig();
  start(t, SAI1 + HALF_SIZE, {});
  t.clock.advance(1e6);
  expect(t.clock.nextAlarm).toBe(Infinity);
});
