import { zybo } from "@cache-device/arm";
import { esp32p4FunctionEvBoard, esp32s3Devkitc } from "@cache-device/espressif";
import { kitA2gTc397Tft } from "@cache-device/infineon";
import { same54Xpro } from "@cache-device/microchip";
import { mimxrt595Evk, mimxrt685Evk } from "@cache-device/nxp";
import { describe, expect } from "vitest";
import { sharedProgram } from "./testing/snippets.js";

const itInC = sharedProgram(["zephyr/dma/dma_coherence.h", "cmsis_compiler.h", "IfxCpu_Intrinsics.h"]);

describe("<cachedev.h>", () => {
  itInC(
    "allocates in a named memory, packed",
    `void test(void) {
       char *first = cachedev_alloc("ocram", 5, 1), *second = cachedev_alloc("ocram", 5, 0);
       assert(first == (char *)0x20280000 && second == first + 8 && cachedev_alloc("ocram", 1, 64) == first + 64);
       cachedev_alloc("dtcm", 1 << 20, 4); // refused
     }`,
    { then: ({ refusal }) => expect(refusal.reason).toMatch(/1 MiB.* does not fit in "dtcm"/) },
  );

  itInC(
    "delivers the CPU's view of the bytes, unchecked, and moves them behind the cache",
    `void test(void) {
       char *rx = cachedev_alloc("ocram", 32, 32), *copy = cachedev_alloc("ocram", 32, 32), packet[8];
       strcpy(packet, "dirty");
       cachedev_dma_write(rx, packet, 6);
       cachedev_dma_fill(rx, 'D', 1);
       cachedev_dma_copy(copy, rx, 6);
       cachedev_dma_read(copy, 6);
       sys_cache_data_invd_range(copy, 32);
       assert(strcmp(copy, "Dirty") == 0);
     }`,
  );

  itInC(
    "programs flash behind the cache",
    `void test(void) {
       char *page = cachedev_alloc("flash", 32, 32);
       cachedev_flash_write(page, "new", 4);
       printf("%c", page[0]); // stale-read
       sys_cache_data_invd_range(page, 32);
       assert(strcmp(page, "new") == 0);
     }`,
  );

  itInC(
    "leaves a driver's own descriptors to the SAM E54's DMAC",
    `#define DMAC(type, offset) (*(volatile type *)(0x4100a000 + (offset)))
     struct descriptor { uint16_t control, count; const void *source_end, *destination_end, *next; };
     static struct descriptor first __aligned(16), second __aligned(16), write_back __aligned(16);
     static char joined[12];
     void test(void) {
       enum { VALID = 1, SRCINC = 1 << 10, DSTINC = 1 << 11, WHOLE_TRANSACTION = 3 << 20, ENABLE = 2, LEVEL_0 = 1 << 8 };
       first = (struct descriptor){VALID | SRCINC | DSTINC, 6, &"hello "[6], joined + 6, &second};
       second = (struct descriptor){VALID | SRCINC | DSTINC, 6, &"world"[6], joined + 12, NULL};
       DMAC(void *, 0x34) = &first;
       DMAC(void *, 0x38) = &write_back;
       DMAC(uint16_t, 0) = LEVEL_0 | ENABLE;
       DMAC(uint32_t, 0x40) = WHOLE_TRANSACTION | ENABLE;
       DMAC(uint32_t, 0x10) = 1;
       while (DMAC(uint32_t, 0x40) & ENABLE) {}
       printf("%s", joined);
     }`,
    { board: same54Xpro, then: ({ output }) => expect(output).toBe("hello world") },
  );
});

