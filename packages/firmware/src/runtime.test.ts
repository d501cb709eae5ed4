import { kitA2gTc397Tft } from "@cache-device/infineon";
import { describe, expect } from "vitest";
import { sharedProgram } from "./testing/snippets.js";

const itInC = sharedProgram(["errno.h", "inttypes.h", "limits.h", "math.h", "zephyr/cache.h"], ["0", "s"]);

const saying = (words: RegExp) => ({
  then: ({ findings, refusal }) => expect((refusal ?? findings.at(-1)).message).toMatch(words),
});

describe("the C library", () => {
  itInC(
    "prints",
    String.raw`void test(void) {
       char text[16];
       snprintf(text, sizeof(text), "%05" PRIx32, (uint32_t)0xabc);
       printf("%s %lld %.2f %c é\n", text, -(1LL << 40), sqrt(2), 'x');
       fputs("to stderr\n", stderr);
       puts("a line");
       putchar('!');
     }`,
    {
      then: ({ output }) => expect(output).toBe("00abc -1099511627776 1.41 x é\nto stderr\na line\n!"),
    },
  );

  itInC(
    "has printed an unfinished line by the time an assertion fails",
    `void test(void) {
       printf("waiting...");
       assert(rand() < 0); // expectation
     }`,
    {
      then({ output, findings, result }) {
        expect(output).toBe("waiting...");
        expect(findings[0].message).toBe("the assertion fails: rand() < 0");
        expect(result).toBeUndefined();
      },
    },
  );

  itInC(
    "sorts and parses, with the error numbers of a chip's library",
    `static int ascending(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }
     void test(void) {
       int numbers[] = {3, 1, 2}, parsed;
       qsort(numbers, 3, sizeof(int), ascending);
       assert(numbers[0] == 1 && numbers[2] == 3 && sscanf("0x1f", "%i", &parsed) == 1 && parsed == 31);
       assert(strtol("99999999999", NULL, 10) == LONG_MAX && errno != 0);
       assert(EINVAL == 22 && ENOTSUP == 134 && ENOSYS == 88 && ETIMEDOUT == 116);
     }`,
  );

  itInC(
    "allocates, reuses and runs out",
    `void test(void) {
       char *first = malloc(5), *second = calloc(3, 4), *aligned = aligned_alloc(256, 10);
       assert((uintptr_t)first % 8 == 0 && second == first + 16 && (uintptr_t)aligned % 256 == 0 && !second[11]);
       strcpy(first, "kept");
       char *grown = realloc(first, 100);
       assert(strcmp(grown, "kept") == 0 && malloc(5) == first && strcmp(strdup(grown), "kept") == 0);
       assert(!malloc(1 << 20) && !malloc(-1) && !calloc(1 << 16, 1 << 16) && !aligned_alloc(3, 3));
       free(NULL);
     }`,
    { dataIn: "ocram" },
  );

  itInC(
    "uses freed bytes again for blocks of any size",
    `void test(void) {
       for (size_t size = 1000; size < 200000; size += 1000) {
         void *block = malloc(size), *small = malloc(size / 100);
         assert(block && small);
         free(block);
         free(small);
       }
     }`,
    { dataIn: "ocram" },
  );

  itInC(
    "puts two small blocks in one line, as a chip's heap does",
    `void test(void) {
       char *rx = aligned_alloc(32, 8);
       int *count = malloc(sizeof(int));
       *count = 1;
       sys_cache_data_invd_range(rx, 8);
       printf("%d", *count); // stale-read
     }`,
  );

  itInC(
    "does not warn of a block that the driver has aligned by hand",
    `void test(void) {
       int *count = aligned_alloc(32, sizeof(int));
       char *rx = (char *)ROUND_UP(malloc(64 + 31), 32);
       cachedev_dma_fill(rx, 1, 64);
       *count = 1;
       sys_cache_data_invd_range(rx, 64);
       assert(rx[63] == *count);
     }`,
  );

  itInC(
    "reports a second free",
    `void test(void) {
       void *block = malloc(4);
       free(block);
       free(block); // expectation
     }`,
    saying(/not a live block/),
  );

  itInC("reports abort", "void test(void) { abort(); } // expectation", saying(/aborts/));
  itInC("reports a status", "void test(void) { exit(3); } // expectation", saying(/exits with 3, not 0/));
  itInC("lets a program exit with 0", "void test(void) { exit(0); }");
});

