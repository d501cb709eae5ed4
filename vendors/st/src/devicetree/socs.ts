import type { Devicetree, RecognisedSoc, SocRecogniser } from "@cache-device/core";
import { NUCLEO_HSE } from "../socs/common.js";
import { F746, F767, stm32f7, uncachedRangesOf, type F7Chip } from "../socs/stm32f7.js";
import { H723, H743, H750, H7_TCM, H7A3, stm32h7, type H7Chip } from "../socs/stm32h7.js";
import { H503, H563, stm32WithCortexM33, U585, U5A9, type M33Chip } from "../socs/stm32u5.js";
import { ethernetRegionsOf } from "./ethernet-region.js";
import { serialMemoriesOf } from "./serial-memories.js";

/** Knows the trees that name one of `parts` and are for `core`. A dual-core chip has trees for its other core too. */
function recogniser(
  parts: RegExp,
  core: string,
  describe: (tree: Devicetree) => Omit<RecognisedSoc, "name">,
): SocRecogniser {
  return {
    recognise(tree) {
      const part = tree.identity.map((name) => parts.exec(name)?.[1]).find((name) => name !== undefined);
      const cpu = tree.cpus.find(({ enabled }) => enabled);
      if (!part || !cpu?.compatible.some((name) => name.startsWith(core))) return undefined;
      return { name: part.toUpperCase(), ...describe(tree) };
    },
  };
}

function hseOf(tree: Devicetree): number {
  const hertz = tree.findCompatible(/^st,stm32\w*-hse-clock$/)[0]?.number("clock-frequency") ?? 0;
  return hertz > 0 ? hertz : NUCLEO_HSE;
}

/** Where the FMC puts a board's memories. */
const SOCKETS = [
  { name: "fmc_sram", kind: "ram", base: 0x6000_0000 },
  { name: "sdram", kind: "ram", base: 0xc000_0000 },
  { name: "sdram_bank2", kind: "ram", base: 0xd000_0000 },
] as const;

function h7(parts: RegExp, chip: H7Chip, ...notices: string[]): SocRecogniser {
  return recogniser(parts, "arm,cortex-m7", (tree) => ({
    soc: { ...stm32h7(chip, hseOf(tree)), regions: ethernetRegionsOf(tree) },
    tcm: H7_TCM,
    sockets: SOCKETS,
    confinedMasters: ["bdma"],
    notices,
  }));
}

function f7(parts: RegExp, chip: F7Chip): SocRecogniser {
  return recogniser(parts, "arm,cortex-m7", (tree) => ({
    soc: stm32f7(chip, hseOf(tree)),
    tcm: uncachedRangesOf(chip),
    sockets: SOCKETS,
  }));
}

function m33(parts: RegExp, chip: M33Chip, ...notices: string[]): SocRecogniser {
  return recogniser(parts, "arm,cortex-m33", (tree) => ({
    soc: stm32WithCortexM33(chip, serialMemoriesOf(tree)),
    notices,
  }));
}

const LIKE_U585 = "Its caches are assumed to be like the STM32U585's in size and in what they cover.";
const LIKE_H743 = "Each of its DMA engines is assumed to reach the same memories as on the STM32H743.";

export const socs: readonly SocRecogniser[] = [
  h7(/^st,(stm32h750)/, H750),
  h7(/^st,(stm32h7[45][2357])/, H743),
  h7(/^st,(stm32h7[23][035])/, H723, LIKE_H743),
  h7(/^st,(stm32h7[ab][03])/, H7A3, LIKE_H743),
  f7(/^st,(stm32f7[45]\d)/, F746),
  f7(/^st,(stm32f7[67]\d)/, F767),
  m33(/^st,(stm32u5[3-8]\d)/, U585),
  m33(/^st,(stm32u5[9a-g]\d)/, U5A9),
  m33(/^st,(stm32h503)/, H503, LIKE_U585),
  m33(/^st,(stm32h5[2-7]\d)/, H563, LIKE_U585),
];
