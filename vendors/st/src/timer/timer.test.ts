import { describe, expect, test } from "vitest";
import { H7_CONTROL } from "../dac/registers.js";
import { DIRECTION } from "../dma/registers.js";
import { LPTIM } from "../lptim/registers.js";
import { AXI_SRAM, MICROSECOND, MILLISECOND, Rig } from "../testing/rig.js";
import { TIMER } from "./registers.js";

const [UPDATE, COMPARE_1] = [1, 2];
const WORDS_OUT = { DIR: DIRECTION.toPeripheral, PSIZE: 2, MSIZE: 2 };

/** It counts microseconds, and wraps every millisecond. */
function started(name, { CR1 = {}, ...registers } = {}, rig = new Rig()) {
  const timer = rig.device(name, TIMER);
  timer.write({ PSC: 63, ARR: 999, ...registers, CR1: { CEN: 1, ...CR1 } });
  return [rig, timer];
}

describe("a timer", () => {
  test.each([
    [{}, 250],
    [{ DIR: 1 }, 749],
    [{ CMS: 1 }, 748],
  ])("with %o counts %i after 1.25 ms", (CR1, count) => {
    const [rig, timer] = started("tim3", { CR1 });
    rig.wait(1.25 * MILLISECOND);
    expect(timer.read("CNT")).toBe(count);
  });

  test("interrupts at its update, until a 0 is written to the flag", () => {
    const [rig, timer] = started("tim6", { DIER: UPDATE });
    rig.wait(999 * MICROSECOND);
    expect(rig.isRaised(54)).toBe(false);
    rig.wait(2 * MICROSECOND);
    timer.write({ SR: 0xffff });
    expect([rig.isRaised(54), timer.read("SR")]).toEqual([true, UPDATE]);
    timer.write({ SR: 0 });
    expect(rig.isRaised(54)).toBe(false);
  });

  test("of the advanced kind has its own interrupt for a compare match, and counts repetitions", () => {
    const [rig] = started("tim1", { DIER: UPDATE | COMPARE_1, CCR1: 300, RCR: 1 });
    const after = (time) => (rig.wait(time), [rig.isRaised(27), rig.isRaised(25)]);
    expect([after(299 * MICROSECOND), after(MILLISECOND), after(MILLISECOND)]).toEqual([
      [false, false],
      [true, false],
      [true, true],
    ]);
  });

  test("stops at its update in one-pulse mode", () => {
    const [rig, timer] = started("tim2", { CR1: { OPM: 1 } });
    rig.wait(2.5 * MILLISECOND);
    expect([timer.read("CR1", "CEN"), timer.read("CNT")]).toEqual([0, 0]);
  });

  test("is restarted by UG, which sets no flag with URS", () => {
    const [rig, timer] = started("tim6", { CR1: { URS: 1 } });
    rig.wait(500 * MICROSECOND);
    timer.write({ EGR: UPDATE });
    expect([timer.read("SR"), timer.read("CNT")]).toEqual([0, 0]);
  });

  test("sets no alarm while nobody listens, and still has its flags when it is read", () => {
    const [rig, timer] = started("tim6");
    expect(rig.hardware.clock.nextAlarm).toBe(Infinity);
    rig.wait(1000 * MILLISECOND);
    expect(timer.read("SR")).toBe(UPDATE);
  });

  test("takes a burst from DMA into the registers that DCR names", () => {
    const [rig, timer] = started("tim2", { DCR: { DBA: TIMER.CCR1.offset / 4, DBL: 1 }, DIER: UPDATE << 8 });
    rig.poke(AXI_SRAM, [5, 0, 0, 0, 6, 0, 0, 0, 7, 0, 0, 0]);
    const stream = rig.startStream(0, 22, { PAR: timer.addressOf("DMAR"), NDTR: 3, CR: WORDS_OUT });
    rig.wait(1.5 * MILLISECOND);
    expect([stream.read("NDTR"), timer.read("CCR1"), timer.read("CCR2")]).toEqual([1, 5, 6]);
  });

  test("takes a whole buffer from DMA at once where no time passes", () => {
    const [rig, timer] = started("tim2", { DIER: COMPARE_1 << 8 }, new Rig(undefined, { timed: false }));
    expect(
      rig.startStream(0, 18, { PAR: timer.addressOf("CCR1"), NDTR: 50, CR: WORDS_OUT }).read("NDTR"),
    ).toBe(0);
  });

  test("paces the DAC", () => {
    const [rig] = started("tim6");
    const dac = rig.device("dac1", { CR: H7_CONTROL.register });
    const stream = rig.startStream(0, 68, { PAR: dac.addressOf("CR") + 0x14, NDTR: 10, CR: WORDS_OUT });
    dac.write({ CR: { EN2: 1, TEN2: 1, TSEL2: 5, DMAEN2: 1 } });
    rig.wait(4.5 * MILLISECOND);
    expect(stream.read("NDTR")).toBe(6);
  });
});

test("a low-power timer acknowledges ARR, and interrupts when it gets there", () => {
  const rig = new Rig();
  const timer = rig.device("lptim1", LPTIM);
  timer.write({
    CFGR: { PRESC: 6 },
    IER: LPTIM.ISR.fields.ARRM.mask,
    ARR: 1000,
    CR: { ENABLE: 1, CNTSTRT: 1 },
  });
  rig.wait(999 * MICROSECOND);
  expect([timer.read("ISR", "ARROK"), timer.read("CNT"), rig.isRaised(93)]).toEqual([1, 999, false]);
  rig.wait(2 * MICROSECOND);
  expect(rig.isRaised(93)).toBe(true);
});
