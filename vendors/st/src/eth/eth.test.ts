import { expect, test } from "vitest";
import { AXI_SRAM, DTCM, MICROSECOND, MILLISECOND, ramp, Rig } from "../testing/rig.js";
import { OWN, RDES3_GIVEN, RDES3_RETURNED, TDES2, TDES3 } from "./descriptors.js";
import { DMA, REGISTERS } from "./registers.js";

const [TX, RX, BUFFERS] = [AXI_SRAM, AXI_SRAM + 0x100, AXI_SRAM + 0x1000];
const INTERRUPT = 61;
const OWN_MAC = [2, 0, 0, 0, 0, 7];
const WHOLE = { FD: 1, LD: 1 };
const frameTo = (destination, size = 60) => [
  ...destination,
  2,
  9,
  9,
  9,
  9,
  9,
  0x88,
  0xb5,
  ...ramp(size - 14),
];

/** A MAC that is running, with two empty rings of four descriptors, on a silent network. */
function setUp({ MACCR = {}, ...registers } = {}, options = {}) {
  const rig = new Rig(undefined, options);
  const eth = rig.device("eth", Object.fromEntries(REGISTERS.map((register) => [register.name, register])));
  const port = rig.hardware.models.get("eth").ethernetPort;
  const sent = [];
  port.feed([]);
  port.onTransmit(({ bytes }) => sent.push([...bytes]));
  eth.write({
    ...{
      MACA0LR: 2,
      MACA0HR: 0x0700,
      DMACTDRLR: 3,
      DMACRDRLR: 3,
      DMACTDLAR: TX,
      DMACRDLAR: RX,
      DMACTDTPR: TX,
    },
    ...{ MACCR: { RE: 1, TE: 1, CST: 1, ...MACCR }, DMACTCR: { ST: 1 }, DMACRCR: { SR: 1, RBSZ: 128 } },
    ...{ DMACSR: 0xffff, ...registers },
  });
  const put = (address, ...words) => rig.poke(address, new Uint8Array(Uint32Array.from(words).buffer));
  return {
    ...{ rig, eth, port, sent, put },
    wordsAt: (address) => [...new Uint32Array(Uint8Array.from(rig.peek(address, 16)).buffer)],
    flags: () => Object.keys(DMA.DMACSR.fields).filter((flag) => eth.read("DMACSR", flag)),
    queue(address, bytes, fields = WHOLE, buffer = BUFFERS + 16 * (address - TX)) {
      rig.poke(buffer, bytes);
      put(address, buffer, 0, TDES2.encode({ B1L: bytes.length, IOC: 1 }), OWN + TDES3.encode(fields));
    },
    ring(tail) {
      eth.write({ DMACTDTPR: tail });
      rig.wait(MILLISECOND);
    },
    offer: (index, fields = { IOC: 1 }, buffer = BUFFERS + 0x100 * index) =>
      put(RX + 16 * index, buffer, 0, BUFFERS + 0x800, OWN + RDES3_GIVEN.encode({ BUF1V: 1, ...fields })),
    deliver(...frames) {
      port.feed(frames.map((bytes) => ({ bytes: Uint8Array.from(bytes) })));
      rig.wait(10 * MILLISECOND);
    },
  };
}

const returned = (PL, fields = WHOLE) => RDES3_RETURNED.encode({ PL, LT: fields.LD, ...fields });

test("sends nothing before the tail pointer is written, and hands the descriptor back in time", () => {
  const { rig, eth, queue, sent, wordsAt, flags } = setUp();
  queue(TX, ramp(100));
  rig.wait(MILLISECOND);
  eth.write({ DMACTDTPR: TX + 16 });
  expect([sent, wordsAt(TX)[3] >= OWN]).toEqual([[], true]);
  rig.wait(20 * MICROSECOND);
  expect([sent, wordsAt(TX)[3], flags()]).toEqual([[ramp(100)], TDES3.encode(WHOLE), ["TI", "TBU"]]);
});

test("stops at the tail pointer, and at a descriptor that is not its own", () => {
  const { eth, queue, ring, sent } = setUp();
  queue(TX, ramp(60));
  queue(TX + 16, ramp(61));
  ring(TX + 16);
  expect(sent).toEqual([ramp(60)]);
  ring(0);
  expect([sent.length, eth.read("DMACCATDR")]).toEqual([2, TX + 32]);
});

