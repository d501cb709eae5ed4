import type { CacheCalls } from "@cache-device/core";
import { ZEPHYR_CACHE_CALLS } from "@cache-device/core/model";
import { esp32s3Cache } from "../extmem/provider.js";
import { esp32p4Cache } from "../p4-cache/provider.js";

const caches = [esp32s3Cache.compatible, esp32p4Cache.compatible];
const FLAG = "ESP_CACHE_MSYNC_FLAG";

/** What ESP-IDF and Zephyr call the maintenance of data. One call reaches both of the ESP32-P4's levels. */
export const cacheCalls: readonly CacheCalls[] = [
  { caches, dataOnly: true, ...ZEPHYR_CACHE_CALLS.data },
  {
    caches,
    dataOnly: true,
    flush: (pointer, size) =>
      `esp_cache_msync((void *)${pointer}, ${size}, ${FLAG}_DIR_C2M | ${FLAG}_UNALIGNED)`,
    invalidate: (pointer, size) => `esp_cache_msync((void *)${pointer}, ${size}, ${FLAG}_DIR_M2C)`,
  },
];
