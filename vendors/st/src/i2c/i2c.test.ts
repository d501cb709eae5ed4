import { expect, test } from "vitest";
import { AXI_SRAM, MILLISECOND, ramp, Rig } from "../testing/rig.js";
import { I2C } from "./registers.js";

function open(CR1 = {}) {
  const rig = new Rig();
  const i2c = rig.device("i2c1", I2C);
  i2c.write({ CR1: { PE: 1, ...CR1 } });
  const flagsAfter = (registers) => {
    i2c.write(registers);
    rig.wait(MILLISECOND);
    return ["TXIS", "TC", "TCR", "STOPF", "BUSY"].filter((flag) => i2c.read("ISR", flag));
  };
  return { rig, i2c, flagsAfter };
}

test("asks for each byte of a write, and holds the bus until it is told to stop", () => {
  const { flagsAfter } = open();
  expect(flagsAfter({ CR2: { NBYTES: 1, START: 1 } })).toEqual(["TXIS", "BUSY"]);
  expect(flagsAfter({ TXDR: 9 })).toEqual(["TC", "BUSY"]);
  expect(flagsAfter({ CR2: { STOP: 1 } })).toEqual(["STOPF"]);
  expect(flagsAfter({ ICR: { STOPCF: 1 } })).toEqual([]);
});

test("reads bytes that count up by DMA, across a reload, and interrupts at the stop", () => {
  const { rig, i2c, flagsAfter } = open({ RXDMAEN: 1, STOPIE: 1 });
  rig.startStream(0, 33, { PAR: i2c.addressOf("RXDR"), NDTR: 5 });
  expect(flagsAfter({ CR2: { RD_WRN: 1, NBYTES: 3, RELOAD: 1, START: 1 } })).toEqual(["TCR", "BUSY"]);
  expect(flagsAfter({ CR2: { NBYTES: 2, AUTOEND: 1 } })).toEqual(["STOPF"]);
  expect([rig.peek(AXI_SRAM, 5), rig.isRaised(31)]).toEqual([ramp(5), true]);
});
