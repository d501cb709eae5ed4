import { zybo } from "@cache-device/arm";
import { esp32p4FunctionEvBoard, esp32s3Devkitc } from "@cache-device/espressif";
import { kitA2gTc397Tft } from "@cache-device/infineon";
import { sam4eXpro } from "@cache-device/microchip";
import { frdmMcxn947 } from "@cache-device/nxp";
import { describe, expect } from "vitest";
import { sharedProgram } from "./testing/snippets.js";

const itInC = sharedProgram(["cmsis_compiler.h", "IfxCpu_Intrinsics.h"]);
const saying = (words, options = {}) => ({
  ...options,
  then: ({ refusal }) => expect(refusal.reason).toMatch(words),
});

describe("assembly that is never reached", () => {
  itInC(
    "compiles, whatever its constraints, registers and place",
    String.raw`__asm__(".thumb\n.global handler\nhandler: bx lr");
     __attribute__((naked)) void naked(void) { __asm__("push {r4}\nbx lr"); }
     int others(int *from, long long wide) {
       register int first __asm__("r0") = 1;
       __asm__ volatile("svc %1" : "+r"(first) : "I"(1), "l"(2), "Q"(*from) : "r3", "cc", "memory");
       __asm__("ldrd %Q0, %R0, [%1]" : "=&r"(wide) : "r"(from));
       __asm__ goto("b %l0" :::: out);
     out:
       return first + wide;
     }
     void test(void) { volatile int never = 0; if (never) others(NULL, 0), naked(); }`,
  );
});

describe("Arm's assembly", () => {
  for (const board of [sam4eXpro, frdmMcxn947, zybo]) {
    itInC(
      `has barriers and masks on ${board.name}, which the intrinsics share`,
      String.raw`void test(void) {
         uint32_t mask = 7;
         __asm__ volatile("dsb 0xF @ a comment\n\tISB; dmb sy; nop; cpsid i" ::: "memory");
         __asm__ volatile("MRS %0, PRIMASK" : "=r"(mask));
         assert(mask == 1 && __get_PRIMASK() == 1);
         __asm__ volatile("msr basepri, %0; msr basepri_max, %1; cpsie i" ::"r"(0x40), "r"(0x80));
         assert(__get_BASEPRI() == 0x40 && __get_PRIMASK() == 0);
       }`,
      { board },
    );
  }

  itInC(
    "maintains a Cortex-A9's L1 through CP15, and describes it",
    String.raw`void test(void) {
       volatile uint8_t *tx = aligned_alloc(32, 32);
       uint32_t shape;
       *tx = 1;
       *(volatile uint32_t *)0xf8f027b0 = (uint32_t)tx;
       cachedev_dma_read((void *)tx, 1); // stale-read
       __asm__ volatile("mcr p15, 0, %0, c7, c10, 1" ::"r"(tx));
       *(volatile uint32_t *)0xf8f027b0 = (uint32_t)tx;
       cachedev_dma_read((void *)tx, 1);
       __asm__ volatile("mov r0, #0; mcr p15, 2, r0, c0, c0, 0; mrc p15, 1, %0, c0, c0, 0" : "=r"(shape)::"r0");
       assert((shape & 7) == 1 && (shape >> 3 & 0x3ff) == 3 && (shape >> 13 & 0x7fff) == 255);
     }`,
    { board: zybo },
  );

  itInC(
    "runs loops, and its loads and stores cross the cache",
    String.raw`void test(void) {
       uint32_t *counter = cachedev_alloc("ocram", 32, 32), left = 5, sum = 0, failed;
       __asm__ volatile("again%=: add %1, %1, %0\n subs %0, #1\n bhi again%=\n cbz %0, 1f\n mov %1, #0\n1:" : "+r"(left), "+r"(sum));
       assert(sum == 15 && left == 0);
       __asm__ volatile("1: ldrex %0, [%2]; add %0, #3; strex %1, %0, [%2]; teq %1, #0; bne 1b" : "=&r"(sum), "=&r"(failed) : "r"(counter));
       assert(*counter == 3);
       cachedev_dma_read(counter, 4); // stale-read
     }`,
  );
});

describe("other CPUs' assembly", () => {
  itInC(
    "has TriCore's cache instructions and interrupt mask",
    String.raw`void test(void) {
       volatile uint8_t *tx = cachedev_alloc("lmu", 64, 32), *next = tx;
       tx[0] = tx[32] = 1;
       __asm__ volatile("cachea.wi [%0+]32 # and on to the next line\n dsync" : "+a"(next));
       cachedev_dma_read((void *)tx, 1);
       cachedev_dma_read((void *)next, 1); // stale-read
       __asm__ volatile("enable");
       assert(__disable_and_save() == 1 && __disable_and_save() == 0);
     }`,
    { board: kitA2gTc397Tft },
  );

  itInC(
    "has Xtensa's barriers and interrupt level",
    `void test(void) {
       uint32_t before, now;
       __asm__ volatile("memw; rsil %0, 3; rsr.ps %1" : "=a"(before), "=a"(now));
       assert(before == 0 && now == 3);
     }`,
    { board: esp32s3Devkitc },
  );

  itInC(
    "has RISC-V's fences and control registers",
    `void test(void) {
       uint32_t before, now;
       __asm__ volatile("fence rw, rw; csrsi mstatus, 8; csrrc %0, mstatus, %2; csrr %1, mstatus" : "=r"(before), "=r"(now) : "rK"(8));
       assert(before == 8 && now == 0);
     }`,
    { board: esp32p4FunctionEvBoard },
  );
});

describe("assembly that cannot run", () => {
  const refused = (statement) =>
    `void test(void) {\n uint32_t value;\n __asm__ volatile(${statement}); // refused\n}`;

  itInC(
    "names the instruction, and the ELF where the board runs one",
    refused('"svc 0"'),
    saying(/"svc 0" is not supported.* ELF/),
  );
  itInC(
    "offers no ELF elsewhere",
    refused('"cpsid i"'),
    saying(/"cpsid i" is not supported.*__CACHEDEV__\.$/, { board: esp32s3Devkitc }),
  );
  itInC(
    "does not guess a register",
    refused('"mov %0, lr" : "=r"(value)'),
    saying(/the value of "lr" is not known/),
  );
  itInC(
    "does not guess a flag",
    refused('"1: adds %0, %1, #1; bcs 1b" : "=r"(value) : "r"(1)'),
    saying(/"bcs 1b" is not supported/),
  );
  itInC(
    "does not leave its statement",
    refused('"b elsewhere"'),
    saying(/"b elsewhere" leaves the statement/),
  );
  itInC("ends a loop that never does", refused('"1: b 1b"'), saying(/step limit/, { maxSteps: 1000 }));
  itInC(
    "does not pass over maintenance that the model lacks",
    refused('"mcr p15, 0, %0, c7, c13, 1" :: "r"(0)'),
    saying(/c13, 1" is not supported/, { board: zybo }),
  );
});
