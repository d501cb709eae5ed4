import { expect, test } from "vitest";
import { mimxrt1060Evk, mimxrt685Evk, teensy41 } from "../index.js";
import { counting, rig, startEdma } from "../testing/rig.js";
import { FLEXSPI, LUT, RFDR, TFDR } from "./registers.js";

const { INTR, INTEN, IPCR0, IPCR1, IPCMD, IPRXFCR, IPTXFCR, IPRXFSTS } = FLEXSPI;
const { IPCMDDONE, IPRXWA, IPTXWE } = INTR.fields;
const [FLASH, SECTOR] = [0x0800_0000, 0x2_0000];
const [ADDRESS, COLUMN, WRITE, READ] = [0x02, 0x03, 0x08, 0x09].map((instruction) => instruction << 10);

function setUp(description = mimxrt685Evk, base = 0x4013_4000) {
  const t = rig(description);
  const { cpu } = t.board;
  const port = t.block(base);
  function trigger(opcode, [second = 0, third = 0] = [], address = 0, IDATSZ = 0) {
    port.write(LUT[4], (second << 16) | 0x0400 | opcode);
    port.write(LUT[5], third);
    port.write(INTR, IPCMDDONE.mask);
    port.write(IPCR0, address);
    port.write(IPCR1, { ISEQID: 1, IDATSZ });
    port.write(IPCMD, 1);
  }
  function send(opcode, instructions, address, bytes) {
    trigger(opcode, instructions, address, bytes.length);
    for (let done = 0; done < bytes.length; done += 8) {
      cpu.write(base + TFDR, bytes.slice(done, done + 8));
      port.write(INTR, IPTXWE.mask);
    }
  }
  const enableWrites = () => trigger(0x06);
  function program(address, bytes) {
    enableWrites();
    send(0x02, [ADDRESS, WRITE], address, bytes);
  }
  function erase(address, opcode = 0x20) {
    enableWrites();
    trigger(opcode, [ADDRESS], address);
  }
  const answer = (size) => t.bytesAt(base + RFDR, size);
  const inFlash = (offset, size) => [...t.board.flash.read(FLASH + offset, size)];
  return { ...t, port, trigger, send, enableWrites, program, erase, answer, inFlash };
}

test("programming changes flash behind CACHE64", () => {
  const t = setUp();
  t.board.cpu.read32(FLASH + SECTOR);
  t.program(SECTOR, counting(12));
  expect([t.inFlash(SECTOR, 13), t.bytesAt(FLASH + SECTOR, 1)]).toEqual([[...counting(12), 0], [0]]);
  expect([t.port.read(IPCMDDONE), t.diagnostics]).toEqual([1, []]);
});

test.each([
  [0x20, 0x1000],
  [0x52, 0x8000],
  [0xdc, 0x1_0000],
])("the command %i erases the aligned %i bytes around its address", (opcode, size) => {
  const t = setUp();
  t.erase(SECTOR + 0x123, opcode);
  expect([...t.inFlash(SECTOR - 1, 2), ...t.inFlash(SECTOR + size - 1, 2)]).toEqual([0, 0xff, 0xff, 0]);
});

test("each erase or program needs a write enable of its own", () => {
  const t = setUp();
  t.erase(SECTOR);
  t.send(0x02, [ADDRESS, WRITE], SECTOR, [1]);
  expect(t.inFlash(SECTOR, 1)).toEqual([0xff]);
});

test("programming only clears bits, and wraps within a page", () => {
  const t = setUp();
  t.erase(SECTOR);
  t.program(SECTOR, [0x0f, 0x00]);
  t.program(SECTOR + 255, [1, 0xf3, 0xff]);
  expect([t.inFlash(SECTOR, 2), t.inFlash(SECTOR + 255, 2)]).toEqual([
    [0x03, 0x00],
    [1, 0xff],
  ]);
});

test("a command waits for all of its data, and then interrupts", () => {
  const t = setUp();
  t.port.write(INTEN, IPCMDDONE.mask);
  t.trigger(0x02, [ADDRESS, WRITE], SECTOR, 9);
  t.port.write(INTR, IPTXWE.mask);
  expect(t.interrupt(42)).toBe(false);
  t.port.write(INTR, IPTXWE.mask);
  expect(t.interrupt(42)).toBe(true);
});

test("a read comes a watermark at a time", () => {
  const t = setUp();
  t.board.flash.write(FLASH + SECTOR, counting(12));
  t.trigger(0x0b, [ADDRESS, READ], SECTOR, 12);
  expect([t.port.read(IPRXFSTS), t.answer(8)]).toEqual([2, counting(8)]);
  t.port.write(INTR, IPRXWA.mask);
  expect(t.answer(4)).toEqual([9, 10, 11, 12]);
  t.port.write(INTR, IPRXWA.mask);
  expect(t.port.read(IPRXWA)).toBe(0);
});

test("the status register is never busy, and keeps its quad enable bit", () => {
  const t = setUp();
  t.enableWrites();
  t.send(0x01, [WRITE], 0, [0x41]);
  t.trigger(0x05, [READ], 0, 1);
  expect(t.answer(1)).toEqual([0x40]);
});

test("each of the Teensy's PSRAM chips gives the identity that its start-up code looks for", () => {
  const t = setUp(teensy41, 0x402a_4000);
  t.trigger(0x9f, [READ], 0x80_0000, 4);
  expect(t.answer(2)).toEqual([0x0d, 0x5d]);
});

test.each([
  ["the command 0x81", 0x81, [ADDRESS]],
  ["a HyperBus command", 0x00, [ADDRESS, COLUMN]],
])("%s, which may change flash, is ignored with a warning", (words, opcode, instructions) => {
  const t = setUp();
  t.trigger(opcode, instructions, SECTOR);
  expect(t.diagnostics).toMatchObject([{ message: expect.stringContaining(words) }]);
});

test("the eDMA feeds and empties the FIFOs", () => {
  const [base, from, to] = [0x402a_8000, 0x2000_0000, 0x2000_1000];
  const t = setUp(mimxrt1060Evk, base);
  t.board.cpu.write(from, counting(24));
  const beats = { NBYTES: 8, SOFF: 4, DOFF: 4 };
  t.enableWrites();
  t.trigger(0x02, [ADDRESS, WRITE], SECTOR, 24);
  startEdma(t, 0, { SOURCE: 29 }, 3, {
    ...beats,
    SADDR: from,
    DADDR: base + TFDR,
    ATTR: { SSIZE: 2, DSIZE: 2, DMOD: 3 },
  });
  t.port.write(IPTXFCR, { TXDMAEN: 1 });
  t.trigger(0x03, [ADDRESS, READ], SECTOR, 24);
  startEdma(t, 1, { SOURCE: 28 }, 3, {
    ...beats,
    SADDR: base + RFDR,
    DADDR: to,
    ATTR: { SSIZE: 2, DSIZE: 2, SMOD: 3 },
  });
  t.port.write(IPRXFCR, { RXDMAEN: 1 });
  expect(t.bytesAt(to, 24)).toEqual(counting(24));
});
