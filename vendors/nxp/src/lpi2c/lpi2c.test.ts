import { expect, test } from "vitest";
import { counting, rig, startEdma } from "../testing/rig.js";
import { COMMAND, LPI2C } from "./registers.js";

const [LPI2C1, FROM, TO] = [0x403f_0000, 0x2000_0000, 0x2000_1000];
const { MCR, MSR, MIER, MDER, MCFGR1, MFSR, MTDR, MRDR } = LPI2C;
const START = 4;

function setUp(options) {
  const t = rig(undefined, options);
  const master = t.block(LPI2C1);
  master.write(MCR, { MEN: 1 });
  function run(...commands) {
    for (const [CMD, DATA] of commands) master.write(MTDR, { CMD, DATA });
    t.clock.advance(1e6);
  }
  return { ...t, master, run };
}

test.each([true, false])("a chip gives DMA back what DMA wrote to its registers (timed: %s)", (timed) => {
  const t = setUp({ timed });
  t.board.cpu.write(FROM, counting(8));
  t.run([START, 0x34], [COMMAND.transmit, 0x10]);
  startEdma(t, 0, { SOURCE: 17 }, 8, { SADDR: FROM, SOFF: 1, DADDR: LPI2C1 + MTDR.offset });
  t.master.write(MDER, 0b01);
  t.clock.advance(1e6);
  t.master.write(MDER, 0b10);
  startEdma(t, 0, { SOURCE: 17 }, 6, { SADDR: LPI2C1 + MRDR.offset, DADDR: TO, DOFF: 1 });
  t.run([START, 0x34], [COMMAND.transmit, 0x12], [START, 0x35], [COMMAND.receive, 5]);
  expect([t.bytesAt(TO, 7), t.diagnostics]).toEqual([[3, 4, 5, 6, 7, 8, 0], []]);
});

test("it waits while its receive FIFO is full", () => {
  const t = setUp();
  t.run([START, 0x35], [COMMAND.receive, 9], [COMMAND.stop]);
  expect([t.master.read(MFSR), t.master.read(MSR.fields.MBF)]).toEqual([
    MFSR.encode({ RXCOUNT: 4, TXCOUNT: 1 }),
    1,
  ]);
});

test.each([
  ["a command", [[START, 0x34], [COMMAND.stop]], 0],
  ["AUTOSTOP", [[START, 0x34]], 1],
])("a stop by %s frees the bus and interrupts", (_, commands, AUTOSTOP) => {
  const t = setUp();
  t.master.write(MCFGR1, { AUTOSTOP });
  t.master.write(MIER, MSR.fields.SDF.mask);
  t.run(...commands);
  expect([t.master.read(MSR), t.interrupt(28)]).toEqual([MSR.encode({ TDF: 1, EPF: 1, SDF: 1 }), true]);
});
