import { expect, test } from "vitest";
import { AXI_SRAM, DTCM, MICROSECOND, MILLISECOND, ramp, Rig, SRAM4 } from "../testing/rig.js";
import { CHANNEL, CHANNEL_STRIDE, FIRST_CHANNEL, NODE_REGISTERS, TRIGGER_MODE } from "./registers.js";

const [FROM, TO, NODE] = [AXI_SRAM, SRAM4, AXI_SRAM + 0x1000];
const INTERRUPT = 122;
const WORDS = { SINC: 2, DINC: 2, SSIZE: 2, DSIZE: 2, SINCOS: 2, DINCOS: 2, TLEN: 15, SWRM: 1 };
const COPY = { CSAR: FROM, CDAR: TO, CBNDTR: 32 };

/** Channel 2, enabled for a copy of words. */
function setUp({ CTCR = {}, CCR = {}, ...registers } = {}, options = {}) {
  const rig = new Rig(undefined, options);
  rig.poke(FROM, ramp(256));
  const channel = rig.device("mdma", CHANNEL, FIRST_CHANNEL + 2 * CHANNEL_STRIDE);
  const control = { ...WORDS, TRGM: TRIGGER_MODE.list, ...CTCR };
  channel.write({ CTCR: control, ...COPY, ...registers, CCR: { ...CCR, EN: 1 } });
  const request = (time = MILLISECOND) => {
    channel.change("CCR", { SWRQ: 1 });
    rig.wait(time);
  };
  const putNode = (address, values) => {
    const words = new Uint32Array(10);
    const node = { CTCR: CHANNEL.CTCR.encode(control), ...values };
    for (const { name, offset } of NODE_REGISTERS)
      words[(offset - CHANNEL.CTCR.offset) / 4] = node[name] ?? 0;
    rig.poke(address, new Uint8Array(words.buffer));
  };
  const flags = (name = "CISR") =>
    Object.keys(CHANNEL[name].fields).filter((flag) => channel.read(name, flag));
  return { rig, channel, request, putNode, flags };
}

test("moves the first item at the request, and the rest in time", () => {
  const { rig, channel, request, flags } = setUp();
  request(0);
  expect([rig.peek(TO, 5), flags()]).toEqual([[1, 2, 3, 4, 0], ["CRQA"]]);
  rig.wait(MILLISECOND);
  expect(rig.peek(TO, 33)).toEqual([...ramp(32), 0]);
  expect([flags(), channel.read("CCR", "EN")]).toEqual([["CTCIF", "BRTIF", "BTIF", "TCIF"], 0]);
});

test.each([
  ["buffer", 16, ["TCIF"]],
  ["block", 32, ["BTIF", "TCIF"]],
  ["repeatedBlock", 64, ["BRTIF", "BTIF", "TCIF"]],
  ["list", 72, ["CTCIF", "BRTIF", "BTIF", "TCIF"]],
])("one request moves one %s", (mode, size, raised) => {
  const { rig, request, putNode, flags } = setUp({
    CTCR: { TRGM: TRIGGER_MODE[mode] },
    CBNDTR: { BNDT: 32, BRC: 1 },
    CLAR: NODE,
  });
  putNode(NODE, { CSAR: FROM + 64, CDAR: TO + 64, CBNDTR: 8 });
  request();
  expect([rig.peek(TO, size + 1), flags()]).toEqual([[...ramp(size), 0], raised]);
});

test("adds to or subtracts from the addresses between repeated blocks", () => {
  const { rig, request } = setUp({ CBNDTR: { BNDT: 4, BRC: 1, BRSUM: 1 }, CBRUR: { SUV: 4, DUV: 4 } });
  request();
  expect(rig.peek(TO, 12)).toEqual([1, 2, 3, 4, 0, 0, 0, 0, 1, 2, 3, 4]);
  expect(rig.transfers[0].writes).toEqual([TO, TO + 8].map((base) => ({ base, size: 4 })));
});