test("steps over the gap between descriptors, and wraps round", () => {
  const { eth, queue, ring, sent } = setUp({ DMACCR: { DSL: 2 } });
  for (const index of [0, 1, 2, 3]) queue(TX + 24 * index, ramp(60, index));
  ring(0);
  expect([sent.map(([first]) => first), eth.read("DMACCATDR")]).toEqual([[0, 1, 2, 3], TX]);
});

test("gathers a frame from both buffers of several descriptors, past one of context", () => {
  const { rig, put, queue, ring, sent } = setUp();
  rig.poke(BUFFERS, ramp(50));
  put(TX, 0, 0, 1460, OWN + TDES3.encode({ CTXT: 1 }));
  put(TX + 16, BUFFERS, BUFFERS + 40, TDES2.encode({ B1L: 40, B2L: 10 }), OWN + TDES3.encode({ FD: 1 }));
  queue(TX + 32, ramp(30, 51), { LD: 1 });
  ring(TX + 48);
  expect(sent).toEqual([ramp(80)]);
});

test.each([
  ["pads a short frame", 0, [...ramp(20), ...Array(40).fill(0)]],
  ["can leave it short", 1, ramp(20)],
  ["takes the last four bytes for the check sequence if it is to add none", 2, ramp(16)],
])("%s", (_, CPC, frame) => {
  const { queue, ring, sent } = setUp();
  queue(TX, ramp(20), { ...WHOLE, CPC });
  ring(TX + 16);
  expect(sent).toEqual([frame]);
});

test.each([
  [0, [0, 0]],
  [1, [0x66e2, 0]],
  [3, [0x66e2, 0xf7ff]],
])("inserts the checksums that CIC = %i asks for", (CIC, checksums) => {
  const { queue, ring, sent } = setUp();
  const ipv4 = [0x45, 0, 0, 28, 0, 0, 0, 0, 64, 1, 0, 0, 10, 0, 0, 0, 10, 0, 0, 0];
  queue(TX, [...ramp(12), 8, 0, ...ipv4, 8, 0, 0, 0, 0, 0, 0, 0], { ...WHOLE, CIC });
  ring(TX + 16);
  expect([24, 36].map((at) => sent[0][at] * 256 + sent[0][at + 1])).toEqual(checksums);
});

test("stores a frame, and overwrites its descriptor", () => {
  const { rig, offer, deliver, wordsAt, flags } = setUp();
  offer(0);
  deliver(frameTo(OWN_MAC, 70));
  expect(rig.peek(BUFFERS, 71)).toEqual([...frameTo(OWN_MAC, 70), 0]);
  expect([wordsAt(RX), flags()]).toEqual([[0, 0, 0, returned(70)], ["RI"]]);
});

test("keeps the check sequence unless it is told to strip it", () => {
  const { rig, offer, deliver, wordsAt } = setUp({ MACCR: { CST: 0 } });
  offer(0);
  deliver(frameTo(OWN_MAC));
  expect([wordsAt(RX)[3], rig.peek(BUFFERS + 60, 4)]).toEqual([returned(64), [53, 77, 142, 246]]);
});

test("spreads a long frame over buffers and descriptors, with the length so far in each", () => {
  const { rig, offer, deliver, wordsAt } = setUp();
  offer(0, { BUF2V: 1 });
  offer(1);
  const frame = frameTo(OWN_MAC, 300);
  deliver(frame);
  expect([wordsAt(RX)[3], wordsAt(RX + 16)[3]]).toEqual([returned(256, { FD: 1 }), returned(300, { LD: 1 })]);
  expect([
    ...rig.peek(BUFFERS, 128),
    ...rig.peek(BUFFERS + 0x800, 128),
    ...rig.peek(BUFFERS + 0x100, 44),
  ]).toEqual(frame);
});

test("keeps a frame while it has no descriptor, until the tail pointer is written", () => {
  const { eth, offer, deliver, wordsAt, flags } = setUp();
  deliver(frameTo(OWN_MAC));
  offer(0, {});
  expect([flags(), eth.read("DMADSR", "RPS")]).toEqual([["RBU"], 4]);
  eth.write({ DMACSR: { RBU: 1 }, DMACRDTPR: 0 });
  expect([wordsAt(RX)[3], flags()]).toEqual([returned(60), []]);
});

test("does not use the receive descriptor that the tail pointer is at", () => {
  const { offer, deliver, wordsAt } = setUp({ DMACRDTPR: RX + 16 });
  offer(0);
  offer(1);
  deliver(frameTo(OWN_MAC), frameTo(OWN_MAC));
  expect([RX, RX + 16].map((address) => wordsAt(address)[3] >= OWN)).toEqual([false, true]);
});

