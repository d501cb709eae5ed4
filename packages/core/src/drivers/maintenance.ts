import type { CacheRequest, EntryPoint } from "../contract/calls.js";
import { Result } from "../contract/result.js";
import type { Activity } from "../simulator/activity.js";

const OPERATIONS: readonly string[] = ["enable", "disable", "flush", "invalidate", "flush-and-invalidate"];

/** Whether a range is neither empty, nor at address 0, nor wrapping round the address space. */
export function isValidRange(address: number, size: number, addressLimit: number): boolean {
  const whole = Number.isSafeInteger(address) && Number.isSafeInteger(size);
  return whole && address > 0 && size > 0 && address + size <= addressLimit;
}

/* eslint-disable @typescript-eslint/unbound-method -- entry points only mark a place on the stack */

/** The cache_device calls. They look the same on one cache, on a CPU's caches and on a whole board. */
export abstract class CacheMaintenance {
  /** @internal */
  constructor(
    /** @internal */ protected readonly activity: Activity,
    private readonly addressLimit: number,
  ) {}

  /** Switches the cache on, without exposing an old line. */
  enable(): Result {
    return this.submit(this.enable, { operation: "enable" });
  }

  /** Switches the cache off, without losing a dirty line. */
  disable(): Result {
    return this.submit(this.disable, { operation: "disable" });
  }

  /** Writes every dirty line to the next level. */
  flushAll(): Result {
    return this.submit(this.flushAll, { operation: "flush" });
  }

  /** Drops every line, dirty ones too. */
  invalidateAll(): Result {
    return this.submit(this.invalidateAll, { operation: "invalidate" });
  }

  /** Writes every dirty line to the next level, and drops every line. */
  flushAndInvalidateAll(): Result {
    return this.submit(this.flushAndInvalidateAll, { operation: "flush-and-invalidate" });
  }

  /** Writes each dirty line that the range touches to the next level. */
  flushRange(address: number, size: number): Result {
    return this.submit(this.flushRange, { operation: "flush", address, size });
  }

  /** Drops each line that the range touches, with any neighbours' writes in it. */
  invalidateRange(address: number, size: number): Result {
    return this.submit(this.invalidateRange, { operation: "invalidate", address, size });
  }

  /** Flushes, then drops, each line that the range touches. */
  flushAndInvalidateRange(address: number, size: number): Result {
    return this.submit(this.flushAndInvalidateRange, { operation: "flush-and-invalidate", address, size });
  }

  /** Any of the calls above, for callers that hold the operation as data. */
  request(request: CacheRequest): Result {
    return this.submit(this.request, request);
  }

  protected abstract perform(request: CacheRequest): Result;

  /** @internal */
  protected isValid(request: CacheRequest): boolean {
    const ranged = "address" in request || "size" in request;
    const rangeIsValid = !ranged || isValidRange(request.address ?? 0, request.size ?? 0, this.addressLimit);
    return OPERATIONS.includes(request.operation) && rangeIsValid;
  }

  private submit(entry: EntryPoint, request: CacheRequest): Result {
    return this.isValid(request) ? this.activity.during(entry, () => this.perform(request)) : Result.EINVAL;
  }
}
