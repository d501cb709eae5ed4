import type { CacheCalls } from "@cache-device/core";
import { ZEPHYR_CACHE_CALLS } from "@cache-device/core/model";
import { dataCache, instructionCache } from "./provider.js";

/** What programs call the maintenance of a Cortex-M7's caches. Older CMSIS has no call for a range of instructions. */
export const cortexM7CacheCalls: readonly CacheCalls[] = [
  { caches: [dataCache.compatible], ...ZEPHYR_CACHE_CALLS.data },
  { caches: [instructionCache.compatible], ...ZEPHYR_CACHE_CALLS.instruction },
  {
    caches: [dataCache.compatible],
    flush: (pointer, size) => `SCB_CleanDCache_by_Addr((uint32_t *)${pointer}, ${size})`,
    invalidate: (pointer, size) => `SCB_InvalidateDCache_by_Addr((uint32_t *)${pointer}, ${size})`,
  },
  { caches: [instructionCache.compatible], invalidate: () => "SCB_InvalidateICache()" },
];
