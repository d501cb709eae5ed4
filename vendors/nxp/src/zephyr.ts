import type { Board, ZephyrCacheCalls, ZephyrCacheDriver } from "@cache-device/core";
import { RegisterBlock } from "@cache-device/core/model";
import { lpcac } from "./lpcac/provider.js";
import { LPCAC_CTRL } from "./lpcac/registers.js";
import { xcache } from "./xcache/provider.js";

const EVERY_OPERATION = ["flush", "invalidate", "flush-and-invalidate"] as const;

/** A range goes to the cache that covers it. Other data calls reach only the system bus's, and others the code bus's. */
const xcacheCalls: ZephyrCacheCalls<Board> = {
  enable: "driver",
  disable: "driver",
  all: EVERY_OPERATION,
  firstCacheOnly: true,
  range: EVERY_OPERATION,
  rangesReachBothSides: true,
};

/** Neither switch invalidates, so lines from before the cache was off come back. */
const switchLpcac =
  (enabled: boolean): ZephyrCacheCalls<Board>["enable"] =>
  (device, port) => {
    const block = new RegisterBlock(device, port);
    block.write(LPCAC_CTRL, LPCAC_CTRL.encode({ DIS_LPCAC: !enabled, CLR_LPCAC: 0 }, block.read(LPCAC_CTRL)));
  };

/** What `<zephyr/cache.h>` does on NXP's own CPU caches. Zephyr has no driver for CACHE64. */
export const zephyrCacheDrivers: readonly ZephyrCacheDriver<Board>[] = [
  { compatibles: [xcache.compatible], data: xcacheCalls, instruction: xcacheCalls },
  {
    compatibles: [lpcac.compatible],
    instruction: { enable: switchLpcac(true), disable: switchLpcac(false), all: ["invalidate"] },
  },
];
