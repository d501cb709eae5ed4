import type { Board, ZephyrCacheCalls, ZephyrCacheDriver } from "@cache-device/core";
import { RegisterBlock } from "@cache-device/core/model";
import { dcache } from "./dcache/provider.js";
import { DCACHE } from "./dcache/registers.js";
import { icache } from "./icache/provider.js";

const EVERY_OPERATION = ["flush", "invalidate", "flush-and-invalidate"] as const;
const EOVERFLOW = -139;

const switchDcache =
  (enabled: boolean): ZephyrCacheCalls<Board>["enable"] =>
  (device, port) =>
    new RegisterBlock(device, port).modify(DCACHE.CR.fields.EN, enabled);

/** What `<zephyr/cache.h>` does on the STM32U5 and H5. On the F7 and H7 it is the Cortex-M7's. */
export const zephyrCacheDriver: ZephyrCacheDriver<Board> = {
  compatibles: [dcache.compatible, icache.compatible],
  data: {
    // Neither switch invalidates, so lines from before the cache was off come back.
    enable: switchDcache(true),
    disable: switchDcache(false),
    disableFlushes: true,
    all: EVERY_OPERATION,
    range: EVERY_OPERATION,
    // Zephyr gives the byte after the range as its last, so a range of whole lines takes the next line too.
    adjustRange: ({ base, size }) => (base + size < 2 ** 32 ? { base, size: size + 1 } : EOVERFLOW),
  },
  instruction: { enable: "driver", disable: "driver", all: ["invalidate"] },
};