test("reads only the last word of a descriptor that software owns", () => {
  const { rig, deliver } = setUp();
  const reads = [];
  rig.hardware.activity.observe({ access: ({ address, size }) => reads.push([address, size]) });
  deliver(frameTo(OWN_MAC));
  expect(reads).toEqual([[RX + 12, 4]]);
});

const [BROADCAST, MULTICAST, OTHER] = [Array(6).fill(0xff), [1, 0, 0x5e, 0, 0, 1], [4, 0, 0, 0, 0, 0]];
test.each([
  ["its own and broadcast frames", {}, 2],
  ["no broadcast with DBF", { MACPFR: { DBF: 1 } }, 1],
  ["multicast with PM", { MACPFR: { PM: 1 } }, 3],
  ["a second address that is enabled", { MACA1LR: 4, MACA1HR: { AE: 1 } }, 3],
  ["all when it is promiscuous", { MACPFR: { PR: 1 } }, 4],
])("takes %s", (_, registers, count) => {
  const { port, deliver } = setUp(registers);
  deliver(...[OWN_MAC, BROADCAST, MULTICAST, OTHER].map((address) => frameTo(address)));
  expect(port.undelivered.filtered).toBe(4 - count);
});

test("receives what it sends in loop-back", () => {
  const { rig, offer, queue, ring, sent } = setUp({ MACCR: { LM: 1 } });
  offer(0, {}, BUFFERS + 0x400);
  queue(TX, frameTo(OWN_MAC));
  ring(TX + 16);
  expect([rig.peek(BUFFERS + 0x400, 60), sent]).toEqual([frameTo(OWN_MAC), []]);
});

test("interrupts through the summary flag, which stays until it is cleared too", () => {
  const { rig, eth, queue, ring } = setUp({ DMACIER: DMA.DMACSR.encode({ TI: 1, NIS: 1 }) });
  queue(TX, ramp(60));
  ring(TX + 16);
  eth.write({ DMACSR: { TI: 1 } });
  expect(rig.isRaised(INTERRUPT)).toBe(true);
  eth.write({ DMACSR: { NIS: 1 } });
  expect(rig.isRaised(INTERRUPT)).toBe(false);
});

test("stops for good at a descriptor in DTCM, until it is reset", () => {
  const { rig, eth, ring, flags } = setUp({ DMACTDLAR: DTCM, DMACTDTPR: DTCM });
  ring(DTCM + 16);
  ring(DTCM + 32);
  expect([flags(), eth.read("DMACSR", "TEB")]).toEqual([["TPS", "FBE", "TEB"], 7]);
  expect(rig.diagnostics).toMatchObject([{ kind: "bus-fault", master: "eth" }]);
  eth.write({ DMAMR: { SWR: 1 } });
  expect([eth.read("DMAMR"), eth.read("DMAMR"), eth.read("DMACTDLAR"), flags()]).toEqual([1, 0, 0, []]);
});

test("says that it was a buffer's write that failed", () => {
  const { eth, offer, deliver } = setUp();
  offer(0, {}, DTCM);
  deliver(frameTo(OWN_MAC));
  expect([eth.read("DMACSR", "FBE"), eth.read("DMACSR", "REB")]).toEqual([1, 4]);
});

test("has a PHY that knows its address, ends its reset and has the link up", () => {
  const { eth } = setUp();
  const read = (RDA) => {
    eth.write({ MACMDIOAR: { PA: 5, RDA, MOC: 3, MB: 1 } });
    expect([eth.read("MACMDIOAR", "MB"), eth.read("MACMDIOAR", "MB")]).toEqual([1, 0]);
    return eth.read("MACMDIODR");
  };
  eth.write({ MACMDIODR: 0x8000, MACMDIOAR: { RDA: 0, MOC: 1, MB: 1 } });
  expect([read(18), read(0) & 0x9000, read(1) & 0x24, read(31)]).toEqual([5, 0x1000, 0x24, 0x1018]);
});

test("where no time passes, sends and receives at once", () => {
  const { eth, port, queue, offer, sent, wordsAt } = setUp({}, { timed: false });
  queue(TX, ramp(60));
  eth.write({ DMACTDTPR: TX + 16 });
  offer(0);
  port.feed([{ bytes: Uint8Array.from(frameTo(OWN_MAC)) }]);
  expect([sent, wordsAt(RX)[3]]).toEqual([[ramp(60)], returned(60)]);
});
