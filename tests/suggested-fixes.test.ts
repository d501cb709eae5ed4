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
])("%s", (fix, place, steps) => {
  expect(findingsOf(place, steps.replace(/\[.*\]/, "")).map((finding) => finding.fix)).toEqual([
    typeof fix === "string" ? expect.stringContaining(fix) : expect.stringMatching(fix),
  ]);
  expect(findingsOf(place, steps.replace(/[[\]]/g, ""))).toEqual([]);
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
