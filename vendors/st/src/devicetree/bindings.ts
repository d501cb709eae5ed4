import type { CacheBinding } from "@cache-device/core";
import { dcache } from "../dcache/provider.js";
import { icache } from "../icache/provider.js";

export const bindings: readonly CacheBinding[] = [
  {
    compatible: icache.compatible,
    description: "The ICACHE of an STM32U5 or H5, on the code bus of its Cortex-M33.",
    lineSizes: [16],
    ways: [2],
  },
  {
    compatible: dcache.compatible,
    description: "The DCACHE of an STM32U5 or H5, between its Cortex-M33 and external memory.",
    lineSizes: [16, 32],
    ways: [2, 4],
  },
];
