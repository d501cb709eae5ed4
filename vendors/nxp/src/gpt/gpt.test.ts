import { expect, test } from "vitest";
import { rig } from "../testing/rig.js";
import { GPT } from "./registers.js";

const { CR, PR, SR, IR, OCR1, OCR2, CNT } = GPT;
const CRYSTAL = { EN: 1, CLKSRC: 5 };

function setUp() {
  const made = rig();
  const timer = made.block(0x401e_c000);
  timer.write(PR, { PRESCALER: 23 });
  return { ...made, timer };
}

test("in restart mode the first compare sets the period, and the second fires on the way", () => {
  const { timer, clock, interrupt } = setUp();
  timer.write(OCR1, 99);
  timer.write(OCR2, 9);
  timer.write(IR, 1);
  timer.write(CR, CRYSTAL);
  clock.advance(99e3);
  expect([timer.read(CNT), timer.read(SR), interrupt(100)]).toEqual([99, 0b10, false]);
  clock.advance(6e3);
  expect([timer.read(CNT), interrupt(100)]).toEqual([5, true]);
  timer.write(SR, 1);
  expect(interrupt(100)).toBe(false);
});

test("a free-running count rolls over, and a software reset stops it", () => {
  const { timer, clock } = setUp();
  timer.write(CR, { ...CRYSTAL, FRR: 1 });
  clock.advance((2 ** 32 + 7) * 1e3);
  expect([timer.read(CNT), timer.read(SR.fields.ROV)]).toEqual([7, 1]);
  timer.write(CR, { SWR: 1 });
  clock.advance(1e6);
  expect([timer.read(CR), timer.read(CNT)]).toEqual([0, 0]);
});

test("a read of the count sets an alarm for its next tick, for a loop that waits on it", () => {
  const { timer, clock } = setUp();
  timer.write(CR, CRYSTAL);
  timer.read(CNT);
  expect(clock.nextAlarm).toBeCloseTo(1e3);
});