describe("the headers under <zephyr/>", () => {
  itInC(
    "maintains the CPU's caches by range and whole",
    `void test(void) {
       uint8_t *tx = cachedev_alloc("ocram", 32, 32), *rx = cachedev_alloc("ocram", 32, 32);
       for (int way = 1; way <= 5; way++) {
         *tx = way;
         if (way == 1) assert(sys_cache_data_flush_range(tx, 1) == 0);
         if (way == 2) assert(sys_cache_data_flush_and_invd_range(tx, 1) == 0);
         if (way == 3) assert(sys_cache_data_flush_all() == 0);
         if (way == 4) assert(sys_cache_data_flush_and_invd_all() == 0);
         if (way == 5) sys_cache_data_disable();
         cachedev_dma_copy(rx, tx, 1);
         assert((way < 3 ? sys_cache_data_invd_range(rx, 1) : sys_cache_data_invd_all()) == 0 && *rx == way);
       }
       sys_cache_data_enable();
       *tx = 6;
       assert(sys_cache_instr_invd_range(tx, 32) == 0 && sys_cache_instr_invd_all() == 0);
       cachedev_dma_read(tx, 1); // stale-read
     }`,
    { dataIn: "dtcm" },
  );

  itInC(
    "describes a cache, and gives the RFC's codes",
    `void test(void) {
       struct cache_info info;
       assert(sys_cache_data_get_info(&info) == 0 && sys_cache_data_line_size_get() == 32);
       assert(info.cache_type == CACHE_INFO_TYPE_DATA && info.cache_level == 1 && info.line_size == 32);
       assert(info.ways == 4 && info.sets == 256 && info.size == 32768 && info.attributes & CACHE_INFO_ATTR_WRITE_BACK);
       assert(sys_cache_instr_get_info(&info) == 0 && info.cache_type == CACHE_INFO_TYPE_INSTRUCTION);
       assert(sys_cache_data_get_info(NULL) == -EINVAL && dma_cache_prepare(NULL, 4, DMA_TO_DEVICE) == -EINVAL);
       assert(cache_device_flush_range(&info, 0) == -EINVAL && cache_device_invalidate_range(&info, -1) == -EINVAL);
     }`,
  );

  itInC(
    "finds a cache device by name",
    `static const struct device *const flash_cache = DEVICE_DT_GET(DT_NODELABEL(cache64_0));
     void test(void) {
       const struct device *psram_cache = device_get_binding("cache64_1");
       struct cache_info info;
       assert(device_is_ready(flash_cache) && strcmp(psram_cache->name, "cache64_1") == 0);
       assert(!device_get_binding("l3") && !device_is_ready(NULL) && cache_device_enable(NULL) == -EINVAL);
       assert(cache_device_get_info(psram_cache, &info) == 0 && info.cache_type == CACHE_INFO_TYPE_UNIFIED);
       assert(cache_device_flush_range(psram_cache, (void *)0x08000000, 32) == -ENOTSUP);
       assert(sys_cache_data_flush_all() == -ENOTSUP && sys_cache_data_get_info(&info) == -ENOTSUP);
       cache_device_enable(DEVICE_DT_GET(DT_NODELABEL(cache64_2))); // refused
     }`,
    { board: mimxrt595Evk },
  );

  itInC(
    "maintains a cache device, named or chosen by address",
    `void test(void) {
       const struct device *cache = device_get_binding("cache64_0");
       uint8_t *page = cachedev_alloc("flash", 32, 32);
       for (uint8_t way = 1; way <= 6; way++) {
         cachedev_flash_write(page, &way, 1);
         if (way == 2) assert(cache_device_invalidate_range(cache, page, 1) == 0);
         if (way == 3) assert(cache_device_invalidate_range(page, 1) == 0);
         if (way == 4) assert(cache_device_flush_and_invalidate_all(cache) == 0);
         if (way == 5) assert(cache_device_invalidate_all(cache) == 0);
         if (way == 6) assert(cache_device_disable(cache) == 0 && cache_device_enable(cache) == 0);
         assert(*page == way);
       }
       cachedev_flash_write(page, "x", 1);
       assert(cache_device_flush_all(cache) == 0);
       printf("%d", *page); // stale-read
     }`,
    { board: mimxrt685Evk },
  );

  itInC(
    "composes two levels, where the CPU's own cache is not enough",
    `void test(void) {
       uint8_t *buffer = aligned_alloc(32, 32);
       memset(buffer, 1, 32);
       sys_cache_data_flush_range(buffer, 32);
       cachedev_dma_read(buffer, 32); // stale-read
       assert(dma_cache_prepare(buffer, 32, DMA_BIDIRECTIONAL) == 0);
       cachedev_dma_read(buffer, 32);
       cachedev_dma_fill(buffer, 2, 32);
       assert(dma_cache_complete(buffer, 32, DMA_BIDIRECTIONAL) == 0 && buffer[31] == 2);
     }`,
    { board: zybo },
  );
});

