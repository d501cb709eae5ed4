// What the DMAC does while firmware runs: time, interrupts and peripheral triggers.
import { expect, test } from "vitest";
import { same54Xpro } from "../index.js";
import { SERCOM } from "../sercom/registers.js";
import { counting, rig } from "../testing/rig.js";
import { CHANNEL, CONTROL, DESCRIPTOR } from "./registers.js";

const [DMAC, SERCOM2] = [0x4100_a000, 0x4101_2000];
const [FROM, TO, TABLE, WRITE_BACK] = [0x2000_0000, 0x2000_1000, 0x2000_2000, 0x2000_3000];
const INTERRUPTS = [31, 32, 33, 34, 35];
const DATA = SERCOM2 + SERCOM.DATA.offset;
const SEND = { BTCTRL: { VALID: 1, SRCINC: 1 }, DSTADDR: DATA };
const RECEIVE = { BTCTRL: { VALID: 1, DSTINC: 1 }, SRCADDR: DATA };

function setUp(options) {
  const set = rig(same54Xpro, options);
  const control = set.at(DMAC, CONTROL);
  set.cpu.write(FROM, counting(8));
  control.set({ BASEADDR: TABLE, WRBADDR: WRITE_BACK, CTRL: 0x0f02 });
  const describe = (address, changes) => {
    const copy = { BTCTRL: { VALID: 1, SRCINC: 1, DSTINC: 1 }, BTCNT: 8, SRCADDR: FROM + 8, DSTADDR: TO + 8 };
    set.at(address, DESCRIPTOR).set({ ...copy, ...changes });
  };
  /** Enables a channel, and triggers it unless a peripheral does. */
  const start = (number, TRIGSRC = 0, changes = {}) => {
    const channel = set.at(DMAC + 0x40 + 16 * number, CHANNEL);
    describe(TABLE + 16 * number, changes);
    channel.set({ CHINTENSET: { TCMPL: 1 }, CHCTRLA: { ENABLE: 1, TRIGSRC, TRIGACT: TRIGSRC ? 2 : 3 } });
    if (!TRIGSRC) control.set({ SWTRIGCTRL: 2 ** number });
    return channel;
  };
  return { ...set, control, describe, start, received: () => set.bytesAt(TO, 8) };
}

test("the first beat moves at once, and the channel is busy until the rest have", () => {
  const { start, control, received, wait, transfers } = setUp();
  const channel = start(0);
  expect([received().slice(0, 2), control.get("BUSYCH"), control.get("BUSYCH")]).toEqual([[1, 0], 1, 1]);
  wait(1);
  expect([received(), control.get("BUSYCH"), channel.get("CHINTFLAG", "TCMPL")]).toEqual([counting(8), 0, 1]);
  expect(transfers).toMatchObject([{ reads: [{ base: FROM, size: 8 }], writes: [{ base: TO, size: 8 }] }]);
});

test.each([
  [0, 31],
  [3, 34],
  [4, 35],
  [31, 35],
])("channel %i raises interrupt %i until INTPEND is written back", (number, interrupt) => {
  const { start, control, raised, wait } = setUp();
  start(number);
  wait(1);
  expect([raised(...INTERRUPTS), control.get("INTPEND", "ID")]).toEqual([[interrupt], number]);
  control.set({ INTPEND: control.get("INTPEND") });
  expect(raised(...INTERRUPTS)).toEqual([]);
});

test("ACTIVE counts the beats down, and a channel that is disabled writes back how many are left", () => {
  const { start, control, clock, at } = setUp();
  const channel = start(1);
  clock.advance(45);
  expect(control.get("ACTIVE")).toBe(CONTROL.ACTIVE.encode({ ID: 1, ABUSY: 1, BTCNT: 5 }));
  channel.set({ CHCTRLA: 0 });
  expect([at(WRITE_BACK + 16, DESCRIPTOR).get("BTCNT"), channel.get("CHINTFLAG")]).toEqual([5, 0]);
});

test("a SERCOM's triggers fill a buffer from its receiver", () => {
  const { start, at, wait, received } = setUp();
  at(SERCOM2, SERCOM).set({ CTRLB: { RXEN: 1 }, CTRLA: { MODE: 1, ENABLE: 1 } });
  start(0, 8, RECEIVE);
  wait(1000);
  expect(received()).toEqual(counting(8));
});

test.each([true, false])("two channels take turns, so that an SPI loses nothing (timed: %s)", (timed) => {
  const { start, at, wait, received } = setUp({ timed });
  at(SERCOM2, SERCOM).set({ CTRLB: { RXEN: 1 }, CTRLA: { MODE: 3, ENABLE: 1 } });
  start(1, 8, RECEIVE);
  start(0, 9, SEND);
  wait(1000);
  expect(received()).toEqual(counting(8));
});

test("a ring that a peripheral paces goes round without a rest", () => {
  const { start, at, wait, received, transfers } = setUp();
  at(SERCOM2, SERCOM).set({ CTRLB: { RXEN: 1 }, CTRLA: { MODE: 1, ENABLE: 1 } });
  start(0, 8, { ...RECEIVE, DESCADDR: TABLE });
  wait(24.5 * 86.8);
  expect([received()[7], transfers[0].circular]).toEqual([24, true]);
});

test("where no time passes, a receiver's ring runs one lap", () => {
  const { start, at, received } = setUp({ timed: false });
  at(SERCOM2, SERCOM).set({ CTRLB: { RXEN: 1 }, CTRLA: { MODE: 1, ENABLE: 1 } });
  start(0, 8, { ...RECEIVE, DESCADDR: TABLE });
  expect(received()).toEqual(counting(8));
});

test("a receiver that is resumed after an invalid descriptor moves nothing until it has a byte", () => {
  const { start, describe, at, portOf, wait, received } = setUp();
  const sercom = at(SERCOM2, SERCOM);
  sercom.set({ CTRLB: { RXEN: 1 }, CTRLA: { MODE: 1, ENABLE: 1 } });
  portOf("sercom2").feed([1]);
  const channel = start(0, 8, { BTCTRL: 0 });
  wait(100);
  sercom.get("DATA");
  describe(TABLE, RECEIVE);
  channel.set({ CHCTRLB: { CMD: 2 } });
  portOf("sercom2").feed([2]);
  wait(100);
  expect(received()[0]).toBe(2);
});

test("a channel that is enabled and never triggered has not run", () => {
  const { start, wait, transfers } = setUp();
  start(0, 0x44);
  wait(1000);
  expect(transfers).toMatchObject([{ hasRun: false, mayStayIdle: false }]);
});

test("a descriptor outside SRAM warns", () => {
  const { start, describe, wait, diagnostics } = setUp();
  describe(0x4700_0000);
  start(0, 0, { DESCADDR: 0x4700_0000 });
  wait(1);
  expect(diagnostics).toMatchObject([
    { kind: "dma-error", message: expect.stringContaining("only from SRAM") },
  ]);
});
