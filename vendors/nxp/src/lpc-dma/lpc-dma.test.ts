import { expect, test } from "vitest";
import { mimxrt595Evk, mimxrt685Evk } from "../index.js";
import { lpcDmaOf } from "../testing/lpc-dma.js";
import { counting, rig } from "../testing/rig.js";
import { CHANNEL, CHANNEL_BITS, CONTROL } from "./registers.js";

const [FROM, TO, LIST] = [0x2010_0000, 0x2010_1000, 0x2010_2000];
const { ACTIVE, BUSY, INTA, INTB, ERRINT, ENABLESET, ENABLECLR, INTENCLR, SETVALID, SETTRIG, ABORT } =
  CHANNEL_BITS;
const { CFGVALID, XFERCOUNT } = CHANNEL.XFERCFG.fields;
const COPY = { from: FROM, to: TO };

function setUp(options, board = mimxrt685Evk) {
  const t = rig(board, options);
  t.board.cpu.write(FROM, counting(64));
  return { ...t, ...lpcDmaOf(t) };
}

test("the first item moves at once, and the interrupt comes with the last", () => {
  const t = setUp();
  t.start(0, 64, COPY);
  expect([t.bytesAt(TO, 2), t.has(ACTIVE, 0), t.has(BUSY, 0), t.interrupt(1)]).toEqual([
    [1, 0],
    true,
    true,
    false,
  ]);
  expect(t.transfers).toMatchObject([
    { name: "channel 0 of dma0", reads: [{ base: FROM, size: 64 }], writes: [{ base: TO, size: 64 }] },
  ]);
  t.clock.advance(1e6);
  expect([t.bytesAt(TO, 65), t.has(ACTIVE, 0), t.interrupt(1)]).toEqual([[...counting(64), 0], false, true]);
  expect([t.channel(0).read(CFGVALID), t.channel(0).read(XFERCOUNT)]).toEqual([0, 0x3ff]);
  t.command(INTA, 0);
  expect([t.interrupt(1), t.transfers[0].hasEnded, t.diagnostics]).toEqual([false, true, []]);
});

test("where no time passes, a copy ends within the write that starts it", () => {
  const t = setUp({ timed: false });
  t.start(0, 64, COPY);
  expect([t.bytesAt(TO, 64), t.has(INTA, 0)]).toEqual([counting(64), true]);
});

test.each([
  [mimxrt685Evk, 32],
  [mimxrt595Evk, 36],
])("the last channel is in the second word of each register (%#)", (board, number) => {
  const t = setUp({ timed: false }, board);
  t.start(number, 4, COPY);
  expect(INTA.map(t.engine.read)).toEqual([0, 1 << (number - 32)]);
});

test("a flag of a channel whose interrupt is off is set, and raises nothing", () => {
  const t = setUp();
  t.start(3, 4, COPY, { SETINTA: 0, SETINTB: 1 });
  t.command(INTENCLR, 3);
  t.clock.advance(1e6);
  expect([t.has(INTB, 3), t.interrupt(1), t.engine.read(CONTROL.INTSTAT)]).toEqual([true, false, 0]);
});

test("a channel waits for its trigger, which the end of a transfer takes away", () => {
  const t = setUp({ timed: false });
  t.start(0, 1, COPY);
  t.start(0, 2, { from: FROM + 8, to: TO }, { SWTRIG: 0 });
  expect([t.bytesAt(TO, 2), t.transfers.length]).toEqual([[1, 0], 1]);
  t.command(SETTRIG, 0);
  expect(t.bytesAt(TO, 2)).toEqual([9, 10]);
});

test("addresses are those of the last item, whatever the width and the increment", () => {
  const t = setUp({ timed: false });
  t.start(0, 3, { sourceEnd: FROM + 8, destinationEnd: TO + 4 }, { WIDTH: 1, SRCINC: 2 });
  expect(t.bytesAt(TO, 7)).toEqual([1, 2, 5, 6, 9, 10, 0]);
});

test("a side that wraps goes round the items of one burst", () => {
  const t = setUp({ timed: false });
  t.channel(0).write(CHANNEL.CFG, { BURSTPOWER: 1, SRCBURSTWRAP: 1 });
  t.start(0, 6, { sourceEnd: FROM + 1, to: TO });
  expect(t.bytesAt(TO, 6)).toEqual([1, 2, 1, 2, 1, 2]);
});

test("the count shows how far a copy has got, and a disabled channel stays there", () => {
  const t = setUp();
  t.start(0, 64, COPY);
  t.clock.advance(t.clock.nextAlarm / 2 + 1);
  expect(t.channel(0).read(XFERCOUNT)).toBe(30);
  t.command(ENABLECLR, 0);
  t.clock.advance(1e6);
  expect([t.bytesAt(TO + 32, 2), t.has(BUSY, 0), t.has(ACTIVE, 0)]).toEqual([[33, 0], false, true]);
  t.command(ENABLESET, 0);
  t.clock.advance(1e6);
  expect([t.bytesAt(TO, 64), t.transfers.length]).toEqual([counting(64), 1]);
});

