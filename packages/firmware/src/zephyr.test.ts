import { zybo } from "@cache-device/arm";
import espressif, { esp32p4FunctionEvBoard, esp32s3Devkitc } from "@cache-device/espressif";
import { kitA2gTc397Tft } from "@cache-device/infineon";
import { same54Xpro } from "@cache-device/microchip";
import { frdmMcxn947, mimxrt1180Evk, mimxrt595Evk } from "@cache-device/nxp";
import { bU585iIot02a } from "@cache-device/st";
import { describe, expect } from "vitest";
import { sharedProgram } from "./testing/snippets.js";

// One program holds every test, so every board needs the functions of all.
const itInC = sharedProgram(["zephyr/dma/dma_coherence.h", "esp_cache.h"], ["1"], [espressif]);
const refusalOf = ({ findings }) => findings.find(({ kind }) => kind === "refused-call");

describe("<zephyr/cache.h> does what Zephyr's does", () => {
  itInC(
    "on a Cortex-M7, which checks no argument and cannot flush code",
    `void test(void) {
       char *tx = cachedev_alloc("ocram", 32, 32);
       assert(sys_cache_data_flush_range(NULL, 4) == 0 && sys_cache_instr_flush_range(NULL, 4) == -ENOTSUP);
       *tx = 1;
       assert(sys_cache_data_flush_range(tx + 1, 0) == 0 && sys_cache_data_flush_range(tx, -1) == 0);
       cachedev_dma_read(tx, 1); // stale-read
     }`,
  );

  itInC(
    "on a Cortex-A9, which keeps the neighbours of a range that it invalidates",
    `void test(void) {
       volatile char *bytes = aligned_alloc(32, 96);
       bytes[0] = bytes[40] = bytes[95] = 1;
       assert(sys_cache_data_invd_range((void *)bytes + 1, 94) == 0 && bytes[0] == 1 && bytes[95] == 1);
       (void)bytes[40]; // stale-read
       assert(sys_cache_instr_invd_all() == 0 && sys_cache_instr_invd_range(NULL, 4) == -ENOTSUP);
     }`,
    { board: zybo },
  );

  for (const board of [esp32s3Devkitc, esp32p4FunctionEvBoard]) {
    itInC(
      `on ${board.name}, which widens a range and has no call on the whole cache`,
      `void test(void) {
         volatile char *bytes = cachedev_alloc("psram", 128, 128);
         assert(sys_cache_data_flush_range(NULL, 4) == -EIO && esp_cache_get_line_size_by_addr(NULL) == 0);
         bytes[0] = 1;
         assert(sys_cache_data_flush_range((void *)bytes, 3) == 0);
         cachedev_dma_read((void *)bytes, 1);
         bytes[0] = 2;
         sys_cache_data_disable();
         assert(sys_cache_data_flush_all() == -ENOTSUP); // refused-call
         cachedev_dma_read((void *)bytes, 1); // stale-read
         assert(sys_cache_data_invd_range((void *)bytes + 4, 4) == 0);
         (void)bytes[0]; // stale-read
       }`,
      { board },
    );
  }

  itInC(
    "on XCACHE, where a range finds its cache but a whole-cache call reaches one of two",
    `void test(void) {
       char *tx = aligned_alloc(32, 32);
       *tx = 1;
       assert(sys_cache_data_flush_all() == 0);
       cachedev_dma_read(tx, 1); // stale-read
       assert(sys_cache_instr_flush_all() == 0);
       cachedev_dma_read(tx, 1);
       *tx = 2;
       assert(sys_cache_data_flush_range(tx, 1) == 0);
       cachedev_dma_read(tx, 1);
     }`,
    { board: mimxrt1180Evk },
  );

  for (const board of [frdmMcxn947, same54Xpro]) {
    itInC(
      `on ${board.name}, whose cache it takes for one of instructions`,
      `void test(void) {
         volatile char *page = cachedev_alloc("flash", 32, 32);
         (void)*page;
         cachedev_flash_write((void *)page, "a", 1);
         assert(sys_cache_data_invd_range((void *)page, 32) == -ENOTSUP); // refused-call
         (void)*page; // stale-read
         assert(sys_cache_instr_invd_all() == 0 && *page == 'a');
       }`,
      { board },
    );
  }

  itInC(
    "on an STM32U5, where a range takes one line too many",
    `void test(void) {
       volatile char *bytes = cachedev_alloc("psram", 128, 32);
       bytes[32] = bytes[64] = 1;
       assert(sys_cache_data_invd_range((void *)bytes, 32) == 0 && bytes[64] == 1);
       (void)bytes[32]; // stale-read
       assert(sys_cache_data_flush_range((void *)0xffffff00, 0x100) == -EOVERFLOW);
       sys_cache_data_disable();
       cachedev_dma_read((void *)bytes + 64, 1);
       bytes[64] = 2;
       sys_cache_data_enable();
       (void)bytes[64]; // stale-read
     }`,
    { board: bU585iIot02a },
  );

  itInC(
    "and where Zephyr has no driver for the CPU, what the library does",
    `int arch_dcache_flush_range(void *address, size_t size);
     void test(void) {
       char *tx = cachedev_alloc("lmu", 32, 32);
       *tx = 1;
       assert(arch_dcache_flush_range(tx, 1) == 0 && sys_cache_data_flush_range(NULL, 1) == -EINVAL);
       cachedev_dma_read(tx, 1);
     }`,
    { board: kitA2gTc397Tft },
  );
});

