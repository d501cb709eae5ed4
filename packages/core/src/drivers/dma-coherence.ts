import type { CacheRequest, DmaCall, DmaDirection, EntryPoint } from "../contract/calls.js";
import type { MaintenanceOperation } from "../contract/driver.js";
import { isFailure, Result, resultName, type DriverResult } from "../contract/result.js";
import type { Activity } from "../simulator/activity.js";
import type { CacheDevice } from "./cache-device.js";
import { inSafeOrder } from "./cache-group.js";
import { isValidRange } from "./maintenance.js";

const OPERATIONS = new Map<DmaDirection, Partial<Record<DmaCall["phase"], MaintenanceOperation>>>([
  ["to-device", { prepare: "flush" }],
  // Without this flush, a dirty line could be evicted on top of the received data.
  ["from-device", { prepare: "flush-and-invalidate", complete: "invalidate" }],
  ["bidirectional", { prepare: "flush", complete: "invalidate" }],
]);

/* eslint-disable @typescript-eslint/unbound-method -- entry points only mark a place on the stack */

/**
 * The maintenance around a DMA transfer, on every level and in the right order. A cache that cannot act is no
 * error. If one fails, the others still run and the first failure is returned.
 */
export class DmaCoherence {
  private ask = (cache: CacheDevice, request: CacheRequest): DriverResult => cache.askDriver(request);

  /** @internal */
  constructor(
    /** The caches that the CPU goes through and DMA does not, inner first. */
    readonly caches: readonly CacheDevice[],
    private readonly activity: Activity,
    private readonly addressLimit: number,
  ) {}

  /** Call after the CPU's last access to the buffer, before the device starts. */
  prepare(address: number, size: number, direction: DmaDirection): Result {
    return this.compose(this.prepare, { phase: "prepare", address, size, direction });
  }

  /** Call after the device has finished, before the CPU's next access to the buffer. */
  complete(address: number, size: number, direction: DmaDirection): Result {
    return this.compose(this.complete, { phase: "complete", address, size, direction });
  }

  /** A composer with the same caches and rules, which has `ask` carry out each request in place of the cache's driver. */
  through(ask: (cache: CacheDevice, request: CacheRequest) => DriverResult): DmaCoherence {
    const composer = new DmaCoherence(this.caches, this.activity, this.addressLimit);
    composer.ask = ask;
    return composer;
  }

  private compose(entry: EntryPoint, call: DmaCall): Result {
    const { phase, address, size, direction } = call;
    if (!isValidRange(address, size, this.addressLimit)) return Result.EINVAL;
    const operations = OPERATIONS.get(direction);
    if (!operations) return Result.ENOTSUP;
    const operation = operations[phase];
    if (!operation) return Result.OK;
    return this.activity.during(entry, () => {
      for (const observer of this.activity.observers) observer.dmaCall?.(call);
      const request = { operation, address, size };
      const results = inSafeOrder(this.caches, request).map((cache) => this.maintain(cache, request, phase));
      return results.find(isFailure) ?? Result.OK;
    });
  }

  /** Skipping a cache is no failure, so only a warning can tell that dirty lines were left behind. */
  private maintain(cache: CacheDevice, request: CacheRequest, phase: DmaCall["phase"]): Result {
    const result = this.ask(cache, request);
    if (result === Result.ERANGE) return Result.ENOTSUP;
    const skipped = result === Result.ENOSYS || result === Result.ENOTSUP;
    if (skipped && cache.description.cache?.attributes.includes("write-back")) {
      this.activity.warn({
        kind: "skipped-cache",
        message: `${phase} skips the write-back cache ${cache.name}, whose driver answers a ${request.operation} of a range with ${resultName(result)}`,
        fix: "Give the driver that range operation. If it wraps another driver, pass each method on: `{ ...driver }` copies none of a class's methods.",
      });
    }
    return result;
  }
}
