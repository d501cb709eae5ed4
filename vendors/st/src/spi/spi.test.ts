import { describe, expect, test } from "vitest";
import { DIRECTION } from "../dma/registers.js";
import { nucleoF746zg } from "../index.js";
import { SPI as F7_SPI } from "../spi-f7/registers.js";
import { AXI_SRAM, DTCM, MILLISECOND, ramp, Rig } from "../testing/rig.js";
import { COMMUNICATION, SPI } from "./registers.js";

const [RECEIVE, TRANSMIT, INTERRUPT] = [37, 38, 35];
const SENDING = { DIR: DIRECTION.toPeripheral };
const INCOMING = AXI_SRAM + 0x100;

/** Sets a transfer up in the order that ST's driver does, all but for CSTART. */
function prepare(rig, size, CFG2 = {}) {
  const spi = rig.device("spi1", SPI);
  rig.poke(AXI_SRAM, ramp(size, 50));
  spi.write({ CFG2: { MASTER: 1, ...CFG2 } });
  rig.startStream(0, RECEIVE, { PAR: spi.addressOf("RXDR"), M0AR: INCOMING, NDTR: size });
  rig.startStream(1, TRANSMIT, { PAR: spi.addressOf("TXDR"), NDTR: size, CR: SENDING });
  spi.change("CFG1", { RXDMAEN: 1, TXDMAEN: 1 });
  spi.write({ CR2: { TSIZE: size }, CR1: { SPE: 1 } });
  return spi;
}

function exchange(rig, size, CFG2?) {
  const spi = prepare(rig, size, CFG2);
  spi.change("CR1", { CSTART: 1 });
  rig.wait(MILLISECOND);
  return spi;
}

describe("the STM32H7's SPI", () => {
  test.each([true, false])("receives what it sends (time passes: %s)", (timed) => {
    const rig = new Rig(undefined, { timed });
    exchange(rig, 40);
    expect(rig.peek(INCOMING, 41)).toEqual([...ramp(40, 50), 0]);
  });

  test("receives the answers of a connected device", () => {
    const rig = new Rig();
    rig.hardware.models.get("spi1").spiPort.connect((frame) => frame + 1);
    exchange(rig, 3);
    expect(rig.peek(INCOMING, 3)).toEqual([51, 52, 53]);
  });

  test("as a master fills its FIFO, but shifts nothing before CSTART", () => {
    const rig = new Rig();
    prepare(rig, 40);
    rig.wait(MILLISECOND);
    expect([rig.stream(0).read("NDTR"), rig.stream(1).read("NDTR")]).toEqual([40, 24]);
  });

  test("clears CSTART at the end, and interrupts when EOTIE is set afterwards", () => {
    const rig = new Rig();
    const spi = exchange(rig, 4);
    expect([spi.read("CR1", "CSTART"), spi.read("SR", "TXTF"), rig.isRaised(INTERRUPT)]).toEqual([
      0,
      1,
      false,
    ]);
    spi.write({ IER: { EOTIE: 1 } });
    expect(rig.isRaised(INTERRUPT)).toBe(true);
    spi.write({ IFCR: { EOTC: 1 } });
    expect(rig.isRaised(INTERRUPT)).toBe(false);
  });

  test("counts up from 1 when it only receives", () => {
    const rig = new Rig();
    exchange(rig, 4, { COMM: COMMUNICATION.receiver });
    expect(rig.peek(INCOMING, 4)).toEqual(ramp(4));
  });

  test("carries four frames in a word", () => {
    const rig = new Rig();
    const spi = rig.device("spi1", SPI);
    spi.write({ CFG2: { MASTER: 1 }, CR1: { SPE: 1, CSTART: 1 }, TXDR: 0x0403_0201 });
    rig.wait(MILLISECOND);
    expect([spi.read("SR", "RXWNE"), spi.read("RXDR"), spi.read("SR", "RXP")]).toEqual([1, 0x0403_0201, 0]);
  });
});

describe("the STM32F7's SPI", () => {
  test.each([true, false])(
    "receives what it sends, and is then no longer busy (time passes: %s)",
    (timed) => {
      const rig = new Rig(nucleoF746zg, { timed });
      const spi = rig.device("spi1", F7_SPI);
      rig.poke(DTCM, ramp(9, 50));
      rig.startStream(8, 3, { PAR: spi.addressOf("DR"), M0AR: DTCM + 16, NDTR: 9 });
      rig.startStream(11, 3, { PAR: spi.addressOf("DR"), M0AR: DTCM, NDTR: 9, CR: SENDING });
      spi.write({ CR1: { MSTR: 1, SPE: 1 }, CR2: { DS: 7, FRXTH: 1, RXDMAEN: 1, TXDMAEN: 1 } });
      rig.wait(MILLISECOND);
      expect([rig.peek(DTCM + 16, 9), spi.read("SR")]).toEqual([ramp(9, 50), F7_SPI.SR.encode({ TXE: 1 })]);
    },
  );
});
