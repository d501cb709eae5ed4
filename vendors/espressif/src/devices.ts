import type { Plugin } from "@cache-device/core";
import { cacheCalls } from "./c/cache-calls.js";
import { cSupport } from "./c/support.js";
import { esp32s3Cache, extmem } from "./extmem/provider.js";
import { mmu } from "./mmu/provider.js";
import { espCacheLineSize, espCacheMsync } from "./msync/msync.js";
import { esp32p4Cache, esp32p4CacheController } from "./p4-cache/provider.js";

/** The plugin without its boards, for those boards to name. */
export const espressifDevices: Plugin = {
  name: "espressif",
  providers: [extmem, esp32s3Cache, esp32p4CacheController, esp32p4Cache, mmu],
  functions: { esp_cache_msync: espCacheMsync, esp_cache_get_line_size_by_addr: espCacheLineSize },
  c: cSupport,
  cacheCalls,
};
