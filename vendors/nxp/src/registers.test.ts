import { describe, expect, test } from "vitest";
import { expectRegistersToMatch } from "../../../tests/support/compare-registers.js";
import { hasReferenceData } from "../../../tests/support/reference-data.js";
import { CACHE64_REGISTERS } from "./cache64/registers.js";
import { CHCFG, CONTROL, FIRST_TCD, LINKED_CITER, TCD } from "./edma/registers.js";
import { frdmMcxn947, mimxrt1060Evk, mimxrt1180Evk, mimxrt595Evk, mimxrt685Evk } from "./index.js";
import { LPCAC_CTRL } from "./lpcac/registers.js";
import * as lpcDma from "./lpc-dma/registers.js";
import { XCACHE_REGISTERS } from "./xcache/registers.js";

function expectBasesToMatch(board, compatible, blocks) {
  const bases = board.devices.filter((device) => device.compatible === compatible).map(({ base }) => base);
  for (const block of blocks)
    expect(bases.flatMap((base) => [base, base + 0x1000_0000])).toEqual(block.bases.map(Number));
}

describe.skipIf(!hasReferenceData)("against NXP's register list", () => {
  test.each([
    ["MIMXRT685S", "rt685", mimxrt685Evk],
    ["MIMXRT595S", "rt595", mimxrt595Evk],
    ["MCXN947", "mcxn", frdmMcxn947],
  ])("CACHE64 of the %s", (chip, variant, board) => {
    const isBlock = (block) => block.chip === chip && block.name.startsWith("CACHE64");
    expectBasesToMatch(
      board,
      "nxp,cache64",
      expectRegistersToMatch("nxp", isBlock, Object.values(CACHE64_REGISTERS[variant])),
    );
  });

  test("XCACHE of the MIMXRT1189", () => {
    const isBlock = ({ chip, name }) => chip === "MIMXRT1189" && name === "XCACHE";
    const blocks = expectRegistersToMatch("nxp", isBlock, Object.values(XCACHE_REGISTERS));
    expectBasesToMatch(mimxrt1180Evk, "nxp,xcache", blocks);
  });

  test("eDMA and DMAMUX of the MIMXRT1062", () => {
    const named = (wanted) => (block) => block.chip === "MIMXRT1062" && block.name === wanted;
    const descriptor = [...Object.values(TCD), LINKED_CITER].map((register) => ({
      ...register,
      offset: FIRST_TCD + register.offset,
    }));
    // The list lacks EEI.
    const control = Object.values(CONTROL).filter(({ name }) => name !== "EEI");
    const [engine] = expectRegistersToMatch("nxp", named("DMA"), [...control, ...descriptor]);
    const [mux] = expectRegistersToMatch("nxp", named("DMAMUX"), [CHCFG]);
    const { base, config } = mimxrt1060Evk.devices.find(({ name }) => name === "edma");
    expect([base, config.mux]).toEqual([...engine.bases, ...mux.bases].map(Number));
  });

  test("the LPC DMA of the MIMXRT685S", () => {
    const isBlock = ({ chip, name }) => chip === "MIMXRT685S" && name === "DMA";
    const channel = Object.values(lpcDma.CHANNEL).map((register) => ({
      ...register,
      offset: lpcDma.FIRST_CHANNEL + register.offset,
    }));
    const blocks = expectRegistersToMatch("nxp", isBlock, [...Object.values(lpcDma.CONTROL), ...channel]);
    expectBasesToMatch(mimxrt685Evk, "nxp,lpc-dma", blocks);
    // The list has another name for each register's bits, and splits those of the second word.
    for (const { name, offset, fields } of Object.values(lpcDma.CHANNEL_BITS).flat()) {
      const listed = blocks[0].registers.find((register) => register.name === name);
      expect([offset, fields.CHANNELS.access], name).toEqual([
        Number(listed.offset),
        listed.fields[0].access,
      ]);
    }
  });

  test("LPCAC", () => {
    const blocks = expectRegistersToMatch("nxp", ({ name }) => name === "SYSCON", [LPCAC_CTRL]);
    expectBasesToMatch(frdmMcxn947, "nxp,lpcac", blocks);
  });
});
