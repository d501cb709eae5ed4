import { expect, test } from "vitest";
import { samE70Xplained } from "../index.js";
import { rig } from "../testing/rig.js";
import { CHIP_SELECTS, SPI } from "./registers.js";

const INTERRUPT = 21;

function setUp(MSTR = 1) {
  const set = rig(samE70Xplained);
  const spi = set.at(0x4000_8000, { ...SPI, CSR1: CHIP_SELECTS[1] });
  // Chip select 1 has 16 bits at a twelfth of 12 MHz.
  spi.set({ MR: { MSTR, PCS: 0b1101 }, CSR1: { BITS: 8, SCBR: 12 }, CR: { SPIEN: 1 } });
  return { ...set, spi };
}

test("a host receives each word when it has been shifted, at its chip select's rate", () => {
  const { spi, raised, wait } = setUp();
  spi.set({ IER: SPI.SR.fields.RDRF.mask, TDR: 0xabcd });
  wait(15.9);
  expect([raised(INTERRUPT), spi.get("SR", "TXEMPTY")]).toEqual([[], 0]);
  wait(0.2);
  expect([raised(INTERRUPT), spi.get("RDR"), raised(INTERRUPT)]).toEqual([[INTERRUPT], 0xabcd, []]);
});

test("a word that is not read is replaced by the next", () => {
  const { spi, wait } = setUp();
  for (const TDR of [1, 2]) spi.set({ TDR });
  wait(40);
  expect([spi.get("RDR"), spi.get("SR", "RDRF")]).toEqual([2, 0]);
});

test("a client is never selected", () => {
  const { spi, wait } = setUp(0);
  spi.set({ TDR: 1 });
  wait(1000);
  expect(spi.get("SR", "RDRF")).toBe(0);
});

test("SWRST switches it off and resets its registers", () => {
  const { spi } = setUp();
  spi.set({ CR: { SWRST: 1 } });
  expect([spi.get("SR"), spi.get("MR")]).toEqual([0, 0]);
});
