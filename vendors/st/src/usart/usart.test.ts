import { describe, expect, test } from "vitest";
import { DIRECTION } from "../dma/registers.js";
import { nucleoF746zg } from "../index.js";
import { AXI_SRAM, DTCM, MICROSECOND, ramp, Rig } from "../testing/rig.js";
import { USART } from "./registers.js";

const [RECEIVE, TRANSMIT, INTERRUPT] = [45, 46, 39];
/** Ten bits at 100,000 baud. */
const CHARACTER = 100 * MICROSECOND;

function open(CR1 = {}, rig = new Rig(), BRR = 640) {
  const usart = rig.device("usart3", USART);
  const { serialPort } = rig.hardware.models.get("usart3");
  const sent = [];
  serialPort.onTransmit((byte) => sent.push(byte));
  usart.write({ BRR, CR1: { UE: 1, TE: 1, RE: 1, ...CR1 } });
  return { rig, usart, serialPort, sent };
}

test("acknowledges TE and RE only once it is enabled", () => {
  const { usart } = open({ UE: 0 });
  expect(usart.read("ISR")).toBe(0xc0);
  usart.change("CR1", { UE: 1 });
  expect(usart.read("ISR")).toBe(0x60_00c0);
});

describe("for the CPU", () => {
  test("a byte leaves at once", () => {
    const { usart, sent } = open();
    usart.write({ TDR: 0x41 });
    expect([sent, usart.read("ISR", "TXE_TXFNF"), usart.read("ISR", "TC")]).toEqual([[0x41], 1, 1]);
  });

  test("nothing arrives unless it is fed", () => {
    const { rig, usart } = open();
    rig.wait(100 * CHARACTER);
    expect(usart.read("ISR", "RXNE_RXFNE")).toBe(0);
  });

  test("a byte interrupts until it is read, and the next waits for that", () => {
    const { rig, usart, serialPort } = open({ RXNEIE_RXFNEIE: 1 });
    serialPort.feed([7, 8]);
    rig.wait(10 * CHARACTER);
    expect([rig.isRaised(INTERRUPT), usart.read("RDR"), rig.isRaised(INTERRUPT)]).toEqual([true, 7, false]);
    rig.wait(CHARACTER);
    expect([usart.read("ISR", "ORE"), usart.read("RDR")]).toEqual([0, 8]);
  });

  test("the FIFO interrupts at its threshold", () => {
    const { rig, usart, serialPort } = open({ FIFOEN: 1 });
    usart.write({ CR3: { RXFTCFG: 1, RXFTIE: 1 } });
    serialPort.feed(ramp(6));
    rig.wait(3.5 * CHARACTER);
    expect(rig.isRaised(INTERRUPT)).toBe(false);
    rig.wait(CHARACTER);
    expect(rig.isRaised(INTERRUPT)).toBe(true);
  });
});

describe("for DMA", () => {
  test("bytes count up from 1 at the baud rate", () => {
    const { rig, usart } = open();
    rig.startStream(0, RECEIVE, { PAR: usart.addressOf("RDR"), NDTR: 100 });
    usart.write({ CR3: { DMAR: 1 } });
    rig.wait(3.5 * CHARACTER);
    expect(rig.peek(AXI_SRAM, 4)).toEqual([1, 2, 3, 0]);
  });

  test("IDLE is set once after each burst", () => {
    const { rig, usart, serialPort } = open({ IDLEIE: 1 });
    const stream = rig.startStream(0, RECEIVE, { PAR: usart.addressOf("RDR"), NDTR: 100 });
    usart.write({ CR3: { DMAR: 1 } });
    serialPort.feed(ramp(5));
    rig.wait(5.5 * CHARACTER);
    expect(rig.isRaised(INTERRUPT)).toBe(false);
    rig.wait(CHARACTER);
    expect([rig.isRaised(INTERRUPT), stream.read("NDTR")]).toEqual([true, 95]);
    usart.write({ ICR: { IDLECF: 1 } });
    rig.wait(50 * CHARACTER);
    expect(rig.isRaised(INTERRUPT)).toBe(false);
  });

  test("TC is set only when the last character is out, after the stream has ended", () => {
    const { rig, usart, sent } = open({ TCIE: 1 });
    rig.poke(AXI_SRAM, ramp(3));
    const stream = rig.startStream(0, TRANSMIT, {
      PAR: usart.addressOf("TDR"),
      NDTR: 3,
      CR: { DIR: DIRECTION.toPeripheral },
    });
    usart.write({ CR3: { DMAT: 1 } });
    expect(sent).toEqual([1]);
    rig.wait(2.5 * CHARACTER);
    expect([sent, stream.read("CR", "EN"), rig.isRaised(INTERRUPT)]).toEqual([[1, 2, 3], 0, false]);
    rig.wait(CHARACTER);
    expect(rig.isRaised(INTERRUPT)).toBe(true);
  });

  test("a looped-back character arrives half a bit before TC is set", () => {
    const { rig, usart, serialPort } = open();
    serialPort.connect("loopback");
    rig.startStream(0, TRANSMIT, {
      PAR: usart.addressOf("TDR"),
      NDTR: 1,
      CR: { DIR: DIRECTION.toPeripheral },
    });
    usart.write({ CR3: { DMAT: 1 } });
    const after = (time) => (rig.wait(time), [usart.read("ISR", "RXNE_RXFNE"), usart.read("ISR", "TC")]);
    expect([after(1.04 * CHARACTER), after(0.02 * CHARACTER)]).toEqual([
      [1, 0],
      [1, 1],
    ]);
  });

  test("a whole buffer arrives at once where no time passes", () => {
    const { rig, usart } = open({}, new Rig(undefined, { timed: false }));
    usart.write({ CR3: { DMAR: 1 } });
    rig.startStream(0, RECEIVE, { PAR: usart.addressOf("RDR"), NDTR: 100 });
    expect(rig.peek(AXI_SRAM, 101)).toEqual([...ramp(100), 0]);
  });

  test.each([
    [1, 4, 0],
    [1, 5, 4],
    [2, 4, 4],
  ])("on an STM32F7, stream %i with CHSEL %i has %i of 4 bytes left", (number, channel, left) => {
    const { rig, usart } = open({}, new Rig(nucleoF746zg), 160);
    const stream = rig.startStream(number, channel, { PAR: usart.addressOf("RDR"), M0AR: DTCM, NDTR: 4 });
    usart.write({ CR3: { DMAR: 1 } });
    rig.wait(4.5 * CHARACTER);
    expect(stream.read("NDTR")).toBe(left);
  });
});
