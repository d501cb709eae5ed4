import { InputError, type SourceLocation } from "@cache-device/core";
import { formatSize, MiB } from "@cache-device/core/model";
import { createRequire } from "node:module";
import type * as V8 from "node:v8";
import type * as Vm from "node:vm";

const STEPS_BETWEEN_LOOKS = 4096;
/** The rest is for the engine's young objects, and for writing the report. */
const MAX_HEAP_SHARE = 0.75;
/** Above this share, garbage is collected to see how much of the heap is really in use. */
const SHARE_TO_COLLECT_AT = 0.82;

/** Most scenarios are short, and should not wait for these modules. */
const load = (name: string): unknown => createRequire(import.meta.url)(name);

function collectGarbage(v8: typeof V8): void {
  v8.setFlagsFromString("--expose-gc");
  ((load("node:vm") as typeof Vm).runInNewContext("gc") as () => void)();
}

/** Refuses a long scenario that is about to fill Node's heap, which would end the process with no message of ours. */
export class HeapGuard {
  private steps = 0;

  /** Throws `InputError`. */
  check(location: SourceLocation): void {
    if (++this.steps % STEPS_BETWEEN_LOOKS !== 0) return;
    const v8 = load("node:v8") as typeof V8;
    const limit = v8.getHeapStatistics().heap_size_limit;
    const share = (): number => v8.getHeapStatistics().used_heap_size / limit;
    if (share() <= SHARE_TO_COLLECT_AT) return;
    collectGarbage(v8);
    if (share() <= MAX_HEAP_SHARE) return;
    const enough = Math.ceil((2 * limit) / MiB);
    throw new InputError(
      `the scenario is past the memory limit: Node's heap has ${formatSize(limit)}. Use "repeat", split the file, or set NODE_OPTIONS=--max-old-space-size=${enough}.`,
      location,
    );
  }
}
