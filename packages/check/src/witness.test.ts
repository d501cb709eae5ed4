import { describe, expect, test } from "vitest";
import { brief, check, run } from "./testing/scenarios.js";

const RX = "buffer rx at 0x20200000 size 32";

const stale = (lines) => check(lines).findings.filter(({ kind }) => kind === "stale-read");
const stepsOf = ({ witness }) => witness.trim().split("\n").slice(1);
const storyOf = ({ related }) => related.map(({ line, message }) => `${line} ${message}`);

test("a witness has no repeated invalidate and no read that its story can do without", () => {
  const [finding] = stale([
    "buffer state at 0x20200000 size 8",
    "buffer rx at 0x20200008 size 64",
    "cpu write state",
    "invalidate dcache rx",
    "dma write rx",
    "invalidate dcache rx",
    "cpu read rx",
    "cpu read state",
  ]);
  expect(stepsOf(finding)).toEqual([
    "cpu0 write 0x20200000:8",
    "invalidate dcache 0x20200008:24",
    "cpu0 read 0x20200000:8",
  ]);
  expect(finding.related.map(({ line }) => line)).toEqual([3, 4]);
});

describe("a scenario's own", () => {
  test.each(["cpu prefetch rx", "line dcache load rx"])("%s is told as a prefetch", (step) => {
    const [finding] = stale([RX, step, "dma write rx", "cpu read rx"]);
    expect(storyOf(finding)[0]).toBe("2 cpu0 prefetches the line into dcache");
    expect(stepsOf(finding)[0]).toBe("cpu0 prefetch 0x20200000");
  });

  test("load into an instruction cache leaves the later fetch a fetch", () => {
    const [finding] = stale([RX, "line icache load rx", "dma write rx", "cpu fetch rx"]);
    expect(stepsOf(finding)).toEqual([
      "line icache load 0x20200000",
      "dma write 0x20200000:32",
      "cpu0 fetch 0x20200000:32",
    ]);
  });

  test("evict is told as an eviction", () => {
    const [finding] = stale([RX, "cpu write rx", "dma write rx", "evict dcache rx", "dma read rx"]);
    expect(storyOf(finding).at(-1)).toBe("4 dcache evicts the whole line, over the new bytes");
    expect(stepsOf(finding)).toContain("evict dcache 0x20200000");
  });
});

test("the last of hundreds of findings is as good as the first", { timeout: 60_000 }, () => {
  const round = [
    "line dcache load rx",
    "line dcache lock rx",
    "dma write rx",
    "invalidate dcache rx",
    "cpu read rx",
    "line dcache unlock rx",
    "invalidate dcache rx",
    "cpu write rx",
    "dma read rx",
    "flush-and-invalidate dcache rx",
  ];
  const findings = stale([RX, ...Array.from({ length: 120 }, () => round).flat()]);
  expect(findings.map(({ cause }) => cause).join()).toBe(
    Array(120).fill("not-invalidated,not-flushed").join(),
  );
  for (const { witness, cause } of findings.slice(-2))
    expect(brief(run(witness)).at(-1)).toContain(`stale-read ${cause}`);
});
