import type { Board, CSupport, RefusedCall } from "@cache-device/core";
import { espCacheLineSize, EspMsyncFlag, EspResult } from "../msync/msync.js";
import { executeAssembly } from "./assembly.js";
import { zephyrCacheDriver } from "./zephyr.js";

/** A range that is not cached needs no maintenance, so only a bad argument counts as a refusal. */
function refusedMsync(
  board: Board,
  result: number,
  address: number,
  size: number,
  flags: number,
): RefusedCall | undefined {
  if (result !== EspResult.ESP_ERR_INVALID_ARG) return undefined;
  const lineSize = espCacheLineSize(board, address) || 1;
  const invalidates = (flags & EspMsyncFlag.DIR_M2C) !== 0;
  const aligned = address % lineSize === 0 && size % lineSize === 0;
  const otherwise = invalidates ? "" : ", or pass ESP_CACHE_MSYNC_FLAG_UNALIGNED";
  const fix = aligned
    ? "Pass one direction and one type, and ESP_CACHE_MSYNC_FLAG_UNALIGNED only from cache to memory."
    : `Align the address and the size to ${lineSize} bytes${otherwise}.`;
  return { range: { base: address, size }, result: "ESP_ERR_INVALID_ARG", fix };
}

/** What C programs for Espressif's chips need, beside the functions of `<esp_cache.h>`. */
export const cSupport: CSupport<Board> = {
  headers: { from: import.meta, folder: "include" },
  execute: executeAssembly,
  zephyr: [zephyrCacheDriver],
  refusals: { esp_cache_msync: refusedMsync },
};
