import { expect, test } from "vitest";
import { check, project } from "../packages/firmware/src/testing/projects.js";
import { mimxrt1060Evk } from "../vendors/nxp/dist/index.js";

const { write, compile } = project();

write({
  "pool.c": `
    #include <cachedev.h>
    #include <cmsis_compiler.h>
    #define REG(address) (*(volatile uint32_t *)(address))
    #define POOL ((char *)0x20260000)
    uint32_t setting(int number);
    int main(void) {
      REG(0xe000ed9c) = (uint32_t)POOL | 0x18;
      REG(0xe000eda0) = setting(0);
      REG(0xe000ed94) = setting(1);
      if (setting(2) == 1) __disable_fault_irq();
      if (setting(2) == 2) __asm__ volatile("cpsid f");
      for (int i = 0; i < 8; i++) __UNALIGNED_UINT32_WRITE(POOL + 1 + 4 * i, 7);
      __enable_fault_irq();
      cachedev_dma_read(POOL, 64);
    }`,
});
const program = compile(["pool.c"]);
const [UNCACHED, DEVICE] = [0x0308_0013, 0x0301_0013];
const BYPASSED = [{ kind: "stale-read", fix: expect.stringContaining("HFNMIENA") }];

test.each([
  ["uncached", [UNCACHED, 5, 0], []],
  [
    "Device memory",
    [DEVICE, 5, 0],
    [{ kind: "invalid-setting", message: expect.stringContaining("unaligned") }],
  ],
  ["uncached but for FAULTMASK, set by CMSIS", [UNCACHED, 5, 1], BYPASSED],
  ["uncached but for FAULTMASK, set by assembly", [UNCACHED, 5, 2], BYPASSED],
  ["uncached even under FAULTMASK", [UNCACHED, 7, 1], []],
])("a C program's unaligned stores to a pool that is %s", async (_, settings, expected) => {
  const functions = { setting: (_board, number) => settings[number] };
  const { findings } = await check(await program, mimxrt1060Evk, { functions });
  expect(findings).toMatchObject(expected);
});
