import { Result, type Board, type ZephyrCacheDriver } from "@cache-device/core";
import { alignDown, alignUp } from "@cache-device/core/model";
import { esp32s3Cache } from "../extmem/provider.js";
import { espCacheLineSize, espCacheMsync, EspMsyncFlag, EspResult } from "../msync/msync.js";
import { esp32p4Cache } from "../p4-cache/provider.js";

const { DIR_C2M, DIR_M2C, INVALIDATE, UNALIGNED } = EspMsyncFlag;

const FLAGS = {
  flush: DIR_C2M | UNALIGNED,
  "flush-and-invalidate": DIR_C2M | INVALIDATE | UNALIGNED,
  invalidate: DIR_M2C,
};

/** Zephyr hands data ranges to `esp_cache_msync`, and widens one to whole lines for an invalidate. It does no more. */
export const zephyrCacheDriver: ZephyrCacheDriver<Board> = {
  compatibles: [esp32s3Cache.compatible, esp32p4Cache.compatible],
  data: {
    range: ["flush", "invalidate", "flush-and-invalidate"],
    maintainRange(board, operation, { base, size }) {
      const unit = (operation === "invalidate" && espCacheLineSize(board, base)) || 1;
      const [start, end] = [alignDown(base, unit), alignUp(base + size, unit)];
      const result = espCacheMsync(board, start, end - start, FLAGS[operation]);
      return result === EspResult.ESP_OK || result === EspResult.ESP_ERR_NOT_SUPPORTED
        ? Result.OK
        : Result.EIO;
    },
  },
};