describe("<linux/dma-mapping.h>", () => {
  const itInC = sharedProgram(["linux/dma-mapping.h"]);

  itInC(
    "maps, syncs and unmaps as Linux does",
    `void test(void) {
       u8 *buffer = aligned_alloc(dma_get_cache_alignment(), 64);
       memset(buffer, 1, 64);
       dma_addr_t handle = dma_map_single(NULL, buffer, 64, DMA_BIDIRECTIONAL);
       assert(!dma_mapping_error(NULL, handle));
       cachedev_dma_read((void *)handle, 64);
       cachedev_dma_fill((void *)handle, 2, 64);
       dma_sync_single_for_cpu(NULL, handle, 64, DMA_BIDIRECTIONAL);
       assert(buffer[63]++ == 2);
       dma_sync_single_range_for_device(NULL, handle, 0, 64, DMA_BIDIRECTIONAL);
       cachedev_dma_read((void *)handle, 64);
       dma_unmap_single(NULL, handle, 64, DMA_BIDIRECTIONAL);

       handle = dma_map_page(NULL, virt_to_page(buffer), offset_in_page(buffer), 64, DMA_FROM_DEVICE);
       assert(!dma_mapping_error(NULL, handle));
       cachedev_dma_fill((void *)handle, 4, 64);
       dma_unmap_page(NULL, handle, 64, DMA_FROM_DEVICE);
       assert(buffer[0] == 4);
     }`,
    { board: zybo },
  );

  itInC(
    "maps a scatter-gather list",
    `void test(void) {
       struct scatterlist list[2], *entry;
       u8 *parts[] = {aligned_alloc(32, 32), aligned_alloc(32, 64)};
       int index;
       sg_init_table(list, 2);
       sg_set_buf(&list[0], parts[0], 32);
       sg_set_buf(&list[1], parts[1], 64);
       int count = dma_map_sg(NULL, list, 2, DMA_FROM_DEVICE);
       for (int round = 1; round <= 2; round++) {
         for_each_sg(list, entry, count, index)
           cachedev_dma_fill((void *)sg_dma_address(entry), round, sg_dma_len(entry));
         dma_sync_sg_for_cpu(NULL, list, 2, DMA_FROM_DEVICE);
         assert(parts[0][0] == round && parts[1][63] == round);
         dma_sync_sg_for_device(NULL, list, 2, DMA_FROM_DEVICE);
       }
       dma_unmap_sg(NULL, list, 2, DMA_FROM_DEVICE);
     }`,
  );

  itInC(
    "reports a read of a buffer that the device owns",
    `void test(void) {
       u8 *buffer = aligned_alloc(32, 32);
       dma_addr_t handle = dma_map_single(NULL, buffer, 32, DMA_FROM_DEVICE);
       assert(!dma_mapping_error(NULL, handle));
       cachedev_dma_fill((void *)handle, 1, 32);
       printf("%d", buffer[0]); // stale-read, dma-api
       dma_unmap_single(NULL, handle, 32, DMA_FROM_DEVICE);
     }`,
  );
});

describe("<esp_cache.h>", () => {
  const itInC = sharedProgram(["esp_cache.h"]);

  for (const board of [esp32s3Devkitc, esp32p4FunctionEvBoard]) {
    itInC(
      `has esp_cache_msync on ${board.name}`,
      `void test(void) {
         uint8_t *frame = cachedev_alloc("psram", 128, 128);
         memset(frame, 1, 128);
         ESP_ERROR_CHECK(esp_cache_msync(frame, 128, ESP_CACHE_MSYNC_FLAG_DIR_C2M));
         cachedev_dma_read(frame, 128);
         cachedev_dma_fill(frame, 2, 128);
         ESP_ERROR_CHECK(esp_cache_msync(frame, 128, ESP_CACHE_MSYNC_FLAG_DIR_M2C));
         assert(frame[127] == 2 && esp_cache_msync(frame, 100, ESP_CACHE_MSYNC_FLAG_DIR_M2C) == ESP_ERR_INVALID_ARG);
         ESP_ERROR_CHECK(esp_cache_msync(frame + 1, 32, ESP_CACHE_MSYNC_FLAG_DIR_M2C)); // expectation
       }`,
      { board },
    );
  }
});

describe("intrinsics", () => {
  itInC(
    "has CMSIS's intrinsics",
    `void test(void) {
       uint32_t words[2] = {1};
       __DSB(), __DMB(), __ISB(), __NOP(), __WFI();
       __disable_irq();
       assert(__get_PRIMASK() == 1 && (__enable_irq(), __get_PRIMASK() == 0));
       assert(__REV(0x11223344) == 0x44332211 && __REV16(0x11223344) == 0x22114433 && __RBIT(1) == 1u << 31);
       assert(__CLZ(0) == 32 && __CLZ(1) == 31 && __SSAT(200, 8) == 127 && __USAT(-1, 8) == 0);
       assert(__STREXW(__LDREXW(words) + 1, words) == 0 && words[0] == 2);
       __UNALIGNED_UINT32_WRITE((char *)words + 1, 0xaabbccdd);
       assert(words[0] == 0xbbccdd02 && __UNALIGNED_UINT16_READ((char *)words + 3) == 0xaabb);
     }`,
  );

  itInC(
    "has TriCore's core registers and cache instructions",
    `void test(void) {
       enum { PMA0 = 0x8100, PCON1 = 0x9204, CORE_ID = 0xfe1c };
       uint8_t *shared = cachedev_alloc("lmu", 32, 32);
       assert(__mfcr(CORE_ID) == 0 && __mfcr(PMA0) == 0x300);
       __mtcr(PCON1, 1);
       __isync();
       *shared = 1;
       cachedev_dma_read(shared, 1); // stale-read
       __cacheaw(shared);
       __dsync();
       cachedev_dma_read(shared, 1);
       cachedev_dma_fill(shared, 2, 1);
       __cacheai(shared);
       assert((*shared)++ == 2);
       for (int way = 0; way < 2; way++) __cacheiwi((uintptr_t)shared | way);
       cachedev_dma_read(shared, 1);
     }`,
    { board: kitA2gTc397Tft },
  );

  itInC(
    "faults on another architecture's instruction",
    `void test(void) {
       __dsync(); // bus-fault
     }`,
  );
});
