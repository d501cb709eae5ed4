import type { Board, ZephyrCacheDriver } from "@cache-device/core";

const EVERY_OPERATION = ["flush", "invalidate", "flush-and-invalidate"] as const;
const SWITCHES = { enable: "driver", disable: "driver" } as const;
const LINE_SIZE = 32;

/** Zephyr calls CMSIS, which takes a size as a signed number and does nothing unless it is positive. */
const cortexM7: ZephyrCacheDriver<Board> = {
  compatibles: ["arm,cortex-m7-dcache", "arm,cortex-m7-icache"],
  data: {
    ...SWITCHES,
    all: EVERY_OPERATION,
    range: EVERY_OPERATION,
    adjustRange: (range) => ((range.size | 0) > 0 ? range : 0),
  },
  instruction: {
    ...SWITCHES,
    all: ["invalidate"],
    range: ["invalidate"],
    adjustRange: (range) => ((range.size | 0) > 0 ? range : 0),
  },
};

/** The calls reach L1 alone. A loop starts at the line's edge, so it takes one line for no bytes in the middle of it. */
const cortexA9: ZephyrCacheDriver<Board> = {
  compatibles: ["arm,cortex-a9-dcache", "arm,cortex-a9-icache"],
  data: {
    ...SWITCHES,
    enableInvalidates: true,
    all: EVERY_OPERATION,
    range: EVERY_OPERATION,
    adjustRange: ({ base, size }) => ({ base, size: size === 0 && base % LINE_SIZE !== 0 ? 1 : size }),
    flushesPartialLines: true,
  },
  instruction: { ...SWITCHES, enableInvalidates: true, all: ["invalidate"] },
};

/** What `<zephyr/cache.h>` does on every chip with one of these CPUs. */
export const zephyrCacheDrivers = [cortexM7, cortexA9];
