import { describe, expect, test } from "vitest";
import { ADC as F7_ADC } from "../adc-f7/registers.js";
import { nucleoF746zg } from "../index.js";
import { AXI_SRAM, DTCM, MILLISECOND, Rig } from "../testing/rig.js";
import { TIMER } from "../timer/registers.js";
import { ADC, CONVERTER_STRIDE } from "./registers.js";

const HALF_WORDS = { PSIZE: 1, MSIZE: 1 };

function sampling(rig, count, CFGR, CR = {}, [name, offset, request] = ["adc12", 0, 9]) {
  const adc = rig.device(name, ADC, offset);
  const stream = rig.startStream(0, request, {
    PAR: adc.addressOf("DR"),
    NDTR: count,
    CR: { ...HALF_WORDS, ...CR },
  });
  adc.write({ CFGR: { DMNGT: 1, ...CFGR }, CR: { ADEN: 1, ADSTART: 1 } });
  return [adc, stream];
}

describe("the STM32H7's ADC", () => {
  test("ends its calibration, becomes ready, and ignores a 0 written to ADEN", () => {
    const adc = new Rig().device("adc12", ADC);
    adc.write({ CR: { ADVREGEN: 1, ADCAL: 1 } });
    expect([adc.read("CR", "ADCAL"), adc.read("ISR", "LDORDY"), adc.read("ISR", "ADRDY")]).toEqual([0, 1, 0]);
    adc.change("CR", { ADEN: 1 });
    adc.change("CR", { ADEN: 0 });
    expect([adc.read("CR", "ADEN"), adc.read("ISR", "ADRDY")]).toEqual([1, 1]);
    adc.change("CR", { ADDIS: 1 });
    expect(adc.read("CR")).toBe(ADC.CR.encode({ ADVREGEN: 1 }));
  });

  test.each([
    ["adc12", 0, 9],
    ["adc12", CONVERTER_STRIDE, 10],
    ["adc3", 0, 115],
  ])("%s at offset %i gives a ramp on request %i", (...converter) => {
    const rig = new Rig();
    sampling(rig, 3, { CONT: 1 }, {}, converter);
    rig.wait(MILLISECOND);
    expect(rig.peek(AXI_SRAM, 8)).toEqual([1, 0, 2, 0, 3, 0, 0, 0]);
  });

  test("converts one sequence and stops, unless it is continuous", () => {
    const rig = new Rig();
    const adc = rig.device("adc12", ADC);
    adc.write({ SQR1: { L: 2 }, IER: { EOSIE: 1 }, CR: { ADEN: 1, ADSTART: 1 } });
    rig.wait(MILLISECOND);
    expect([adc.read("DR"), adc.read("CR", "ADSTART"), rig.isRaised(18)]).toEqual([3, 0, true]);
  });

  test("converts once in each period of the timer that triggers it", () => {
    const rig = new Rig();
    const [, stream] = sampling(rig, 10, { EXTEN: 1, EXTSEL: 13 });
    rig.device("tim6", TIMER).write({ ARR: 63_999, CR1: { CEN: 1 } });
    rig.wait(3.5 * MILLISECOND);
    expect(stream.read("NDTR")).toBe(7);
  });

  test("sets no alarm while nobody reads it", () => {
    const rig = new Rig();
    sampling(rig, 3, { CONT: 1 });
    rig.wait(MILLISECOND);
    expect(rig.hardware.clock.nextAlarm).toBe(Infinity);
  });

  test("fills one lap of a circular buffer where no time passes", () => {
    const rig = new Rig(undefined, { timed: false });
    const [, stream] = sampling(rig, 2, { CONT: 1 }, { CIRC: 1 });
    expect([rig.peek(AXI_SRAM, 4), stream.read("CR", "EN")]).toEqual([[1, 0, 2, 0], 1]);
  });
});

test("the STM32F7's ADC gives a ramp once it is started", () => {
  const rig = new Rig(nucleoF746zg);
  const adc = rig.device("adc", F7_ADC, 2 * CONVERTER_STRIDE);
  rig.startStream(9, 2, { PAR: adc.addressOf("DR"), M0AR: DTCM, NDTR: 2, CR: HALF_WORDS });
  adc.write({ CR2: { ADON: 1, CONT: 1, DMA: 1 } });
  rig.wait(MILLISECOND);
  expect(rig.peek(DTCM, 1)).toEqual([0]);
  adc.change("CR2", { SWSTART: 1 });
  rig.wait(MILLISECOND);
  expect(rig.peek(DTCM, 6)).toEqual([1, 0, 2, 0, 0, 0]);
});
