import { expect, test } from "vitest";
import { counting, rig, startEdma } from "../testing/rig.js";
import { LPUART } from "./registers.js";

const { GLOBAL, BAUD, STAT, CTRL, DATA, FIFO, WATER } = LPUART;
const { TC, TDRE, RDRF, IDLE } = STAT.fields;
const [LPUART2, IRQ, TX, RX, BUFFER] = [0x4018_8000, 21, 66, 67, 0x2000_0000];
// 100,000 baud from the 80 MHz that the boot ROM leaves.
const RATE = { OSR: 15, SBR: 50 };
const CHARACTER = 100e3;

function setUp(options) {
  const made = rig(undefined, options);
  const [uart, port, sent] = [made.block(LPUART2), made.models.get("lpuart2").serialPort, []];
  port.onTransmit((byte) => sent.push(byte));
  uart.write(BAUD, RATE);
  uart.write(CTRL, { TE: 1, RE: 1 });
  return { ...made, uart, port, sent };
}

test("a character takes ten bit times, and the end raises an interrupt", () => {
  const { uart, clock, sent, interrupt } = setUp();
  for (const byte of [65, 66]) uart.write(DATA, byte);
  uart.write(CTRL, { TE: 1, TCIE: 1 });
  expect([sent, uart.read(TDRE)]).toEqual([[65, 66], 0]);
  clock.advance(2 * CHARACTER - 1);
  expect([uart.read(TDRE), uart.read(TC), interrupt(IRQ)]).toEqual([1, 0, false]);
  clock.advance(1);
  expect(interrupt(IRQ)).toBe(true);
});

test("received bytes wait in the FIFO, above its watermark, and are followed by IDLE", () => {
  const { uart, port, clock } = setUp();
  uart.write(FIFO, { RXFE: 1 });
  uart.write(WATER, { RXWATER: 1 });
  port.feed([7, 8]);
  clock.advance(CHARACTER);
  expect([uart.read(WATER.fields.RXCOUNT), uart.read(RDRF)]).toEqual([1, 0]);
  clock.advance(2 * CHARACTER);
  expect([uart.read(RDRF), uart.read(IDLE)]).toEqual([1, 1]);
  expect([uart.read(DATA), uart.read(DATA), uart.read(DATA)]).toEqual([7, 8, 0x1000]);
  uart.write(STAT, 0xc01f_c000);
  expect(uart.read(STAT)).toBe(STAT.reset);
});

test.each([true, false])("the eDMA sends a buffer (timed: %s)", (timed) => {
  const t = setUp({ timed });
  t.board.cpu.write(BUFFER, counting(8));
  startEdma(t, 0, { SOURCE: TX }, 8, { SADDR: BUFFER, SOFF: 1, DADDR: LPUART2 + DATA.offset });
  t.uart.write(BAUD, { ...RATE, TDMAE: 1 });
  expect(t.sent).toEqual(counting(timed ? 2 : 8));
  t.clock.advance(8 * CHARACTER);
  expect([t.sent, t.interrupt(0), t.uart.read(TC), t.diagnostics]).toEqual([counting(8), true, 1, []]);
});

test("an armed eDMA receiver gets counting bytes at the baud rate", () => {
  const t = setUp();
  startEdma(t, 1, { SOURCE: RX }, 8, { SADDR: LPUART2 + DATA.offset, DADDR: BUFFER, DOFF: 1 });
  t.uart.write(BAUD, { ...RATE, RDMAE: 1 });
  t.clock.advance(3 * CHARACTER);
  expect(t.bytesAt(BUFFER, 4)).toEqual([1, 2, 3, 0]);
});

test("in loop mode it receives only what it sends", () => {
  const { uart, clock, sent } = setUp();
  uart.write(CTRL, { TE: 1, RE: 1, LOOPS: 1 });
  uart.write(BAUD, { ...RATE, RDMAE: 1 });
  clock.advance(5 * CHARACTER);
  uart.write(DATA, 99);
  clock.advance(CHARACTER);
  expect([uart.read(DATA), sent]).toEqual([99, []]);
});

test("no write warns, and a software reset restores the registers", () => {
  const { uart, diagnostics } = setUp();
  for (const register of [BAUD, CTRL, FIFO, WATER, STAT, GLOBAL]) uart.write(register, -1);
  expect([BAUD, CTRL, FIFO].map(uart.read)).toEqual([BAUD.reset, 0, FIFO.reset]);
  expect(diagnostics).toEqual([]);
});
