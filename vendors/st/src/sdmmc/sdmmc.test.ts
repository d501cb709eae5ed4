import { expect, test } from "vitest";
import { AXI_SRAM, MICROSECOND, MILLISECOND, ramp, Rig, SRAM4 } from "../testing/rig.js";
import { RESPONSE, RESPONSES, SDMMC } from "./registers.js";

const INTERRUPT = 49;
const LAYOUT = { ...SDMMC, ...Object.fromEntries(RESPONSES.map((register) => [register.name, register])) };
const [READ, READ_MANY, WRITE, WRITE_MANY, STOP] = [17, 18, 24, 25, 12];
const [TRANSFER_STATE, SENDING_STATE] = [4, 5];
const ADDRESS = 1 << 16;

/** A powered controller, whose card's block N holds the bytes N, N + 1 and so on. */
function powerUp({ name = "sdmmc1", size = 2 ** 20, ...options } = {}) {
  const rig = new Rig(undefined, options);
  const sd = rig.device(name, LAYOUT);
  const slot = rig.hardware.models.get(name).cardSlot;
  slot.insert({ size, read: (offset, bytes) => bytes.set(ramp(512, offset / 512)) });
  sd.write({ POWER: 3, CLKCR: { CLKDIV: 2 } });
  const flags = () => Object.keys(SDMMC.STA.fields).filter((flag) => sd.read("STA", flag));
  const command = (CMDINDEX, ARG = 0, fields = {}) => {
    sd.write({ ICR: 0xc5, ARG, CMD: { CMDINDEX, WAITRESP: RESPONSE.short, CPSMEN: 1, ...fields } });
    return sd.read("RESP1");
  };
  const identify = () => [[55], [41], [2], [3]].forEach(([index]) => command(index));
  return { rig, sd, slot, flags, command, identify, state: () => (command(13, ADDRESS) >>> 9) & 0xf };
}

function setUp(options = {}) {
  const parts = powerUp(options);
  const { sd, command, identify } = parts;
  identify();
  command(7, ADDRESS);
  const start = (index, block, { DLEN = 512, ...registers } = {}) => {
    sd.write({ DLEN, DCTRL: { DTDIR: index < WRITE }, IDMABASE0: AXI_SRAM, IDMACTRL: 1, ...registers });
    const status = command(index, block, { CMDTRANS: 1 });
    sd.write({ ICR: 0xc5 });
    return status;
  };
  return { ...parts, start };
}

test("ends a command with the flag that its response calls for", () => {
  const { sd, command, flags } = powerUp();
  command(0, 0, { WAITRESP: RESPONSE.none });
  expect([flags(), sd.read("CMD", "CPSMEN")]).toEqual([["CMDSENT"], 0]);
  expect([command(8, 0x1aa), sd.read("RESPCMD"), flags()]).toEqual([0x1aa, 8, ["CMDREND"]]);
  command(55);
  command(55);
  expect([command(41) >>> 30, flags()]).toEqual([3, ["CCRCFAIL"]]);
});

test("times out with no power, and on a command that the card does not take in its state", () => {
  const { sd, command, flags } = powerUp();
  command(READ);
  expect(flags()).toEqual(["CTIMEOUT"]);
  sd.write({ POWER: 0 });
  command(8, 0x1aa);
  expect(flags()).toEqual(["CTIMEOUT"]);
});

test.each([
  [512, 1024],
  [2 ** 36, 2 ** 27],
])("gives an image of %i bytes a capacity of %i blocks", (size, blocks) => {
  const { sd, command, identify } = powerUp({ size });
  identify();
  expect(command(9, ADDRESS, { WAITRESP: RESPONSE.long }) >>> 30).toBe(1);
  expect((((sd.read("RESP2") & 0x3f) << 16) + (sd.read("RESP3") >>> 16) + 1) * 1024).toBe(blocks);
});