test.each([
  ["counts an address down", { CTCR: { SINC: 3 }, CSAR: FROM + 4, CBNDTR: 8 }, [5, 6, 7, 8, 1, 2, 3, 4]],
  ["packs bytes into words", { CTCR: { SSIZE: 0, SINCOS: 1, PKE: 1 }, CBNDTR: 4 }, [1, 3, 5, 7, 0]],
  ["pads a byte with zeros", { CTCR: { SSIZE: 0 }, CSAR: FROM + 199, CBNDTR: 1 }, [200, 0, 0, 0]],
  ["extends a sign", { CTCR: { SSIZE: 0, PAM: 1 }, CSAR: FROM + 199, CBNDTR: 1 }, [200, 255, 255, 255]],
  ["aligns to the left", { CTCR: { SSIZE: 1, PAM: 2 }, CBNDTR: 2 }, [0, 0, 1, 2]],
  ["cuts words down", { CTCR: { DSIZE: 0, DINCOS: 0 }, CBNDTR: 8 }, [1, 5, 0]],
  ["exchanges bytes and half-words", { CCR: { BEX: 1, HEX: 1, WEX: 1 }, CBNDTR: 4 }, [4, 3, 2, 1]],
])("%s", (_, registers, bytes) => {
  const { rig, request } = setUp(registers);
  request();
  expect(rig.peek(TO, bytes.length)).toEqual(bytes);
});

test("shows an enabled flag in GISR0 and interrupts, until it is cleared", () => {
  const { rig, channel, request } = setUp({ CCR: { CTCIE: 1 } });
  const state = () => [rig.board.cpu.read32(rig.baseOf("mdma")), rig.isRaised(INTERRUPT)];
  request();
  expect(state()).toEqual([1 << 2, true]);
  channel.write({ CIFCR: { CCTCIF: 1 } });
  expect(state()).toEqual([0, false]);
});

test("sets CTCIF when it is disabled half-way, and moves no more", () => {
  const { rig, channel, request, flags } = setUp();
  request(0);
  channel.write({ CCR: 0 });
  rig.wait(MILLISECOND);
  expect([flags(), rig.peek(TO + 4, 1), channel.read("CBNDTR")]).toEqual([["CTCIF"], [0], 28]);
});

test("ignores new settings while it is enabled", () => {
  const { channel } = setUp();
  channel.write({ CSAR: 0 });
  expect(channel.read("CSAR")).toBe(FROM);
});

test("starts at the end of a DMA stream, and clears that stream's flag", () => {
  const DMA1_LIFCR = 0x4002_0008;
  const { rig } = setUp({ CTCR: { SWRM: 0 }, CTBR: { TSEL: 0 }, CMAR: DMA1_LIFCR, CMDR: 1 << 5 });
  rig.wait(MILLISECOND);
  expect(rig.peek(TO, 1)).toEqual([0]);
  const stream = rig.startStream(0, 0, { CR: { DIR: 2 }, PAR: FROM, M0AR: NODE, NDTR: 4 });
  rig.wait(MILLISECOND);
  expect([rig.peek(TO, 32), stream.flags()]).toEqual([ramp(32), ["HTIF"]]);
});

test("reaches a TCM through its second port", () => {
  const { rig, request } = setUp({ CDAR: DTCM, CTBR: { DBUS: 1 } });
  request();
  expect([...rig.board.cpu.read(DTCM, 32)]).toEqual(ramp(32));
});

test.each([
  ["a misaligned address", { CSAR: FROM + 2 }, ["ASE"], undefined],
  ["a block of no whole number of items", { CBNDTR: 6 }, ["BSE"], undefined],
  ["a misaligned node", { CLAR: NODE + 4 }, ["ASE"], undefined],
  ["a write to a TCM over AXI", { CDAR: DTCM }, ["TED"], /Set CTBR.DBUS/],
  ["a node in a TCM", { CLAR: DTCM }, ["TELD"], /nodes in a RAM other than the TCMs/],
])("stops with an error at %s", (_, registers, causes, fix) => {
  const { rig, channel, request, flags } = setUp(registers);
  request();
  expect([channel.read("CISR", "TEIF"), flags("CESR"), channel.read("CCR", "EN")]).toEqual([1, causes, 0]);
  expect(rig.diagnostics).toMatchObject(fix ? [{ kind: "bus-fault", fix: expect.stringMatching(fix) }] : []);
});

test("goes round a circular list ever more slowly", () => {
  const { rig, channel, request, putNode } = setUp({ CLAR: NODE });
  putNode(NODE, { ...COPY, CLAR: NODE });
  request(1e6 * MICROSECOND);
  expect([channel.read("CCR", "EN"), rig.transfers.at(-1).circular]).toEqual([1, true]);
  expect(rig.transfers.length).toBeLessThan(50);
});

test("where no time passes, runs a list at once, and a circular one for one lap", () => {
  const { rig, request, putNode } = setUp({ CLAR: NODE }, { timed: false });
  putNode(NODE, { CSAR: FROM + 32, CDAR: TO + 32, CBNDTR: 32, CLAR: NODE });
  request(0);
  expect([rig.peek(TO, 64), rig.transfers.length]).toEqual([ramp(64), 2]);
});
