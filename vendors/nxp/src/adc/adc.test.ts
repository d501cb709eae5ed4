import { expect, test } from "vitest";
import { rig, startEdma } from "../testing/rig.js";
import { ADC } from "./model.js";

const [ADC1, TO] = [0x400c_4000, 0x2000_0000];
const { HC0, HS, R0, CFG, GC } = ADC;

function setUp(options) {
  const t = rig(undefined, options);
  return { ...t, adc: t.block(ADC1) };
}

test("a conversion interrupts until its result is read", () => {
  const t = setUp();
  t.adc.write(HC0, { ADCH: 3, AIEN: 1 });
  expect(t.adc.read(HS)).toBe(0);
  t.clock.advance(1e6);
  expect([t.interrupt(67), t.adc.read(R0), t.interrupt(67), t.clock.nextAlarm]).toEqual([
    true,
    1,
    false,
    Infinity,
  ]);
});

test("calibration ends at once, with the flag of a conversion", () => {
  const { adc } = setUp();
  adc.write(GC, { CAL: 1 });
  expect([adc.read(GC), adc.read(HS)]).toEqual([0, 1]);
});

test.each([
  ["continuous conversions give DMA a ramp", {}, true, [1, 2, 3, 0]],
  ["a hardware trigger, which has no model, gives DMA nothing", { ADTRG: 1 }, true, [0, 0, 0, 0]],
  ["where no time passes, neither do continuous conversions", {}, false, [0, 0, 0, 0]],
])("%s", (_, config, timed, bytes) => {
  const t = setUp({ timed });
  startEdma(t, 0, { SOURCE: 24 }, 3, { SADDR: ADC1 + R0.offset, DADDR: TO, DOFF: 1 });
  t.adc.write(CFG, config);
  t.adc.write(GC, { ADCO: 1, DMAEN: 1 });
  t.adc.write(HC0, 3);
  t.clock.advance(1e6);
  expect(t.bytesAt(TO, 4)).toEqual(bytes);
});