describe("a refused call", () => {
  itInC(
    "is named with its result, only if its own bytes are read stale",
    `void test(void) {
       char *sent = cachedev_alloc("psram", 256, 64), *other = sent + 128;
       memset(sent, 1, 256);
       esp_cache_msync(other + 4, 64, ESP_CACHE_MSYNC_FLAG_DIR_C2M);
       esp_cache_msync(sent + 4, 64, ESP_CACHE_MSYNC_FLAG_DIR_C2M); // refused-call
       cachedev_dma_read(sent + 4, 64); // stale-read
     }`,
    {
      board: esp32s3Devkitc,
      then: (outcome) =>
        expect(refusalOf(outcome)).toMatchObject({
          severity: "warning",
          message: expect.stringMatching(/^esp_cache_msync gives ESP_ERR_INVALID_ARG/),
          fix: expect.stringMatching(/to 32 bytes, or pass ESP_CACHE_MSYNC_FLAG_UNALIGNED/),
        }),
    },
  );

  for (const timing of ["all", "concrete"]) {
    itInC(
      `points from the CPU's calls to a cache device's, under ${timing} timings`,
      `void test(void) {
         volatile char *page = cachedev_alloc("flash", 32, 32);
         (void)*page;
         cachedev_flash_write((void *)page, "a", 1);
         sys_cache_data_invd_range((void *)page, 32); // refused-call
         (void)*page; // stale-read
       }`,
      {
        board: mimxrt595Evk,
        timing,
        then: (outcome) => expect(refusalOf(outcome).fix).toMatch(/cache_device_invalidate_range/),
      },
    );
  }
});

describe("the prototype's calls", () => {
  itInC(
    "reach every cache device, and let -ERANGE through from one",
    `void test(void) {
       const struct device *flash_cache = device_get_binding("cache64_0"), *other = device_get_binding("cache64_1");
       char *page = cachedev_alloc("flash", 32, 32);
       struct cache_info info;
       assert(cache_device_get_info(other, &info) == 0 && info.id == 1 && info.physical_line_partition == 1);
       assert(cache_device_flush_range_dev(other, NULL, 1) == -EINVAL && cache_device_data_flush_range(&info, 1) == -ENOTSUP);
       assert(cache_device_flush_range_dev(other, page, 1) == -ERANGE);
       for (char way = 1; way <= 5; way++) {
         cachedev_flash_write(page, &way, 1);
         if (way == 2) assert(cache_device_invalidate_range_dev(flash_cache, page, 1) == 0);
         if (way == 3) assert(cache_device_instr_invalidate_range(page, 1) == 0);
         if (way == 4) assert(cache_device_data_flush_and_invalidate_all() == 0);
         if (way == 5) assert(cache_device_disable_all() == 0 && cache_device_enable_all() == 0);
         assert(*page == way);
       }
     }`,
    { board: mimxrt595Evk },
  );

  itInC(
    "give 0 on a board with no cache device",
    `void test(void) { assert(cache_device_enable_all() == 0 && cache_device_data_flush_all() == 0); }`,
  );
});
