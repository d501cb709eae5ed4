import { ConfigurationError, Result, tokens, type AddressRange, type Board } from "@cache-device/core";
import { cacheOf } from "@cache-device/core/model";
import { contains, isAligned, wholeLines } from "../cache/lines.js";
import { esp32s3Cache } from "../extmem/provider.js";
import { P4_FLASH, P4_L2MEM, P4_PSRAM, S3_DATA_BUS, S3_INSTRUCTION_BUS } from "../mmu/registers.js";
import { esp32p4Cache } from "../p4-cache/provider.js";

/** The flags of `espCacheMsync`: ESP-IDF's `ESP_CACHE_MSYNC_FLAG_*`. */
export const EspMsyncFlag = {
  /** Also invalidate, after writing back. */
  INVALIDATE: 0x01,
  /** Accept a range that is not whole lines. Not for `DIR_M2C`. */
  UNALIGNED: 0x02,
  /** Cache to memory: write back. The default. */
  DIR_C2M: 0x04,
  /** Memory to cache: invalidate. */
  DIR_M2C: 0x08,
  /** The default. */
  TYPE_DATA: 0x10,
  /** Align to the instruction cache. Only for `DIR_M2C`. */
  TYPE_INST: 0x20,
} as const;

/** What `espCacheMsync` returns: ESP-IDF's `esp_err_t`. */
export const EspResult = {
  /** Done. */
  ESP_OK: 0,
  /** A cache's driver failed. ESP-IDF would wait for ever instead. */
  ESP_FAIL: -1,
  /** A null, wrapping or unaligned range, or flags that do not go together. */
  ESP_ERR_INVALID_ARG: 0x102,
  /** The range is not cached. */
  ESP_ERR_NOT_SUPPORTED: 0x106,
} as const;

/** One of the values of `EspResult`. */
export type EspResult = (typeof EspResult)[keyof typeof EspResult];

/** The caches in front of a range. */
interface Coverage {
  /** The cache whose lines the range must be aligned to. */
  readonly alignment: string;
  /** In ESP-IDF's order, which is inner first even for an invalidate. */
  readonly caches: readonly string[];
}

type FindCoverage = (range: AddressRange, instructions: boolean) => Coverage | undefined;

const onEsp32s3: FindCoverage = (range, instructions) => {
  const holdsBothEnds = (window: AddressRange): boolean =>
    [range.base, range.base + range.size - 1].every((base) => contains(window, { base, size: 1 }));
  const alignment = instructions ? "icache" : "dcache";
  if (holdsBothEnds(S3_DATA_BUS)) return { alignment, caches: ["dcache"] };
  return holdsBothEnds(S3_INSTRUCTION_BUS) ? { alignment, caches: ["icache"] } : undefined;
};

const P4_L1 = ["cpu0.icache", "cpu1.icache", "dcache"];
/** ESP-IDF treats the gap between flash and PSRAM as external memory too. */
const P4_EXTERNAL = { base: P4_FLASH.base, size: P4_PSRAM.base + P4_PSRAM.size - P4_FLASH.base };

const onEsp32p4: FindCoverage = (range) => {
  if (contains(P4_L2MEM, range)) return { alignment: "dcache", caches: P4_L1 };
  return contains(P4_EXTERNAL, range) ? { alignment: "l2", caches: [...P4_L1, "l2"] } : undefined;
};

function chipOf(board: Board): FindCoverage {
  for (const { compatible } of board.description.devices) {
    if (compatible === esp32s3Cache.compatible) return onEsp32s3;
    if (compatible === esp32p4Cache.compatible) return onEsp32p4;
  }
  throw new ConfigurationError(
    `esp_cache_msync needs an ESP32-S3 or an ESP32-P4, and "${board.name}" has neither`,
  );
}

/** Asks the driver itself, since a board can be built with cache info switched off. */
function lineSizeOf({ resolve }: Board, cache: string): number {
  return (resolve(tokens.driver(cache)).getInfo?.() ?? cacheOf(resolve(tokens.device(cache)))).lineSize;
}

/** ESP-IDF's `esp_cache_get_line_size_by_addr`: what a range there must be aligned to, or 0 if it is not cached. */
export function espCacheLineSize(board: Board, address: number): number {
  const coverage = chipOf(board)({ base: address, size: 1 }, false);
  return coverage ? lineSizeOf(board, coverage.alignment) : 0;
}

function synchronise(board: Board, caches: readonly string[], range: AddressRange, flags: number): boolean {
  const onEveryCache = (operation: "flush" | "invalidate"): boolean =>
    caches.every((name) => {
      const { base: address, size } =
        operation === "flush" ? range : wholeLines(range, lineSizeOf(board, name));
      const result = board.cache(name).request({ operation, address, size });
      return result === Result.OK || result === Result.ENOTSUP;
    });
  if (flags & EspMsyncFlag.DIR_M2C) return onEveryCache("invalidate");
  return onEveryCache("flush") && (!(flags & EspMsyncFlag.INVALIDATE) || onEveryCache("invalidate"));
}

/**
 * ESP-IDF 6's `esp_cache_msync`, with its checks in its order. `address` and `size` are unsigned.
 * Throws `ConfigurationError` on a board of another vendor.
 */
export function espCacheMsync(board: Board, address: number, size: number, flags = 0): EspResult {
  const { UNALIGNED, DIR_C2M, DIR_M2C, TYPE_DATA, TYPE_INST } = EspMsyncFlag;
  const findCoverage = chipOf(board);
  const has = (wanted: number): boolean => (flags & wanted) === wanted;
  const range = { base: address, size };

  const fitsIn32Bits = [address, size, address + size].every((value) => value >>> 0 === value);
  if (address === 0 || !fitsIn32Bits) return EspResult.ESP_ERR_INVALID_ARG;
  if (has(DIR_C2M | DIR_M2C) || has(TYPE_DATA | TYPE_INST)) return EspResult.ESP_ERR_INVALID_ARG;
  const coverage = findCoverage(range, has(TYPE_INST));
  if (!coverage) return EspResult.ESP_ERR_NOT_SUPPORTED;

  return board.hardware.activity.during(espCacheMsync, () => {
    if (!has(UNALIGNED) && !isAligned(range, lineSizeOf(board, coverage.alignment)))
      return EspResult.ESP_ERR_INVALID_ARG;
    if (has(has(DIR_M2C) ? UNALIGNED : TYPE_INST)) return EspResult.ESP_ERR_INVALID_ARG;
    return size === 0 || synchronise(board, coverage.caches, range, flags)
      ? EspResult.ESP_OK
      : EspResult.ESP_FAIL;
  });
}