test("reads a block by DMA: the first bytes at once, and the rest in time", () => {
  const { rig, sd, start, flags, state } = setUp();
  start(READ, 5, { MASK: SDMMC.STA.encode({ DATAEND: 1 }) });
  expect([rig.peek(AXI_SRAM + 31, 2), sd.read("DCOUNT"), rig.isRaised(INTERRUPT)]).toEqual([
    [36, 0],
    480,
    false,
  ]);
  rig.wait(MILLISECOND);
  expect([rig.peek(AXI_SRAM, 513), rig.isRaised(INTERRUPT)]).toEqual([[...ramp(512, 5), 0], true]);
  expect([flags(), state()]).toEqual([["DATAEND", "RXFIFOE"], TRANSFER_STATE]);
});

test("writes blocks by DMA, and reads back what it wrote", () => {
  const { rig, start, command } = setUp();
  rig.poke(AXI_SRAM, [...ramp(512, 100), ...ramp(512, 200)]);
  start(WRITE_MANY, 1, { DLEN: 1024 });
  rig.wait(10 * MILLISECOND);
  command(STOP);
  start(READ_MANY, 0, { DLEN: 2048 });
  rig.wait(10 * MILLISECOND);
  expect(rig.peek(AXI_SRAM, 2048)).toEqual([0, 100, 200, 3].flatMap((first) => ramp(512, first)));
});

test.each([
  ["until it is stopped", false, SENDING_STATE],
  ["only as many as CMD23 has counted", true, TRANSFER_STATE],
])("has a card that sends blocks %s", (_, counts, after) => {
  const { rig, start, command, state } = setUp();
  if (counts) command(23, 2);
  start(READ_MANY, 0, { DLEN: 1024 });
  rig.wait(10 * MILLISECOND);
  expect(state()).toBe(after);
});

test("drops the low two bits of a buffer's address", () => {
  const { rig, start } = setUp();
  start(READ, 9, { IDMABASE0: AXI_SRAM + 3 });
  expect(rig.peek(AXI_SRAM, 4)).toEqual(ramp(4, 9));
});

test("uses two buffers in turn, and lets only the idle one be changed", () => {
  const { rig, sd, start } = setUp();
  const [second, third] = [AXI_SRAM + 0x1000, AXI_SRAM + 0x2000];
  start(READ_MANY, 1, {
    DLEN: 1536,
    IDMABASE1: second,
    IDMABSIZE: 512,
    IDMACTRL: { IDMAEN: 1, IDMABMODE: 1 },
  });
  while (!sd.read("STA", "IDMABTC")) rig.wait(10 * MICROSECOND);
  expect(sd.read("IDMACTRL", "IDMABACT")).toBe(1);
  sd.write({ IDMABASE0: third, IDMABASE1: 0 });
  rig.wait(10 * MILLISECOND);
  expect([AXI_SRAM, second, third].map((base) => rig.peek(base, 512))).toEqual(
    [1, 2, 3].map((first) => ramp(512, first)),
  );
  expect(sd.read("IDMABASE1")).toBe(second);
});

test.each([
  [READ, "RXOVERR"],
  [WRITE, "TXUNDERR"],
])("fails command %i with %s at memory that SDMMC1 cannot reach", (index, flag) => {
  const { rig, start, flags } = setUp();
  start(index, 0, { IDMABASE0: SRAM4, MASK: SDMMC.STA.encode({ IDMATE: 1 }) });
  expect(flags()).toEqual(expect.arrayContaining([flag, "IDMATE"]));
  expect([rig.isRaised(INTERRUPT), rig.diagnostics]).toMatchObject([
    false,
    [{ kind: "bus-fault", master: "sdmmc1" }],
  ]);
});

test("has a second controller with its own reach", () => {
  const { rig, start } = setUp({ name: "sdmmc2" });
  start(READ, 3, { IDMABASE0: SRAM4 });
  rig.wait(MILLISECOND);
  expect([rig.peek(SRAM4, 512), rig.transfers[0].master.name]).toEqual([ramp(512, 3), "sdmmc2"]);
});

