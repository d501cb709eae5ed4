import { describe, expect, test } from "vitest";
import { expectPartsToMatch } from "../../../../tests/support/compare-registers.js";
import { hasReferenceData } from "../../../../tests/support/reference-data.js";
import * as eth from "../eth/registers.js";
import { nucleoH743zi } from "../index.js";
import * as mdma from "../mdma/registers.js";
import * as sdmmc from "../sdmmc/registers.js";

/** The list has only the Ethernet registers that start-up code and transfers use. */
const UNLISTED = /^(MACA[1-3][HL]R|MACWTR|MACHT\dR|MACV[TI]R|MAC[TR]FCR|MMC.IMR|MACTSCR|MACSSIR|MACTSAR)$/;

describe.skipIf(!hasReferenceData)("against ST's register list", () => {
  const channel = Object.values(mdma.CHANNEL).map((own) => ({
    ...own,
    offset: mdma.FIRST_CHANNEL + own.offset,
  }));

  test.each([
    ["MDMA", [mdma.GISR0, ...channel]],
    ["ETH", eth.REGISTERS.filter(({ name }) => !UNLISTED.test(name))],
    ["SDMMC", [...Object.values(sdmmc.SDMMC), ...sdmmc.RESPONSES]],
  ])("%s of the STM32H743", (name, registers) => {
    const [{ bases }] = expectPartsToMatch("st", (block) => block.name === name, registers);
    const devices = nucleoH743zi.devices.filter((device) => device.name.startsWith(name.toLowerCase()));
    expect(devices.map(({ base }) => base)).toEqual(bases.map(Number));
  });
});
