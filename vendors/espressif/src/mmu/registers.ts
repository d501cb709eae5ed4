import type { AddressRange } from "@cache-device/core";
import { KiB, MiB } from "@cache-device/core/model";

export const PAGE_SIZE = 64 * KiB;

/** A memory outside the chip, which an MMU places. */
export type ExternalMemory = "flash" | "psram";

/** One 64 KiB page of an external memory. */
export interface Page {
  readonly memory: ExternalMemory;
  readonly number: number;
}

/** One kind of MMU. */
export interface MmuFormat {
  /** Every window shows the same pages. */
  readonly windows: readonly AddressRange[];
  readonly memories: readonly ExternalMemory[];
  /** How many pages of a memory an entry can name. */
  readonly maxPages: number;
  /** Whether entries are reached through an index and a content register, rather than as a table. */
  readonly indexed: boolean;
  encode(page: Page | undefined): number;
  decode(entry: number): Page | undefined;
}

/** Settings of an `espressif,esp32-mmu` device. */
export interface MmuConfig {
  readonly variant: keyof typeof MMU_FORMATS;
}

export const MMU_ITEM_CONTENT = 0x37c;
export const MMU_ITEM_INDEX = 0x380;

export const S3_DATA_BUS = { base: 0x3c00_0000, size: 32 * MiB };
export const S3_INSTRUCTION_BUS = { base: 0x4200_0000, size: 32 * MiB };
export const P4_FLASH = { base: 0x4000_0000, size: 64 * MiB };
export const P4_PSRAM = { base: 0x4800_0000, size: 64 * MiB };
/** The internal RAM. The L1 caches cover it, and the L2 does not. */
export const P4_L2MEM = { base: 0x4ff0_0000, size: 768 * KiB };
/** From a cached address of the ESP32-P4 to its uncached alias. */
export const P4_UNCACHED_OFFSET = 0x4000_0000;

const S3_INVALID = 1 << 14;
const S3_PSRAM = 1 << 15;

const esp32s3: MmuFormat = {
  windows: [S3_DATA_BUS, S3_INSTRUCTION_BUS],
  memories: ["flash", "psram"],
  maxPages: S3_INVALID,
  indexed: false,
  encode: (page) => (page ? page.number | (page.memory === "psram" ? S3_PSRAM : 0) : S3_INVALID),
  decode: (entry) =>
    entry & S3_INVALID
      ? undefined
      : { memory: entry & S3_PSRAM ? "psram" : "flash", number: entry % S3_INVALID },
};

function esp32p4(
  memory: ExternalMemory,
  window: AddressRange,
  maxPages: number,
  valid: number,
  alsoSet = 0,
): MmuFormat {
  return {
    windows: [window, { ...window, base: window.base + P4_UNCACHED_OFFSET }],
    memories: [memory],
    maxPages,
    indexed: true,
    encode: (page) => (page ? page.number | valid | alsoSet : 0),
    decode: (entry) => (entry & valid ? { memory, number: entry % maxPages } : undefined),
  };
}

export const MMU_FORMATS = {
  esp32s3,
  "esp32p4-flash": esp32p4("flash", P4_FLASH, 1 << 11, 1 << 12),
  "esp32p4-psram": esp32p4("psram", P4_PSRAM, 1 << 10, 1 << 11, 1 << 10),
};
