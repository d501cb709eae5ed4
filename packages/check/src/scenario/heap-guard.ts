import { InputError, type SourceLocation } from "@cache-device/core";
import { formatSize, MiB } from "@cache-device/core/model";
import { createRequire } from "node:module";
import type * as V8 from "node:v8";

const STEPS_BETWEEN_LOOKS = 4096;
/** The rest is for the engine's young objects, and for writing the report. */
const MAX_HEAP_SHARE = 0.75;

/** Refuses a long scenario that is about to fill Node's heap, which would end the process with no message of ours. */
export class HeapGuard {
  private steps = 0;

  /** Throws `InputError`. */
  check(location: SourceLocation): void {
    if (++this.steps % STEPS_BETWEEN_LOOKS !== 0) return;
    // Most scenarios are short, and should not wait for the module.
    const v8 = createRequire(import.meta.url)("node:v8") as typeof V8;
    const { used_heap_size: used, heap_size_limit: limit } = v8.getHeapStatistics();
    if (used <= MAX_HEAP_SHARE * limit) return;
    const enough = Math.ceil((2 * limit) / MiB);
    throw new InputError(
      `the scenario is past the memory limit: Node's heap has ${formatSize(limit)}. Use "repeat", split the file, or set NODE_OPTIONS=--max-old-space-size=${enough}.`,
      location,
    );
  }
}
