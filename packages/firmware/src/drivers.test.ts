import { createBoard, Result } from "@cache-device/core";
import { mimxrt1060Evk, mimxrt595Evk } from "@cache-device/nxp";
import { beforeAll, describe, expect, it } from "vitest";
import { driversWithoutNodes } from "./compile/board-macros.js";
import { loadProgram } from "./index.js";
import { check, project } from "./testing/projects.js";

const { write, compile, path } = project();

const DRIVER = `#define DT_DRV_COMPAT nxp_cache64
#include <assert.h>
#include <cachedev.h>
#include <zephyr/dma/dma_coherence.h>
#include <zephyr/logging/log.h>
LOG_MODULE_REGISTER(driver, CONFIG_CACHE_LOG_LEVEL);

struct config { uintptr_t base; uint32_t line_size, windows[8]; };
static int flushes[2];
int chosen_failure(void);
static int init(const struct device *dev) { return dev->data == &flushes[1] && chosen_failure() ? -EIO : 0; }
static int flush_range(const struct device *dev, void *address, size_t size) {
  const struct config *config = dev->config;
  if ((uintptr_t)address - config->windows[0] >= config->windows[1]) return -ERANGE;
  return ++*(int *)dev->data, 0;
}
static int get_info(const struct device *dev, struct cache_info *info) {
  *info = (struct cache_info){.cache_type = CACHE_INFO_TYPE_DATA, .line_size = ((const struct config *)dev->config)->line_size, .id = 7};
  return 0;
}
static DEVICE_API(cache_device, api) = {.flush_range = flush_range, .get_info = get_info};
#define DEFINE(inst) \\
  static const struct config config_##inst = {DT_INST_REG_ADDR(inst), DT_INST_PROP_OR(inst, cache_line_size, 0), \\
    {DT_INST_FOREACH_PROP_ELEM_SEP(inst, cache_windows, DT_PROP_BY_IDX, (,))}}; \\
  DEVICE_DT_INST_DEFINE(inst, init, NULL, &flushes[inst], &config_##inst, POST_KERNEL, CONFIG_CACHE_DEVICE_INIT_PRIORITY, &api);
DT_INST_FOREACH_STATUS_OKAY(DEFINE)

static int ready_early, ready_late;
static int late(void) { return ready_late = device_is_ready(DEVICE_DT_INST_GET(0)); }
static int early(void) { return ready_early = device_is_ready(DEVICE_DT_INST_GET(0)); }
SYS_INIT(late, POST_KERNEL, 61);
SYS_INIT(early, PRE_KERNEL_2, 99);

int cache_data_flush_all(void) { return 42; }
static inline int difference(int first, int second) { return first - second; }
int checked(int value) {
  assert(value > 0); /* @assert */
  while (value == 2) {}
  return value;
}

int main(void) {
  const struct device *second = DEVICE_DT_GET(DT_NODELABEL(cache64_1));
  char *tx = cachedev_alloc("psram", CONFIG_DCACHE_LINE_SIZE, 32);
  struct cache_info info;
  if (chosen_failure()) return device_is_ready(second) || cache_device_flush_range(tx, 1) != -ENOTSUP;
  assert(device_get_binding("cache64_1") == second && config_1.base == 0x40034000 && sys_cache_data_flush_all() == 42);
  assert(cache_device_get_info(second, &info) == 0 && info.line_size == 32 && info.id == 7);
  assert(cache_device_enable(second) == -ENOSYS && cache_device_enable_all() == -ENOSYS);
  __ASSERT(!ready_early && ready_late && COND_CODE_0(0, (1), (0)) && COND_CODE_0(1, (0), (1)), "in order");
  *tx = 1;
  assert(cache_device_flush_range(tx, 1) == 0 && dma_cache_prepare(tx, 1, DMA_TO_DEVICE) == 0);
  assert(flushes[0] == 0 && flushes[1] == 2);
  cachedev_dma_read(tx, 1); /* @stale */
}`;

const lineOf = (mark) => DRIVER.split("\n").findIndex((line) => line.includes(mark)) + 1;
let program;

beforeAll(async () => {
  write({ "driver.c": DRIVER });
  program = await compile(["driver.c"], {
    board: mimxrt595Evk,
    entryPoints: ["difference", "checked", "absent"],
  });
}, 120_000);

describe("a cache_device driver in C", () => {
  it("gets its instances from the board, and serves the calls in place of ours", async () => {
    // The composer leaves out a cache that DMA goes through.
    const masters = mimxrt595Evk.masters.map((master) =>
      master.kind === "dma" ? { ...master, path: [] } : master,
    );
    const { findings, result } = await check(
      program,
      { ...mimxrt595Evk, masters },
      { functions: { chosen_failure: () => 0 } },
    );
    // Its flush only counts, so the bytes stay in the cache.
    expect(findings).toMatchObject([{ kind: "stale-read", line: lineOf("@stale") }]);
    expect(result).toBe(0);
  });

  it("is left out when its init fails", async () => {
    const { findings, result } = await check(program, mimxrt595Evk, {
      functions: { chosen_failure: () => 1 },
    });
    expect([findings, result]).toEqual([[], 0]);
  });

  it("gets a warning on a board that has no device for it", () => {
    const snapshot = { texts: [{ paths: ["driver.c"], text: DRIVER }], shownPath: (file) => file };
    expect(driversWithoutNodes(snapshot, mimxrt595Evk)).toEqual([]);
    expect(driversWithoutNodes(snapshot, mimxrt1060Evk)).toEqual([
      expect.stringMatching(/driver\.c serves no device, since none is a nxp_cache64.* arm_cortex_m7_dcache/),
    ]);
  });
});

describe("a loaded program", () => {
  const load = (options = {}) => {
    const plugins = [{ name: "test", providers: [], functions: { chosen_failure: () => 0 } }];
    return loadProgram(program, createBoard(mimxrt595Evk, { plugins }), options);
  };

  it("gives its functions by name, inline ones too", async () => {
    const firmware = await load();
    expect([firmware.find("difference")(2, 5), firmware.find("absent")]).toEqual([-3, undefined]);
  });

  it("names the line at which a call fails, tells of a long one's progress, and takes the next call", async () => {
    const steps = [];
    const checked = (await load({ maxSteps: 250_000, onProgress: (count) => steps.push(count) })).find(
      "checked",
    );
    expect(() => checked(0)).toThrow(`${path("driver.c")}:${lineOf("@assert")}:3: the assertion fails`);
    expect(() => checked(2)).toThrow(/step limit/);
    expect(steps.map((count) => Math.round(count / 1000))).toEqual([100, 200]);
    expect(checked(1)).toBe(1);
  });

  it("gives its driver to the library", async () => {
    const driver = (await load()).findDriver("cache64_1");
    expect(Object.keys(driver)).toEqual(["flushRange", "getInfo"]);
    expect([driver.flushRange(0x2800_0000, 1), driver.flushRange(0x0800_0000, 1)]).toEqual([
      Result.OK,
      Result.ERANGE,
    ]);
    expect(driver.getInfo()).toMatchObject({ type: "data", lineSize: 32, id: 7 });
  });
});
