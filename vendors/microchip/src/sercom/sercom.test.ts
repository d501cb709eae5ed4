import { expect, test } from "vitest";
import { same54Xpro } from "../index.js";
import { rig } from "../testing/rig.js";
import { SERCOM } from "./registers.js";

const [DRE, TXC, RXC] = [54, 55, 56];
const PCHCTRL23 = 0x4000_1cdc;

/** The SERCOM gets generator 0, which has 48 MHz at reset. */
function setUp(CTRLA, BAUD = 0) {
  const set = rig(same54Xpro);
  const sercom = set.at(0x4101_2000, SERCOM);
  set.cpu.write32(PCHCTRL23, 0x40);
  sercom.set({ BAUD, CTRLB: { TXEN: 1, RXEN: 1 }, CTRLA: { ENABLE: 1, ...CTRLA } });
  return { ...set, sercom };
}

test.each([
  ["an arithmetic baud rate", { MODE: 1 }, 0xc000, 40 / 3],
  ["a fractional one, with 8 samples", { MODE: 1, SAMPR: 3 }, 0x8000 + 7, 12.5],
  ["an SPI's", { MODE: 3 }, 23, 8],
])("a character takes the time of %s", (_, CTRLA, BAUD, microseconds) => {
  const { sercom, clock } = setUp(CTRLA, BAUD);
  sercom.set({ DATA: 1 });
  expect(clock.nextAlarm / 1000).toBeCloseTo(microseconds);
});

test("DRE, TXC and RXC each have an interrupt of their own", () => {
  const { sercom, portOf, raised, wait } = setUp({ MODE: 1 });
  sercom.set({ INTENSET: 0b111 });
  expect(raised(DRE, TXC, RXC)).toEqual([DRE]);
  sercom.set({ INTENCLR: 0b001, DATA: 1 });
  wait(10);
  expect(raised(DRE, TXC, RXC)).toEqual([TXC]);
  sercom.set({ INTFLAG: { TXC: 1 } });
  portOf("sercom2").feed([7]);
  wait(10);
  expect([raised(DRE, TXC, RXC), sercom.get("DATA"), sercom.get("INTENSET")]).toEqual([[RXC], 7, 0b110]);
});

test("the next character clears TXC", () => {
  const { sercom, wait } = setUp({ MODE: 1 });
  sercom.set({ DATA: 1 });
  wait(10);
  sercom.set({ DATA: 2 });
  expect(sercom.get("INTFLAG", "TXC")).toBe(0);
});

test("an I2C host sends its address, and nobody acknowledges it", () => {
  const { sercom } = setUp({ MODE: 5 });
  expect(sercom.get("INTFLAG")).toBe(0);
  sercom.set({ ADDR: 0xa0 });
  expect([sercom.get("INTFLAG"), sercom.get("STATUS") & 0b100]).toEqual([1, 0b100]);
});

test("SWRST ends at once, with every register reset", () => {
  const { sercom } = setUp({ MODE: 1 }, 5);
  sercom.set({ CTRLA: { SWRST: 1 } });
  expect(["CTRLA", "SYNCBUSY", "BAUD", "INTFLAG"].map((name) => sercom.get(name))).toEqual([0, 0, 0, 0]);
});
