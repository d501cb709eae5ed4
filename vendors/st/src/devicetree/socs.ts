import type { Devicetree, RecognisedSoc, SocRecogniser } from "@cache-device/core";
import { NUCLEO_HSE } from "../socs/common.js";
import { H723, H743, H750, H7_TCM, stm32h7, type H7Chip } from "../socs/stm32h7.js";

const hseOf = (tree: Devicetree): number =>
  tree.findCompatible(/^st,stm32\w*-hse-clock$/)[0]?.number("clock-frequency") || NUCLEO_HSE;

const isChip = (tree: Devicetree, chip: RegExp): boolean => tree.identity.some((name) => chip.test(name));

/** A dual-core chip has trees for its Cortex-M4 too, which has no cache. */
const runsOnCortexM7 = (tree: Devicetree): boolean =>
  tree.cpus.find(({ enabled }) => enabled)?.compatible.includes("arm,cortex-m7") ?? false;

function h7(name: string, compatible: RegExp, chip: H7Chip): SocRecogniser {
  return {
    recognise: (tree): RecognisedSoc | undefined =>
      isChip(tree, compatible) && runsOnCortexM7(tree)
        ? { name, soc: stm32h7(chip, hseOf(tree)), tcm: H7_TCM }
        : undefined,
  };
}

export const socs: readonly SocRecogniser[] = [
  h7("STM32H750", /^st,stm32h750/, H750),
  h7("STM32H743", /^st,stm32h7[45][2357]/, H743),
  h7("STM32H723", /^st,stm32h7[23][035]/, H723),
];
