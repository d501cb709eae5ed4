import type { CacheCalls } from "@cache-device/core";
import { ZEPHYR_CACHE_CALLS } from "@cache-device/core/model";
import { cache64 } from "./cache64/provider.js";
import { lpcac } from "./lpcac/provider.js";
import { xcache } from "./xcache/provider.js";

const [M7_DATA, M7_CODE] = ["arm,cortex-m7-dcache", "arm,cortex-m7-icache"];

/** The linker drops the cache calls of a program that lacks them, so the SDK is also known by its board code. */
const SDK_MARKERS = ["DCACHE_CleanByRange", "DCACHE_InvalidateByRange", "BOARD_ConfigMPU"];
/** Teensyduino's calls are always inlined, so it is known by its start-up code and its clock. */
const TEENSY_MARKERS = ["arm_dcache_flush", "arm_dcache_delete", "configure_cache", "systick_millis_count"];

const byRange =
  (name: string) =>
  (pointer: string, size: string): string =>
    `${name}((uint32_t)${pointer}, ${size})`;
const SDK_DATA_CALLS = {
  flush: byRange("DCACHE_CleanByRange"),
  invalidate: byRange("DCACHE_InvalidateByRange"),
};

/** What MCUXpresso, Teensyduino and Zephyr call the maintenance of the caches on NXP's chips. */
export const cacheCalls: readonly CacheCalls[] = [
  {
    caches: [M7_DATA],
    markers: TEENSY_MARKERS,
    flush: (pointer, size) => `arm_dcache_flush((void *)${pointer}, ${size})`,
    invalidate: (pointer, size) => `arm_dcache_delete((void *)${pointer}, ${size})`,
  },
  { caches: [M7_DATA], markers: SDK_MARKERS, ...SDK_DATA_CALLS },
  { caches: [M7_CODE], markers: SDK_MARKERS, invalidate: byRange("ICACHE_InvalidateByRange") },
  { caches: [xcache.compatible], ...ZEPHYR_CACHE_CALLS.data },
  { caches: [lpcac.compatible], ...ZEPHYR_CACHE_CALLS.instruction },
  { caches: [cache64.compatible, xcache.compatible], ...SDK_DATA_CALLS },
];