test("an aborted transfer does not go on", () => {
  const t = setUp();
  t.start(0, 64, COPY);
  t.command(ABORT, 0);
  t.clock.advance(1e6);
  expect([t.bytesAt(TO, 2), t.has(ACTIVE, 0), t.interrupt(1)]).toEqual([[1, 0], false, false]);
});

test.each([
  ["a list", { SETINTB: 1 }, false],
  ["a ring", { SETINTB: 1, RELOAD: 1 }, true],
])("%s of descriptors is a transfer for each", (_, config, circular) => {
  const t = setUp();
  t.describe(LIST, 2, { from: FROM + 8, to: TO + 2, link: LIST }, config);
  t.start(0, 2, { ...COPY, link: LIST }, { RELOAD: 1 });
  t.clock.advance(1e6);
  expect([t.bytesAt(TO, 4), t.has(INTB, 0)]).toEqual([[1, 2, 9, 10], true]);
  expect(t.transfers.slice(0, 2)).toMatchObject([{ circular }, { circular, writes: [{ base: TO + 2 }] }]);
  // A ring that nothing paces rests between laps.
  expect(t.transfers.length).toBeLessThan(15);
});

test.each([
  ["has no trigger", { CLRTRIG: 1 }, {}, SETTRIG],
  ["is not valid", {}, { CFGVALID: 0 }, SETVALID],
])("a linked descriptor that %s waits for software", (_, first, second, register) => {
  const t = setUp({ timed: false });
  t.describe(LIST, 1, { from: FROM + 8, to: TO + 1 }, second);
  t.start(0, 1, { ...COPY, link: LIST }, { RELOAD: 1, ...first });
  expect(t.bytesAt(TO, 2)).toEqual([1, 0]);
  t.command(register, 0);
  expect(t.bytesAt(TO, 2)).toEqual([1, 9]);
});

test("a peripheral's request moves one item, and one that never comes leaves a transfer that has not run", () => {
  const t = setUp();
  const request = t.signals.request("lpc dma", 24).output();
  t.channel(24).write(CHANNEL.CFG, { PERIPHREQEN: 1 });
  t.start(24, 4, COPY);
  expect(t.transfers).toMatchObject([{ hasRun: false, mayStayIdle: false }]);
  // As a peripheral does, it takes its request back when it is served.
  t.board.hardware.activity.observe({ access: ({ master }) => master.name === "dma" && request.set(false) });
  for (let pulses = 0; pulses < 3; pulses++) request.set(true);
  expect(t.bytesAt(TO, 4)).toEqual([1, 2, 3, 0]);
});

test.each([
  [{}, [9, 10, 11, 12]],
  [{ TRIGBURST: 1, BURSTPOWER: 1 }, [9, 10, 0, 0]],
])("INPUTMUX leads the end of one channel to the trigger of another (%j)", (burst, bytes) => {
  const t = setUp({ timed: false });
  t.board.cpu.write32(0x4002_6304, 2);
  t.board.cpu.write32(0x4002_6200 + 4 * 5, 15);
  t.channel(5).write(CHANNEL.CFG, { HWTRIGEN: 1, ...burst });
  t.start(5, 4, { from: FROM + 8, to: TO + 1 }, { SWTRIG: 0 });
  expect(t.bytesAt(TO + 1, 1)).toEqual([0]);
  t.start(2, 1, COPY);
  expect(t.bytesAt(TO + 1, 4)).toEqual(bytes);
});

test.each([
  ["a bus error", { from: FROM, to: 0x2048_0000 - 2 }, {}, "bus-fault"],
  ["a link to nowhere", { ...COPY, link: 0x2048_0000 }, { RELOAD: 1 }, "bus-fault"],
  ["the reserved width", COPY, { WIDTH: 3 }, "dma-error"],
])("%s is a finding, and stops the channel with its error interrupt", (_, addresses, config, kind) => {
  const t = setUp();
  t.start(7, 4, addresses, { ...config, SETINTA: 0 });
  t.clock.advance(1e6);
  expect(t.diagnostics).toMatchObject([{ kind }]);
  expect([t.has(ERRINT, 7), t.has(ACTIVE, 7), t.interrupt(1)]).toEqual([true, false, true]);
});

test("the reset controller stops the engine and clears its registers", () => {
  const t = setUp();
  t.start(0, 64, COPY);
  t.board.cpu.write32(0x4002_0044, 1 << 23);
  t.clock.advance(1e6);
  expect([t.bytesAt(TO, 2), t.engine.read(CONTROL.SRAMBASE), t.transfers[0].hasEnded]).toEqual([
    [1, 0],
    0,
    true,
  ]);
});

test("its writes go through CACHE64, where an invalidate drops them", () => {
  const t = setUp({ timed: false }, mimxrt595Evk);
  t.start(0, 4, { from: FROM, to: 0x2800_0000 });
  expect(t.bytesAt(0x2800_0000, 4)).toEqual([1, 2, 3, 4]);
  t.board.cache("cache64_1").invalidateAll();
  expect(t.bytesAt(0x2800_0000, 4)).toEqual([0, 0, 0, 0]);
});
