import { describe, test } from "vitest";
import { zybo } from "../vendors/arm/dist/index.js";
import { mimxrt1060Evk } from "../vendors/nxp/dist/index.js";
import { expectMarkedFindings } from "./support/marked-scenarios.js";

describe("zybo", () => {
  const A = 0x10_0040;
  const write = (offset) => (value) => `reg write ${0xf8f0_2000 + offset} ${value}`;
  const [ctrl, invalidateWays, cleanWays, cleanIndex, debug] = [0x100, 0x77c, 0x7bc, 0x7b8, 0xf40].map(write);
  const poll = `reg read ${0xf8f0_2730}`;
  const lockdown = (ways) => `${write(0x900)(ways)}\n${write(0x904)(ways)}`;
  const cleanIndexes = (count) => Array.from({ length: count }, (_, way) => cleanIndex(way * 2 ** 28 + 0x40));

  test.each(
    Object.entries({
      "a clean by way is not over until it has been polled": `
        cpu write a
        flush dcache a
        ${cleanWays(0xff)}
        dma read a # stale
        ${poll}
        dma read a`,
      "nor is an invalidate by way, so the L1 can refill from the old line": `
        dma write a
        ${invalidateWays(0xff)}
        invalidate dcache a
        ${poll}
        cpu read a # unlucky`,
      "a write while one is running is a bus fault": `
        ${cleanWays(0xff)}
        ${cleanWays(0xff)} # bus-fault`,
      "a clean by index needs all eight ways": `
        cpu write a
        flush dcache a
        ${cleanIndexes(7).join("\n")}
        dma read a # unlucky
        ${cleanIndexes(8).join("\n")}
        dma read a`,
      "a line in a locked way is still maintained": `
        cpu read a
        ${lockdown(0xff)}
        dma write a
        invalidate dcache a
        cpu read a # stale
        complete a from-device
        cpu read a`,
      "a write-through L2 needs no flush": `
        ${debug(2)}
        cpu write a
        flush dcache a
        dma read a`,
      "switching the L2 off by register strands a dirty line": `
        cpu write a
        flush-and-invalidate dcache a
        ${ctrl(0)}
        cpu read a # stale`,
      "its driver does not": `
        cpu write a
        flush-and-invalidate dcache a
        disable l2
        cpu read a`,
      "nor one that L1 evicts while the driver is at work": `
        cpu write a
        disable l2
        cpu read a
        dma read a # stale`,
      "the CPU's own instructions stop at the L2": `
        cpu write a
        execute dccmvac ${A}
        execute icimvau ${A}
        cpu fetch a
        dma read a # stale`,
    }),
  )("%s", (_, steps) => expectMarkedFindings(zybo, `buffer a at ${A} size 32${steps}`), 30_000);
});

describe("a Cortex-M7", () => {
  const A = 0x2020_0000;
  const [WRITE_THROUGH, UNCACHED, SHAREABLE] = [0x02_0000, 0x08_0000, 0x0f_0000];
  const region = (attributes) =>
    `reg write 0xe000ed9c ${A + 0x1f}\nreg write 0xe000eda0 ${0x300_0009 + attributes}`;

  test.each(
    Object.entries({
      "write-through memory needs no flush, but still an invalidate": `
        ${region(WRITE_THROUGH)}
        cpu write a
        dma read a
        dma write a
        cpu read a # unlucky`,
      "shareable memory needs neither": `
        ${region(SHAREABLE)}
        cpu write a
        dma read a
        dma write a
        cpu read a`,
      "a line that was dirty before its region became uncached can land at any time": `
        cpu write a
        ${region(UNCACHED)}
        cpu read a # stale
        dma write a
        cpu read a # unlucky
        invalidate dcache a
        dma write a
        cpu read a`,
    }),
  )("%s", (_, steps) => expectMarkedFindings(mimxrt1060Evk, `buffer a at ${A} size 32${steps}`), 30_000);
});

describe.each([
  [zybo, "buffer code at 0x100040 size 32"],
  [mimxrt1060Evk, "buffer code in ocram size 32 align 32"],
])("code that has never run on $name", (board, buffer) => {
  test.each(
    Object.entries({
      "may have been fetched before it was flushed": `
        cpu write code
        flush dcache code
        cpu fetch code # unlucky`,
      "is stale under the one timing too, once that fetch is spelled out": `
        cpu write code
        cpu prefetch code code
        flush dcache code
        cpu fetch code # stale`,
      "needs the invalidate after the flush, not before": `
        cpu write code
        invalidate icache code
        flush dcache code
        cpu fetch code # unlucky
        invalidate icache code
        cpu fetch code`,
    }),
  )("%s", (_, steps) => expectMarkedFindings(board, `${buffer}\n${steps}`));
});