test("gives a block through the FIFO, and ends only when that is drained", () => {
  const { rig, sd, start, flags } = setUp();
  start(READ, 1, { IDMACTRL: 0 });
  expect(flags()).toEqual(["DPSMACT", "RXFIFOE"]);
  rig.wait(MILLISECOND);
  expect(flags()).toEqual(["DPSMACT", "RXFIFOHF", "RXFIFOF"]);
  const words = Array.from({ length: 127 }, (_, index) =>
    rig.board.cpu.read32(sd.addressOf("FIFO") + 4 * (index % 16)),
  );
  expect(flags()).toEqual(["DPSMACT"]);
  words.push(sd.read("FIFO"));
  expect([[...new Uint8Array(Uint32Array.from(words).buffer)], flags()]).toEqual([
    ramp(512),
    ["DATAEND", "RXFIFOE"],
  ]);
});

test("takes a block through the FIFO, and asks for it by interrupt", () => {
  const { rig, sd, slot, start, flags } = setUp();
  start(WRITE, 4, { IDMACTRL: 0, MASK: SDMMC.STA.encode({ TXFIFOHE: 1 }) });
  rig.wait(MILLISECOND);
  expect(rig.isRaised(INTERRUPT)).toBe(true);
  for (const FIFO of new Uint32Array(Uint8Array.from(ramp(512, 77)).buffer)) sd.write({ FIFO });
  expect([[...slot.read(4)], flags(), rig.isRaised(INTERRUPT)]).toEqual([ramp(512, 77), ["DATAEND"], false]);
});

test("waits for the command when DTEN is set before it, and then clears DTEN", () => {
  const { rig, sd, command } = setUp();
  command(55, ADDRESS);
  sd.write({ DLEN: 8, DCTRL: { DTEN: 1, DTDIR: 1 } });
  command(51);
  rig.wait(MILLISECOND);
  expect([sd.read("FIFO") & 0x0500, sd.read("FIFO"), sd.read("STA", "DATAEND")]).toEqual([0x0500, 0, 1]);
  expect(sd.read("DCTRL", "DTEN")).toBe(0);
});

test("aborts a transfer at a command with CMDSTOP", () => {
  const { rig, start, command, flags } = setUp();
  start(READ_MANY, 1, { DLEN: 1024 });
  command(STOP, 0, { CMDSTOP: 1 });
  rig.wait(10 * MILLISECOND);
  expect([flags(), rig.peek(AXI_SRAM + 32, 1)]).toEqual([["CMDREND", "DABORT", "RXFIFOE"], [0]]);
});

test("refuses a block past the card's end, and times out when it runs into that end", () => {
  const { rig, start, flags } = setUp();
  expect(start(READ, 2048) >>> 31).toBe(1);
  start(READ_MANY, 2047, { DLEN: 1024 });
  rig.wait(10 * MILLISECOND);
  expect(flags()).toEqual(["DTIMEOUT", "RXFIFOE"]);
});

test("erases a range of blocks", () => {
  const { slot, command } = setUp();
  [[32, 2], [33, 3], [38]].forEach(([index, argument]) => command(index, argument));
  expect([1, 2, 3, 4].map((block) => slot.read(block)[0])).toEqual([1, 0, 0, 4]);
});

test("asks the MDMA at the end of the data", () => {
  const { rig, start } = setUp();
  const request = rig.hardware.signals.request("mdma", 29);
  start(READ, 0);
  expect(request.asserted).toBe(false);
  rig.wait(MILLISECOND);
  expect(request.asserted).toBe(true);
});

test("where no time passes, ends a transfer at once", () => {
  const { rig, sd, start } = setUp({ timed: false });
  start(READ_MANY, 1, { DLEN: 1024 });
  expect([rig.peek(AXI_SRAM + 512, 512), sd.read("STA", "DATAEND")]).toEqual([ramp(512, 2), 1]);
});
