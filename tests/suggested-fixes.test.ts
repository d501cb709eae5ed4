// A fix is only good if doing what it says clears the finding.
import { expect, test } from "vitest";
import { parseScenario, runScenario } from "../packages/check/dist/index.js";
import { createBoard } from "../packages/core/dist/index.js";
import { zybo } from "../vendors/arm/dist/index.js";
import { kitA2gTc397Tft } from "../vendors/infineon/dist/index.js";
import { mimxrt1060Evk } from "../vendors/nxp/dist/index.js";

const TWO_LEVELS = [zybo, 0x20_0000];
const SIX_CORES = [kitA2gTc397Tft, 0x9004_0000];
const ONE_LEVEL = [mimxrt1060Evk, 0x2020_0000];
const UNCACHED_ALIAS = [kitA2gTc397Tft, 0xb004_0000];
const BARE = "buffer bare at 0xb0040000 size 64";
const L2_OFF = "reg write 0xf8f02100 0";

function findingsOf([board, address], steps, timing = "all") {
  const text = [`buffer buf at ${address} size 64`, ...steps.split("; ")].join("\n");
  return runScenario(parseScenario(text, "test.scn"), createBoard(board), { timing }).findings;
}

// The steps in brackets are what the fix says to add.
test.each([
  [
    "Flush all of buf from dcache and then l2 after the last write",
    TWO_LEVELS,
    "cpu write buf; [flush dcache buf; flush l2 buf; ]dma read buf",
  ],
  [
    "Flush buf from dcache and then l2 before dma starts",
    TWO_LEVELS,
    "cpu write buf; [flush dcache buf; flush l2 buf; ]dma write buf; complete buf from-device; cpu read buf",
  ],
  [
    "Invalidate all of buf in l2 and then dcache after dma has finished",
    TWO_LEVELS,
    "dma write buf; invalidate l2 buf:32; [invalidate l2 buf; invalidate dcache buf; ]cpu read buf",
  ],
  [
    /^Invalidate all of buf in l2 and then icache after dma has finished\. Invalidating beforehand is not enough/,
    TWO_LEVELS,
    "dma write buf; [invalidate l2 buf; invalidate icache buf; ]cpu fetch buf",
  ],
  [
    "Flush all of buf from dcache after cpu0 writes it. Then invalidate it in icache.",
    TWO_LEVELS,
    "cpu write buf; [flush dcache buf; invalidate icache buf; ]cpu fetch buf",
  ],
  [
    "Invalidate buf in icache after the write has been flushed to l2",
    TWO_LEVELS,
    "cpu write buf+32:4; cpu fetch buf+40:4; flush dcache buf; [invalidate icache buf; ]cpu fetch buf",
  ],
  [
    "Flush buf from dcache before dma starts",
    ONE_LEVEL,
    "cpu write buf+8:4; [flush dcache buf; ]dma write buf; complete buf from-device; cpu read buf",
  ],
  [
    "Flush all of buf from dcache before the cache is switched off",
    ONE_LEVEL,
    "cpu write buf; [flush dcache buf; ]reg write 0xe000ed14 0x60200; cpu read buf",
  ],
  [
    "Flush all of buf from cpu0.dcache before reading it through another address",
    SIX_CORES,
    "cpu write buf; [flush dcache buf; ]cpu read 0xb0040000:64",
  ],
  [
    "Completing a from-device transfer on cpu1",
    SIX_CORES,
    "cpu1 read buf; dma write buf; complete buf from-device; [cpu1 complete buf from-device; ]cpu1 read buf",
  ],
  [
    "Flush buf from cpu1.dcache before cpu0 writes it",
    SIX_CORES,
    "cpu1 write buf+8:8; [flush cpu1.dcache buf; ]cpu0 write buf; flush dcache buf; dma read buf",
  ],
  [
    "Invalidate all of buf in cpu0.dcache after the write",
    SIX_CORES,
    `${BARE}; cpu read buf; cpu write bare; [invalidate dcache buf; ]cpu read buf`,
  ],
  [
    "Flush all of buf from cpu0.dcache before reading it through another address",
    SIX_CORES,
    `${BARE}; cpu write buf; [flush dcache buf; ]cpu read bare`,
  ],
  [
    "Invalidate all of buf, by its cached address 0x90040000, in cpu0.dcache after dma has finished",
    UNCACHED_ALIAS,
    "cpu read 0x90040000:64; dma write buf; [invalidate dcache 0x90040000:64; ]cpu read 0x90040000:64",
  ],
  [
    "Flush buf, by its cached address 0x90040000, from cpu0.dcache before dma starts",
    UNCACHED_ALIAS,
    "cpu write 0x90040000:64; [flush dcache 0x90040000:64; ]dma write buf; cpu read buf",
  ],
  [
    "Unlock buf in dcache, then flush it:",
    ONE_LEVEL,
    "cpu read buf:4; line dcache lock buf; cpu write buf:4; [line dcache unlock buf; flush dcache buf; ]invalidate dcache buf; dma read buf",
  ],
  [
    "Unlock buf in dcache, then flush it from dcache and then l2:",
    TWO_LEVELS,
    "cpu write buf:4; line dcache lock buf; prepare buf to-device; [line dcache unlock buf; flush dcache buf; flush l2 buf; ]dma read buf",
  ],
  [
    "Unlock buf in dcache, then invalidate it in l2 and then dcache:",
    TWO_LEVELS,
    "cpu read buf:4; line dcache lock buf; dma write buf; complete buf from-device; [line dcache unlock buf; invalidate l2 buf; invalidate dcache buf; ]cpu read buf",
  ],
  [
    "Flush all of buf from dcache and then l2 before l2 is switched off",
    TWO_LEVELS,
    `cpu write buf; [flush dcache buf; flush l2 buf; ]${L2_OFF}; flush dcache buf; dma read buf`,
  ],
  [
    "Flush buf from dcache before dma writes it, and invalidate all of buf in dcache after dma has finished",
    ONE_LEVEL,
    "cpu write buf; [flush dcache buf; ]dma write buf; [invalidate dcache buf; ]cpu read buf",
  ],
])("%s", (fix, place, steps) => {
  expect(findingsOf(place, steps.replace(/\[.*?\]/g, "")).map((finding) => finding.fix)).toEqual([
    typeof fix === "string" ? expect.stringContaining(fix) : expect.stringMatching(fix),
  ]);
  expect(findingsOf(place, steps.replace(/[[\]]/g, ""))).toEqual([]);
});

