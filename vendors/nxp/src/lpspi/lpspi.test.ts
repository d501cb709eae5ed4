import { expect, test } from "vitest";
import { counting, rig, startEdma } from "../testing/rig.js";
import { LPSPI } from "./registers.js";

const { CR, SR, IER, DER, CFGR1, FSR, TCR, TDR, RDR } = LPSPI;
const { TCF, MBF, REF } = SR.fields;
const { TXCOUNT, RXCOUNT } = FSR.fields;
const [LPSPI3, IRQ, RX, TX, FROM, TO] = [0x4039_c000, 34, 15, 16, 0x2000_0000, 0x2000_1000];

function setUp(command, options) {
  const made = rig(undefined, options);
  const spi = made.block(LPSPI3);
  spi.write(CFGR1, { MASTER: 1 });
  spi.write(CR, { MEN: 1 });
  spi.write(TCR, command);
  return { ...made, spi };
}

test("a frame comes back cut to its size, after its time", () => {
  const { spi, clock, interrupt } = setUp({ FRAMESZ: 11 });
  spi.write(IER, TCF.mask);
  spi.write(TDR, 0xabcd);
  // Twelve bits, at half of the 132 MHz that the boot ROM leaves.
  expect([spi.read(MBF), Math.round(clock.nextAlarm)]).toEqual([1, 182]);
  clock.advance(200);
  expect([spi.read(MBF), interrupt(IRQ), spi.read(RDR)]).toEqual([0, true, 0xbcd]);
});

test.each([true, false])("the eDMA exchanges more than the FIFOs hold (timed: %s)", (timed) => {
  const t = setUp({ FRAMESZ: 7, BYSW: 1 }, { timed });
  t.board.cpu.write(FROM, counting(40));
  startEdma(t, 0, { SOURCE: RX }, 40, { SADDR: LPSPI3 + RDR.offset + 3, DADDR: TO, DOFF: 1 });
  startEdma(t, 1, { SOURCE: TX }, 40, { SADDR: FROM, SOFF: 1, DADDR: LPSPI3 + TDR.offset + 3 });
  t.spi.write(DER, { TDDE: 1, RDDE: 1 });
  t.clock.advance(1e5);
  expect([t.bytesAt(TO, 40), t.interrupt(0), t.diagnostics]).toEqual([counting(40), true, []]);
});

test.each([
  [0, [16, 2, 0]],
  [1, [16, 0, 1]],
])("a full receive FIFO stalls it, or with NOSTALL (%i) overflows", (NOSTALL, expected) => {
  const { spi } = setUp({ FRAMESZ: 7 }, { timed: false });
  spi.write(CFGR1, { MASTER: 1, NOSTALL });
  for (const byte of counting(18)) spi.write(TDR, byte);
  expect([RXCOUNT, TXCOUNT, REF].map(spi.read)).toEqual(expected);
});

test("a continuous transfer is complete only at the next command", () => {
  const { spi } = setUp({ FRAMESZ: 7, CONT: 1, RXMSK: 1 }, { timed: false });
  spi.write(TDR, 1);
  expect([TCF, RXCOUNT].map(spi.read)).toEqual([0, 0]);
  spi.write(TCR, { FRAMESZ: 7 });
  expect(spi.read(TCF)).toBe(1);
});

test("TXMSK receives one frame with nothing to send", () => {
  const { spi } = setUp({ FRAMESZ: 95, TXMSK: 1 }, { timed: false });
  expect([RXCOUNT, TCR.fields.TXMSK, TCF].map(spi.read)).toEqual([3, 0, 1]);
});