describe("a program that goes wrong", () => {
  itInC(
    "faults on a wild pointer",
    `void test(void) {
       printf("%d", *(int *)0x90000000); // bus-fault
     }`,
    { then: ({ findings }) => expect(findings[0]).toMatchObject({ address: "0x90000000", master: "cpu0" }) },
  );

  itInC(
    "faults on a null pointer where nothing is at address 0",
    `void test(void) {
       *(int *)NULL = 1; // bus-fault
     }`,
    { board: kitA2gTc397Tft },
  );

  itInC(
    "faults on a wild size, at the line that called the library",
    `void test(void) {
       memset(cachedev_alloc("ocram", 4, 4), 0, -1); // bus-fault
     }`,
  );

  itInC(
    "faults when a device is given a wild pointer",
    `void test(void) {
       cachedev_dma_write((void *)0x90000000, "x", 1); // bus-fault
     }`,
    { then: ({ findings }) => expect(findings[0].master).toBe("dma") },
  );

  itInC(
    "faults on a call through a null pointer",
    `static void (*callback)(void);
     void test(void) {
       callback(); // bus-fault
     }`,
    saying(/not a function/),
  );

  itInC(
    "faults on endless recursion",
    `static int descend(int depth) { return descend(depth + 1) + 1; } // bus-fault
     void test(void) { descend(0); }`,
    saying(/nested over 2000 deep/),
  );

  itInC(
    "faults when the stack outgrows its memory",
    `void test(void) { volatile char frame[200000]; frame[0] = 1; puts(""); } // bus-fault`,
    { dataIn: "dtcm", ...saying(/the stack overflows "dtcm"/) },
  );

  itInC(
    "reports a division by zero",
    `static int divisor;
     void test(void) {
       printf("%d", 7 / divisor); // expectation
     }`,
    saying(/divides by zero/),
  );

  itInC(
    "refuses a memory that the board lacks",
    `void test(void) {
       cachedev_alloc("ocarm", 4, 4); // refused
     }`,
    saying(/Did you mean "ocram"/),
  );
});

describe("peripherals and loops", () => {
  itInC(
    "warns once of a peripheral with no model, which reads back",
    `void test(void) {
       volatile uint32_t *uart = (void *)0x401d0000;
       uart[4] = 0x12345678; // unmodelled-peripheral
       uart[5] |= 2;
       assert(uart[4] == 0x12345678 && ((volatile uint8_t *)uart)[17] == 0x56 && uart[5] == 2);
     }`,
    {
      then: ({ findings, result }) => expect([findings.length, findings[0].count, result]).toEqual([1, 1, 0]),
    },
  );

  itInC(
    "names the line and the address of a wait that never ends",
    `void test(void) {
       while (*(volatile uint32_t *)0x401d0014 != 0x12345678) {} // refused, unmodelled-peripheral
     }`,
    saying(/step limit of 100,000,000 .* polls the register at 0x401d0014.* has no model/),
  );

  itInC(
    "names a modelled register, though a function reads it",
    `static uint32_t edma_interrupts(void) { return *(volatile uint32_t *)0x400e8024; }
     void test(void) {
       while (!edma_interrupts()) {} // refused
     }`,
    { maxSteps: 10_000, ...saying(/polls the register .*INT at 0x400e8024 \(at .*tests\.c:\d+\)/) },
  );

  itInC(
    "says that no interrupt comes to set a flag",
    `static volatile bool transfer_done;
     void test(void) {
       while (!transfer_done) {} // refused
     }`,
    { maxSteps: 10_000, ...saying(/polls transfer_done at 0x8.* No interrupt comes/) },
  );

  itInC(
    "blames the loop that never ends, not the one inside it",
    `static int ticks;
     void test(void) {
       for (;;) { // refused
         for (int turn = 0; turn < 50; turn++)
           ticks++;
       }
     }`,
    { maxSteps: 10_000, ...saying(/step limit of 10,000 .* must return from main/) },
  );

  itInC(
    "lets a long wait time out by itself",
    `static volatile bool never_set;
     void test(void) {
       int left = 100000;
       while (!never_set && --left) {}
       assert(left == 0);
     }`,
  );
});

describe("inline assembly", () => {
  itInC(
    "says what to do about an instruction",
    `void test(void) {
       __asm__ volatile("svc 0" ::: "memory"); // refused
     }`,
    saying(/Use an intrinsic .* __DSB\(\) .* #ifndef __CACHEDEV__/),
  );

  itInC(
    "says the same of one with results",
    `void test(void) {
       uint32_t low, high;
       __asm__("mrrc p15, 0, %0, %1, c14" : "=r"(low), "=r"(high)); // refused
       printf("%u %u", low, high);
     }`,
    saying(/inline assembly cannot run/),
  );

  itInC(
    "lets a compiler barrier pass, and assembly that never runs",
    `uint32_t read_primask(void) { uint32_t mask; __asm__ volatile("mrs %0, primask" : "=r"(mask)); return mask; }
     void test(void) { __asm__ volatile("" ::: "memory"); __sync_synchronize(); }`,
  );
});
