import { expect, test } from "vitest";
import { mimxrt685Evk } from "../index.js";
import { rig } from "../testing/rig.js";
import { OS_TIMER } from "./model.js";

const { EVTIMERL, EVTIMERH, MATCH_L, MATCH_H, OSEVENT_CTRL } = OS_TIMER;
const MICROSECOND = 1000;

function setUp() {
  const t = rig(mimxrt685Evk);
  const timer = t.block(0x4011_3000);
  timer.write(OSEVENT_CTRL, { INTENA: 1 });
  const match = (count) => {
    timer.write(MATCH_L, count ^ (count >> 1));
    timer.write(MATCH_H, 0);
  };
  return { ...t, timer, match };
}

test.each([
  [6, [0b101, 0]],
  [2 ** 32, [2 ** 31, 1]],
])("after %i microseconds the count is in Gray code", (count, words) => {
  const t = setUp();
  t.clock.advance(count * MICROSECOND);
  expect([EVTIMERL, EVTIMERH].map(t.timer.read)).toEqual(words);
});

test("the match interrupts until its flag is cleared", () => {
  const t = setUp();
  t.match(1000);
  t.clock.advance(999 * MICROSECOND);
  expect(t.interrupt(41)).toBe(false);
  t.clock.advance(2 * MICROSECOND);
  expect([t.interrupt(41), t.timer.read(OSEVENT_CTRL)]).toEqual([true, 0b011]);
  t.timer.write(OSEVENT_CTRL, 0b011);
  expect(t.interrupt(41)).toBe(false);
});

test("a match that has passed never comes", () => {
  const t = setUp();
  t.clock.advance(10 * MICROSECOND);
  t.match(5);
  expect([t.interrupt(41), t.clock.nextAlarm]).toEqual([false, Infinity]);
});

test("it counts the clock that is selected for it", () => {
  const t = setUp();
  t.match(32_768);
  t.board.cpu.write32(0x4002_1480, 1);
  expect(t.clock.nextAlarm).toBeCloseTo(1e9);
});
