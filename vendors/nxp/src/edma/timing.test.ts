import { expect, test } from "vitest";
import { CHANNEL_REGISTERS, MCR } from "../pit/registers.js";
import { counting, EDMA, rig, startEdma, tcdOf, writeTcd } from "../testing/rig.js";
import { CONTROL, HRS, TCD } from "./registers.js";

const [FROM, TO, LIST] = [0x2000_0000, 0x2000_1000, 0x2000_2000];
const COPY = { SADDR: FROM, DADDR: TO, SOFF: 1, DOFF: 1 };
const ALWAYS = { A_ON: 1 };
const { SERQ, CERQ, CINT, SEEI, CERR, ES, SSRT } = CONTROL;
const { DONE, ACTIVE } = TCD.CSR.fields;

function setUp(options) {
  const made = rig(undefined, options);
  made.board.cpu.write(FROM, counting(64));
  const accesses = [];
  made.board.hardware.activity.observe({
    access: ({ master, kind, size }) => master.name === "dma" && accesses.push(`${kind} ${size}`),
  });
  return { ...made, accesses, engine: made.block(EDMA), tcd: made.block(tcdOf(17)) };
}

test("the first item moves at once, and the rest later in one access", () => {
  const t = setUp();
  startEdma(t, 17, ALWAYS, 64, COPY);
  expect([t.bytesAt(TO, 2), t.tcd.read(ACTIVE), t.interrupt(1)]).toEqual([[1, 0], 1, false]);
  expect(t.transfers).toMatchObject([
    { reads: [{ base: FROM, size: 64 }], writes: [{ base: TO, size: 64 }], circular: false, hasEnded: false },
  ]);
  t.clock.advance(1e4);
  expect([t.bytesAt(TO, 64), t.tcd.read(DONE), t.interrupt(1)]).toEqual([counting(64), 1, true]);
  expect(t.accesses).toEqual(["read 1", "write 1", "read 63", "write 63"]);
  t.engine.write(CINT, 17);
  expect([t.interrupt(1), t.transfers[0].hasEnded, t.diagnostics]).toEqual([false, true, []]);
});

test("where no time passes, a byte-wide copy is one read and one write", () => {
  const t = setUp({ timed: false });
  startEdma(t, 17, ALWAYS, 64, COPY);
  expect(t.accesses).toEqual(["read 64", "write 64"]);
});

test("a copy onto its own source reads what it has just written", () => {
  const t = setUp({ timed: false });
  startEdma(t, 17, ALWAYS, 3, { ...COPY, DADDR: FROM + 1 });
  expect(t.bytesAt(FROM, 5)).toEqual([1, 1, 1, 1, 5]);
});

test("a started minor loop is a transfer of its own", () => {
  const t = setUp();
  writeTcd(t, tcdOf(17), 2, { ...COPY, NBYTES: 32 });
  t.engine.write(SSRT, 17);
  t.clock.advance(1e4);
  expect(t.transfers).toMatchObject([{ writes: [{ base: TO, size: 32 }], hasEnded: true }]);
  expect(t.bytesAt(TO + 31, 2)).toEqual([32, 0]);
});

test("a channel whose requests are disabled stops where it is, and goes on from there", () => {
  const t = setUp();
  startEdma(t, 17, ALWAYS, 64, COPY);
  t.clock.advance(t.clock.nextAlarm / 2 - 1);
  t.engine.write(CERQ, 17);
  t.clock.advance(1e4);
  expect([t.tcd.read(TCD.CITER), t.bytesAt(TO + 31, 2)]).toEqual([32, [32, 0]]);
  t.engine.write(SERQ, 17);
  t.clock.advance(1e4);
  expect(t.bytesAt(TO, 64)).toEqual(counting(64));
});

test("the half-way interrupt comes with half of the bytes", () => {
  const t = setUp();
  startEdma(t, 17, ALWAYS, 64, { ...COPY, CSR: { INTHALF: 1, DREQ: 1 } });
  t.clock.advance(t.clock.nextAlarm);
  expect([t.interrupt(1), t.tcd.read(DONE), t.bytesAt(TO + 31, 3)]).toEqual([true, 0, [32, 33, 0]]);
});

