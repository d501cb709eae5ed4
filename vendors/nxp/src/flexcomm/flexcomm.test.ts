import { describe, expect, test } from "vitest";
import { mimxrt595Evk, mimxrt685Evk } from "../index.js";
import { CHANNEL } from "../lpc-dma/registers.js";
import { lpcDmaOf } from "../testing/lpc-dma.js";
import { counting, rig } from "../testing/rig.js";
import { COMMON, I2C, SPI, USART } from "./registers.js";

const [FLEXCOMM0, FROM, TO] = [0x4010_6000, 0x2010_0000, 0x2010_1000];
const { PSELID, FIFOCFG, FIFOSTAT, FIFOTRIG, FIFOINTENSET, FIFOINTENCLR, FIFOWR, FIFORD } = COMMON;
const BOTH_WAYS = { ENABLETX: 1, ENABLERX: 1 };
/** In nanoseconds: ten bits at 16 MHz, with 16 samples a bit and a divider of 10. */
const CHARACTER = 100e3;

function setUp(PERSEL, options) {
  const t = rig(mimxrt685Evk, options);
  const port = t.block(FLEXCOMM0);
  port.write(PSELID, { PERSEL });
  port.write(FIFOCFG, BOTH_WAYS);
  port.write(USART.BRG, 9);
  port.write(USART.CFG, { ENABLE: 1 });
  port.write(SPI.CFG, { ENABLE: 1, MASTER: 1 });
  const { serialPort } = t.models.get("flexcomm0");
  const sent = [];
  serialPort.onTransmit((byte) => sent.push(byte));
  return { ...t, port, serialPort, sent };
}

function startDma(t, count) {
  const dma = lpcDmaOf(t);
  t.board.cpu.write(FROM, counting(count, 101));
  for (const number of [0, 1]) dma.channel(number).write(CHANNEL.CFG, { PERIPHREQEN: 1 });
  dma.start(0, count, { sourceEnd: FLEXCOMM0 + FIFORD.offset, to: TO }, { SRCINC: 0 });
  dma.start(1, count, { from: FROM, destinationEnd: FLEXCOMM0 + FIFOWR.offset }, { DSTINC: 0 });
  t.port.write(FIFOCFG, { ...BOTH_WAYS, DMATX: 1, DMARX: 1 });
  t.clock.advance(1e8);
}

describe("the USART", () => {
  test("is idle again after a character's time for each byte", () => {
    const t = setUp(1);
    t.port.write(USART.INTENSET, USART.STAT.fields.TXIDLE.mask);
    for (const byte of [7, 8]) t.port.write(FIFOWR, byte);
    t.clock.advance(2 * CHARACTER - 1);
    expect([t.sent, t.port.read(FIFOSTAT.fields.TXEMPTY), t.interrupt(14)]).toEqual([[7, 8], 1, false]);
    t.clock.advance(2);
    expect(t.interrupt(14)).toBe(true);
    t.port.write(USART.INTENCLR, USART.STAT.fields.TXIDLE.mask);
    expect([t.interrupt(14), t.diagnostics]).toEqual([false, []]);
  });

  test("drops a byte that its FIFO has no room for, and says so", () => {
    const t = setUp(1);
    for (const byte of counting(18)) t.port.write(FIFOWR, byte);
    expect([t.sent.length, t.port.read(FIFOSTAT.fields.TXERR)]).toEqual([17, 1]);
  });

  test("interrupts while more bytes wait than the trigger level", () => {
    const t = setUp(1);
    t.port.write(FIFOTRIG, { RXLVLENA: 1, RXLVL: 1 });
    for (const cause of [0b1000, 0b0001]) t.port.write(FIFOINTENSET, cause);
    t.serialPort.feed([5, 6]);
    t.clock.advance(1.5 * CHARACTER);
    expect(t.interrupt(14)).toBe(false);
    t.clock.advance(CHARACTER);
    expect([t.interrupt(14), t.port.read(FIFORD), t.interrupt(14)]).toEqual([true, 5, false]);
    t.port.write(FIFOINTENCLR, 0b1000);
    expect(t.port.read(FIFOINTENSET)).toBe(0b0001);
  });

  test("sends and receives by DMA", () => {
    const t = setUp(1);
    startDma(t, 40);
    expect([t.sent, t.bytesAt(TO, 41)]).toEqual([counting(40, 101), [...counting(40), 0]]);
  });

  test("hears only itself in loop mode", () => {
    const t = setUp(1);
    t.port.write(USART.CFG, { ENABLE: 1, LOOP: 1 });
    startDma(t, 20);
    expect([t.sent, t.bytesAt(TO, 20)]).toEqual([[], counting(20, 101)]);
  });
});

