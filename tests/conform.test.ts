// `cachedev conform`, on drivers in C and in images.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { describeRules } from "../packages/conformance/dist/index.js";
import { createHost } from "../packages/host/dist/index.js";
import { cachedev, ROOT, scratchFolder } from "./support/cachedev.js";
import { firmwareBuilder, hasCompiler } from "./support/firmware.js";

const folder = scratchFolder();
const host = createHost({ vendorsFrom: join(ROOT, "apps", "cli") });
const DCACHE = { board: "nucleo_h743zi", cache: "dcache" };
const EXAMPLES = join(ROOT, "examples", "c", "cache-driver");

const zephyr = await host.conform([join(EXAMPLES, "zephyr.c")], DCACHE);
describeRules("functions with Zephyr's names", zephyr.report.rules);

test("those are found by their names, and tried", () => {
  const held = zephyr.report.rules.filter(({ outcome }) => outcome === "passed").map(({ name }) => name);
  expect(held).toEqual(
    expect.arrayContaining(["flushRange at every offset and length", "a from-device transfer is safe"]),
  );
});

describe("the manual's example", () => {
  const [, typed, shown] = /^\$ cachedev (.*)\n([^]*?)^```/m.exec(
    readFileSync(join(ROOT, "docs/conform.md"), "utf8"),
  );
  const conform = (...more) => cachedev([...typed.split(" "), ...more]);

  test("prints what it shows", () => expect(conform()).toMatchObject({ status: 1, stdout: shown }));

  test("gives the smallest call and its lines as JSON", () => {
    const { findings, rules } = JSON.parse(conform("--format", "json").stdout);
    expect(findings).toMatchObject([{ kind: "conformance", severity: "error", line: 18 }]);
    const { message, lines } = rules.find(({ outcome }) => outcome === "failed");
    expect(message).toMatch(/^dcache_invalidate\(0x\w+1f, 2\)/);
    expect([lines.touched.length, lines.expected.length]).toEqual([1, 2]);
  });

  test("has a case for each rule as JUnit", () => {
    const { stdout } = conform("--format", "junit");
    expect(stdout).toMatch(
      /<testcase name="invalidateRange at every offset[^>]*><failure[^>]*>.*dcache\.c:18/,
    );
    expect(stdout).toMatch(/<testcase name="flushAll[^>]*><skipped/);
  });
});

test("a CACHE64 driver that waits for ever and knows one alias is warned, not failed", async () => {
  const file = join(folder, "cache64.c");
  writeFileSync(
    file,
    `#include <stdint.h>
    #define REG(offset) (*(volatile uint32_t *)(0x40034800 + (offset)))
    void invalidate(uint32_t start, uint32_t size) {
      if (start >> 28 != 2) return;
      for (uint32_t line = start & ~31u; line < start + size; line += 32) {
        REG(4) = 1 << 24 | 1 << 26;
        REG(8) = line | 1;
        while (REG(8) & 1) {}
      }
    }`,
  );
  const options = {
    board: "mimxrt595_evk",
    cache: "cache64_1",
    functions: { invalidateRange: "invalidate" },
  };
  const { verdict, report } = await host.conform([file], options);
  expect([verdict, ...report.findings.map(({ message }) => message)]).toEqual([
    "passed",
    expect.stringMatching(/^invalidate still waits/),
    expect.stringMatching(/nothing for the alias at 0x38000000/),
  ]);
});

describe.runIf(hasCompiler)("in an image", () => {
  const build = firmwareBuilder();
  const KEEP = "__attribute__((used, noipa))";
  let image;
  const conform = (functions, more = {}) => {
    image ??= build(`static volatile uint32_t line_size = 32;
      ${KEEP} void good(uint32_t start, int size) {
        for (size += start % line_size; size > 0; size -= line_size, start += line_size) SCB_DCIMVAC = start; }
      ${KEEP} void too_far(char *start, size_t size) { dcache_invalidate(start, size + 1); }
      ${KEEP} void too_far_but_safe(char *start, size_t size) { dcache_clean(start, size + 1); }
      ${KEEP} void saves_edges(char *start, size_t size) {
        if ((uint32_t)start % 32) dcache_clean(start, 1);
        if (((uint32_t)start + size) % 32) dcache_clean(start + size - 1, 1);
        dcache_invalidate(start, size); }
      ${KEEP} void saves_all(char *start, size_t size) { dcache_clean_invalidate(start, size); }
      ${KEEP} void idle(char *start, size_t size) {}
      ${KEEP} int declines(char *start, size_t size) { return -134; }
      ${KEEP} int fussy(char *start, size_t size) { if (size % 32) return -5; dcache_clean(start, size); return 0; }
      ${KEEP} void traps(char *start, size_t size) { if (size == 1) __builtin_trap(); dcache_clean(start, size); }
      struct device { const char *name; const void *config, *api; };
      struct cache_device_driver_api { void *enable, *disable; int (*flush_range)(const struct device *, void *, size_t), *rest[6]; };
      static int flush(const struct device *dev, void *start, size_t size) { dcache_clean(start, size - *(int *)dev->config); return 0; }
      static const int shortfall[4] = {1};
      static const struct cache_device_driver_api api = {.flush_range = flush};
      __attribute__((used)) const struct device cache = {"cache", shortfall, &api};
      int main(void) { return 0; }`);
    return host.conform([image], { ...DCACHE, functions, ...more });
  };

  test.each([
    ["invalidateRange", "good", []],
    ["invalidateRange", "saves_edges", []],
    ["invalidateRange", "too_far", [/^error: too_far\(0x\w+1f, 1\) invalidated .* outside the range/]],
    [
      "invalidateRange",
      "saves_all",
      [/^error: saves_all\(0x\w+, 32\) wrote back, where it should have dropped/],
    ],
    ["invalidateRange", "idle", [/^error: idle\(0x\w+, 1\) did not invalidate.*acts on no line/]],
    ["flushRange", "too_far_but_safe", [/^error: .*outside the range/]],
    ["flushRange", "traps", [/^error: traps\(0x\w+, 1\) stops: .*UsageFault/]],
  ])("%s by %s", async (operation, name, expected) => {
    const { report } = await conform({ [operation]: name });
    expect(report.findings.map(({ severity, message }) => `${severity}: ${message}`)).toEqual(
      expected.map((pattern) => expect.stringMatching(pattern)),
    );
  });

  test("a function may widen its range if the user says so, but not lose data", async () => {
    expect((await conform({ flushRange: "too_far_but_safe" }, { widensRanges: true })).verdict).toBe(
      "passed",
    );
    expect((await conform({ invalidateRange: "too_far" }, { widensRanges: true })).verdict).toBe("failed");
  });

  test("an error code for a valid call is a warning", async () => {
    const { verdict, report } = await conform({ flushRange: "fussy" });
    expect(verdict).toBe("passed");
    expect(report.findings[0]).toMatchObject({
      severity: "warning",
      message: expect.stringMatching(/, 1\) returned EIO/),
    });
  });

  test("cache_device_driver_api is found, and called with its device", async () => {
    const { report } = await conform({});
    expect(report.findings[0].message).toMatch(/^flush_range\(0x\w+, 1\) did not write back/);
  });

  test("nothing to try is no pass", async () => {
    await expect(conform({ flushRange: "declines" })).rejects.toThrow(/no rule could be tried/);
    await expect(conform({ flushRange: "absent" })).rejects.toThrow(/no function "absent"/);
    await expect(conform({}, { cache: "dcash" })).rejects.toThrow(/dcache/);
  });
});