test("a story tells of the eviction and of the switch that leave a write in an outer cache", () => {
  const [{ related }] = findingsOf(TWO_LEVELS, `cpu write buf; ${L2_OFF}; flush dcache buf; dma read buf`);
  expect(related.map(({ line, message }) => `${line}: ${message}`)).toEqual([
    "2: cpu0 writes buf, and the new bytes stay in l2",
    "2: after this, dcache may evict the line",
    "3: l2 is switched off, or stops covering the line",
  ]);
});

test("a region that overrides an uncached one is named, and renumbering it is the fix", () => {
  const region = (number, base, attributes) =>
    `reg write 0xe000ed98 ${number}; reg write 0xe000ed9c ${base}; reg write 0xe000eda0 ${attributes}`;
  const steps = (uncached) =>
    `${region(uncached, 0x2020_0000, 0x0308_000b)}; ${region(12, 0x2020_0000, 0x030b_0025)}; cpu write buf; dma read buf`;
  expect(findingsOf(ONE_LEVEL, steps(11))).toMatchObject([
    {
      message: expect.stringContaining("overrides the uncached region 11"),
      fix: expect.stringMatching(/^Give MPU region 11 a higher number than region 12/),
    },
  ]);
  expect(findingsOf(ONE_LEVEL, steps(13))).toEqual([]);
});

test("what one CPU reads of another's writes counts as a transfer", () => {
  const text =
    "cpu1 write 0xb0040000:8\ncpu1 read 0xb0040000:8\ncpu2 read 0xb0040000:8\ncpu2 read 0xb0040000:8";
  const { coverage } = runScenario(parseScenario(text, "test.scn"), createBoard(kitA2gTc397Tft));
  expect(coverage).toMatchObject({ transfers: 1, cachedTransfers: 0 });
});

test("a dirty line that lands in an outer cache has overwritten the data, though memory still has it", () => {
  const steps = "cpu write buf; dma write buf; complete buf from-device; cpu read buf";
  const [{ cause, related }] = findingsOf(TWO_LEVELS, steps);
  expect([cause, related.map(({ line }) => line)]).toEqual(["overwritten", [2, 3, 4]]);
});

test.each(["all", "concrete"])("alignment is no cure for invalidating a whole cache (%s)", (timing) => {
  const steps =
    "buffer other at 0x20200000 size 8; cpu write buf+8:8; invalidate dcache all; cpu read buf+8:8";
  const [{ fix, message }] = findingsOf(ONE_LEVEL, steps, timing);
  expect(fix).toMatch(/^Flush buf from dcache right after cpu0 writes it/);
  expect(message).toContain("8 stale bytes of buf at offset 8");
});