test.each([true, false])("a channel that is never requested has begun a transfer (timed: %s)", (timed) => {
  const t = setUp({ timed });
  startEdma(t, 17, { SOURCE: 19 }, 4, COPY);
  t.clock.advance(1e6);
  expect(t.transfers).toMatchObject([{ name: "channel 17 of edma", hasRun: false, mayStayIdle: false }]);
});

test("each pulse of a request runs one minor loop, round and round", () => {
  const t = setUp();
  const request = t.signals.request("dmamux", 19).output();
  startEdma(t, 17, { SOURCE: 19 }, 2, { ...COPY, DLAST_SGA: -2, CSR: 0 });
  // As a peripheral does, it takes its request back when it is served.
  t.board.hardware.activity.observe({ access: ({ master }) => master.name === "dma" && request.set(false) });
  for (let pulses = 0; pulses < 5; pulses++) request.set(true);
  expect([t.bytesAt(TO, 3), t.engine.read(HRS)]).toEqual([[5, 4, 0], 0]);
  expect(t.transfers).toMatchObject([{ circular: true, hasEnded: false }]);
});

test.each([
  ["a list", { DREQ: 1 }, false],
  ["a ring", { ESG: 1 }, true],
])("%s of descriptors is a transfer for each", (_, CSR, circular) => {
  const t = setUp();
  writeTcd(t, LIST, 2, { ...COPY, SADDR: FROM + 8, DADDR: TO + 2, DLAST_SGA: LIST, CSR });
  startEdma(t, 17, ALWAYS, 2, { ...COPY, DLAST_SGA: LIST, CSR: { ESG: 1 } });
  t.clock.advance(1e6);
  expect(t.bytesAt(TO, 4)).toEqual([1, 2, 9, 10]);
  expect(t.transfers.slice(0, 2)).toMatchObject([{ circular }, { circular, writes: [{ base: TO + 2 }] }]);
  // A ring that nothing paces rests between laps.
  expect(t.transfers.length).toBeLessThan(15);
});

test("a bus error is a finding, sets the flag and raises the error interrupt", () => {
  const t = setUp();
  t.engine.write(SEEI, 17);
  startEdma(t, 17, ALWAYS, 4, { ...COPY, DADDR: 0x2002_0000 - 2 });
  t.clock.advance(1e4);
  expect(t.diagnostics).toMatchObject([{ kind: "bus-fault", address: 0x2002_0000 }]);
  expect([t.engine.read(ES), t.interrupt(16)]).toEqual([ES.encode({ DBE: 1, ERRCHN: 17, VLD: 1 }), true]);
  t.engine.write(CERQ, 17);
  t.engine.write(CERR, 17);
  expect(t.interrupt(16)).toBe(false);
});

test("the PIT paces a channel that it triggers", () => {
  const t = setUp();
  const [pit, { LDVAL, TCTRL, TFLG }] = [t.block(0x4008_4000), CHANNEL_REGISTERS[2]];
  startEdma(t, 2, { ...ALWAYS, TRIG: 1 }, 8, COPY);
  pit.write(MCR, 0);
  pit.write(LDVAL, 99e3 - 1); // A millisecond of the 99 MHz that the boot ROM leaves.
  pit.write(TCTRL, { TEN: 1, TIE: 1 });
  t.clock.advance(3.5e6);
  expect([t.bytesAt(TO, 4), t.interrupt(122)]).toEqual([[1, 2, 3, 0], true]);
  pit.write(TFLG, 1);
  expect(t.interrupt(122)).toBe(false);
});

test("priorities read back with no warning", () => {
  const t = setUp();
  t.board.cpu.write8(EDMA + 0x103, 0xc0);
  expect([t.board.cpu.read32(EDMA + 0x100), t.diagnostics]).toEqual([0xc001_0203, []]);
});
