import { expect, test } from "vitest";
import { REPEATED } from "../dmamux/registers.js";
import { LPTIM } from "../lptim/registers.js";
import { AXI_SRAM, MICROSECOND, MILLISECOND, ramp, Rig, SRAM4 } from "../testing/rig.js";
import { CHANNEL, CHANNEL_STRIDE, FIRST_CHANNEL, STATUS } from "./registers.js";

const TARGET = SRAM4 + 0x100;

/** Starts channel 2. */
function start(rig, CCR, registers = {}) {
  const channel = rig.device("bdma", CHANNEL, FIRST_CHANNEL + 2 * CHANNEL_STRIDE);
  rig.poke(SRAM4, ramp(16));
  channel.write({
    CPAR: SRAM4,
    CM0AR: TARGET,
    CNDTR: 4,
    ...registers,
    CCR: { PINC: 1, MINC: 1, EN: 1, ...CCR },
  });
  rig.wait(10 * MICROSECOND);
  return [channel, rig.device("bdma", STATUS)];
}

test("stays enabled at its end, and the global bit clears all of a channel's flags", () => {
  const rig = new Rig();
  const [channel, status] = start(rig, { MEM2MEM: 1, TCIE: 1 });
  expect([rig.peek(TARGET, 5), channel.read("CCR", "EN"), status.read("ISR")]).toEqual([
    [1, 2, 3, 4, 0],
    1,
    0x700,
  ]);
  expect(rig.isRaised(131)).toBe(true);
  status.write({ IFCR: { CGIF2: 1 } });
  channel.change("CCR", { EN: 0 });
  expect([status.read("ISR"), rig.isRaised(131)]).toEqual([0, false]);
});

test.each([
  ["extends", { PSIZE: 0, MSIZE: 1 }, [1, 0, 2, 0, 3, 0, 4, 0]],
  ["cuts", { PSIZE: 2, MSIZE: 0 }, [1, 5, 9, 13, 0, 0, 0, 0]],
])("%s each item to the destination's size", (_, sizes, bytes) => {
  const rig = new Rig();
  start(rig, { MEM2MEM: 1, ...sizes });
  expect(rig.peek(TARGET, 8)).toEqual(bytes);
});

test("cannot be enabled after a bus error until TEIF is cleared", () => {
  const rig = new Rig();
  const [channel, status] = start(rig, { MEM2MEM: 1 }, { CPAR: AXI_SRAM });
  expect(rig.diagnostics).toMatchObject([{ kind: "bus-fault", master: "bdma" }]);
  channel.write({ CPAR: SRAM4 });
  channel.change("CCR", { EN: 1 });
  expect([status.read("ISR", "TEIF2"), channel.read("CCR", "EN")]).toEqual([1, 0]);
  status.write({ IFCR: { CTEIF2: 1 } });
  channel.change("CCR", { EN: 1 });
  expect(channel.read("CCR", "EN")).toBe(1);
});

test("takes GNBREQ + 1 items from a request generator in each period of its timer", () => {
  const rig = new Rig();
  rig.device("dmamux2", REPEATED, 4 * 2).write({ CCR: { DMAREQ_ID: 1 } });
  rig.device("dmamux2", REPEATED, 0x100).write({ RGCR: { SIG_ID: 10, GPOL: 1, GNBREQ: 2, GE: 1 } });
  const [channel] = start(rig, {}, { CNDTR: 16 });
  // A millisecond at 64 MHz.
  rig.device("lptim2", LPTIM).write({ ARR: 63_999, CR: { ENABLE: 1, CNTSTRT: 1 } });
  rig.wait(2.5 * MILLISECOND);
  expect(channel.read("CNDTR")).toBe(10);
});
