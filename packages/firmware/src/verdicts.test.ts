import { esp32s3Devkitc } from "@cache-device/espressif";
import { coverageOf } from "@cache-device/check";
import { describe, expect } from "vitest";
import { sharedProgram } from "./testing/snippets.js";

const itInC = sharedProgram(["stdint.h", "zephyr/cache.h"]);
const REGISTER = (address) => `(*(volatile uint32_t *)${address})`;
const [STATUS, DATA] = [REGISTER("0x402e0140"), REGISTER("0x402e0144")];
const ALIGNED = "__attribute__((aligned(64)))";

describe("a wait on a register with no model", () => {
  itInC(
    "is ended by a field's value, within a time-out, and stays ended",
    `void test(void) {
       volatile int left = 2000;
       ${DATA} = 0; // unmodelled-peripheral
       while ((${STATUS} >> 3 & 7) != 5) // guessed-register
         assert(left--);
       for (int i = 0; i < 100; i++) { while (!(${STATUS} & 8)) {} ${DATA} = i; }
     }`,
    { then: ({ findings }) => expect(findings[1].message).toContain("from 0x00000000 to 0x00000028") },
  );

  itInC(
    "is ended for each of two registers",
    `void test(void) {
       ${DATA} = 0x100; // unmodelled-peripheral
       while (!(${STATUS} & 4) // guessed-register
              || ${DATA} & 0x100) {} // guessed-register
     }`,
  );

  itInC(
    "is not seen in a loop that empties a FIFO",
    `void test(void) {
       static volatile uint32_t words[300];
       ${DATA} = 9; // unmodelled-peripheral
       for (int i = 0; i < 300; i++) words[i] = ${DATA};
       for (int i = 0; i < 300; i++) assert(words[i] == 9);
     }`,
  );
});

describe("a register with no model", () => {
  const options = { sections: { ".first": 0x2000_0000 } };
  itInC(
    "is not handed the first variable of a memory by a pin's bit",
    `char first_in_dtcm[64] __attribute__((section(".first")));
     void test(void) {
       first_in_dtcm[0] = 1;
       ${DATA} = 1u << 29; // unmodelled-peripheral
     }`,
    { ...options, then: ({ addressOf }) => expect(addressOf("first_in_dtcm")).toBe(2 ** 29) },
  );
});

describe("a device's write just after an invalidate", () => {
  const loop = (firstTurn, mark) => `void test(void) {
    static volatile uint32_t slot[16] ${ALIGNED};
    for (int turn = 0; turn < 3; turn++) {
      sys_cache_data_invd_range((void *)slot, 64);
      if (turn == ${firstTurn}) cachedev_dma_fill((void *)slot, 1, 64);
      if (slot[0]) break; ${mark}
    }
    assert(slot[7] || 1); ${mark}
  }`;
  itInC("is harmless to a load that has been polling", loop(1, ""));
  itInC("is a bug for a load that has not", loop(0, "// stale-read"));
});

itInC(
  "a loop over a buffer gives one finding for its bytes, with the program's own call",
  `void test(void) {
     static volatile uint8_t rx[64] ${ALIGNED};
     cachedev_dma_fill((void *)rx, 1, 64);
     for (int i = 63; i >= 0; i--) (void)rx[i]; // stale-read
   }`,
  {
    then: ({ findings }) =>
      expect(findings).toMatchObject([
        {
          size: 64,
          message: expect.stringContaining("64 stale bytes of rx, one at a time:"),
          fix: expect.stringContaining("with sys_cache_data_invd_range((void *)&rx, 64)."),
        },
      ]),
  },
);

itInC(
  "a fix for part of a pool covers the transfer, and says what an invalidate needs",
  `void test(void) {
     static volatile uint8_t pool[8192] ${ALIGNED};
     cachedev_dma_fill((void *)(pool + 100), 1, 60);
     (void)pool[110]; // stale-read
   }`,
  {
    then: ({ findings: [{ fix }] }) => {
      expect(fix).toContain("sys_cache_data_invd_range((void *)((char *)&pool + 100), 60)");
      expect(fix).toContain("first align and pad the buffer to 32 bytes");
    },
  },
);

itInC(
  "a device's write to a peripheral with no model is a bus fault",
  `void test(void) {
     cachedev_dma_fill((void *)0x40300000, 1, 64); // bus-fault
   }`,
);

describe("a copy in uncached RAM", () => {
  const STATIC = `void test(void) { static char from[8], to[8]; cachedev_dma_copy(to, from, 8); }`;
  const CHOSEN = `void test(void) { char *block = cachedev_alloc("sram", 8, 4); cachedev_dma_copy(block, block + 4, 4); }`;
  const suggests =
    (memories) =>
    ({ board, firmware }) => {
      expect(coverageOf(board)).toMatchObject({ transfers: 1, cachedTransfers: 0 });
      expect(firmware.cachedAlternatives()).toEqual(memories);
    };
  const board = esp32s3Devkitc;
  itInC("has an alternative where the place is the default", STATIC, { board, then: suggests(["psram"]) });
  itInC("has none where the user chose the place", STATIC, { board, dataIn: "sram", then: suggests([]) });
  itInC("has none where the program chose it", CHOSEN, { board, then: suggests([]) });
});
