import type { Board, ZephyrCacheDriver } from "@cache-device/core";
import { cmcc } from "./cmcc/provider.js";

/** What `<zephyr/cache.h>` does on a CMCC. Zephyr takes it for an instruction cache, though it holds data too. */
export const zephyrCacheDrivers: readonly ZephyrCacheDriver<Board>[] = [
  {
    compatibles: [cmcc.compatible],
    instruction: { enable: "driver", enableInvalidates: true, disable: "driver", all: ["invalidate"] },
  },
];