describe("the SPI", () => {
  const setControls = ({ board }, fields) =>
    board.cpu.write16(FLEXCOMM0 + FIFOWR.offset + 2, FIFOWR.encode(fields) >>> 16);

  test.each([true, false])(
    "receives what DMA sends, in frames as the last controls had them (timed: %s)",
    (timed) => {
      const t = setUp(2, { timed });
      setControls(t, { LEN: 7 });
      startDma(t, 40);
      expect([t.bytesAt(TO, 40), t.port.read(SPI.STAT.fields.MSTIDLE)]).toEqual([counting(40, 101), 1]);
    },
  );

  test("keeps as many bits as a frame has, and none of one that it is to ignore", () => {
    const t = setUp(2, { timed: false });
    t.port.write(FIFOWR, { TXDATA: 1, LEN: 7, RXIGNORE: 1 });
    t.port.write(FIFOWR, { TXDATA: 0xffff, LEN: 11, EOT: 1 });
    expect([FIFOSTAT.fields.RXLVL, FIFORD, SPI.STAT.fields.SSD].map(t.port.read)).toEqual([1, 0xfff, 1]);
  });

  test("receives what a connected device answers", () => {
    const t = setUp(2, { timed: false });
    t.models.get("flexcomm0").spiPort.connect((frame, bits) => frame + bits);
    t.port.write(FIFOWR, { TXDATA: 0x1fe, LEN: 7 });
    expect(t.port.read(FIFORD)).toBe(6);
  });

  test("stalls while its receive FIFO is full", () => {
    const t = setUp(2, { timed: false });
    for (const TXDATA of counting(10)) t.port.write(FIFOWR, { TXDATA, LEN: 7 });
    expect(t.port.read(FIFOSTAT.fields.TXLVL)).toBe(2);
    expect(counting(10).map(() => t.port.read(FIFORD))).toEqual(counting(10));
  });
});

describe("the I2C master", () => {
  const { CFG, STAT, INTENSET, MSTCTL, MSTDAT } = I2C;

  function setUpMaster(options) {
    const t = setUp(3, options);
    t.port.write(CFG, { MSTEN: 1 });
    function send(byte, control) {
      t.port.write(MSTDAT, byte);
      t.port.write(MSTCTL, control);
      t.clock.advance(1e6);
    }
    return { ...t, send };
  }

  test("is pending, and interrupts, whenever it has dealt with a byte", () => {
    const t = setUpMaster();
    t.port.write(INTENSET, 1);
    t.port.write(MSTDAT, 0x34);
    t.port.write(MSTCTL, { MSTSTART: 1 });
    expect(t.interrupt(14)).toBe(false);
    t.clock.advance(1e6);
    expect([t.interrupt(14), t.port.read(STAT.fields.MSTSTATE)]).toEqual([true, 2]);
  });

  test.each([true, false])("reads back by DMA what it wrote to a chip (timed: %s)", (timed) => {
    const t = setUpMaster({ timed });
    for (const bytes of [[0x10, 7, 8, 9], [0x10]]) {
      t.send(0x34, { MSTSTART: 1 });
      for (const byte of bytes) t.send(byte, { MSTCONTINUE: 1 });
    }
    const dma = lpcDmaOf(t);
    dma.channel(1).write(CHANNEL.CFG, { PERIPHREQEN: 1 });
    dma.start(1, 3, { sourceEnd: FLEXCOMM0 + MSTDAT.offset, to: TO }, { SRCINC: 0 });
    t.send(0x35, { MSTSTART: 1, MSTDMA: 1 });
    expect(t.bytesAt(TO, 3)).toEqual([7, 8, 9]);
  });
});

test("a function with no model requests no DMA, so its transfers never run", () => {
  const t = setUp(4);
  startDma(t, 4);
  expect(t.transfers.map(({ hasRun }) => hasRun)).toEqual([false, false]);
});

test("a locked choice of function lasts until the Flexcomm is reset", () => {
  const t = setUp(1);
  for (const choice of [{ PERSEL: 1, LOCK: 1 }, { PERSEL: 2 }]) t.port.write(PSELID, choice);
  expect(t.port.read(PSELID)).toBe(0xf9);
  t.board.cpu.write32(0x4002_0040, 1 << 8);
  expect([t.port.read(PSELID), t.port.read(USART.CFG)]).toEqual([0xf0, 0]);
});

test("the RT595's twelfth Flexcomm answers at its secure address, with its own interrupt", () => {
  const t = rig(mimxrt595Evk);
  const port = t.block(0x5020_d000);
  port.write(PSELID, 1);
  port.write(FIFOTRIG, { TXLVLENA: 1 });
  port.write(FIFOINTENSET, 0b0100);
  expect(t.interrupt(64)).toBe(true);
});
