import type { CacheInfo } from "../contract/cache-info.js";
import type { CacheRequest } from "../contract/calls.js";
import type { DeviceDescription } from "../contract/description.js";
import type { CacheDriver } from "../contract/driver.js";
import { Result, type DriverResult } from "../contract/result.js";
import type { Activity } from "../simulator/activity.js";
import { CacheMaintenance } from "./maintenance.js";

const METHODS = {
  flush: ["flushAll", "flushRange"],
  invalidate: ["invalidateAll", "invalidateRange"],
  "flush-and-invalidate": ["flushAndInvalidateAll", "flushAndInvalidateRange"],
} as const;

function callMethod(
  driver: CacheDriver,
  { operation, address, size }: CacheRequest,
): DriverResult | undefined {
  if (operation === "enable" || operation === "disable") return driver[operation]?.();
  const [all, range] = METHODS[operation];
  return address === undefined || size === undefined ? driver[all]?.() : driver[range]?.(address, size);
}

/** One cache, as applications call it. */
export class CacheDevice extends CacheMaintenance {
  readonly name: string;

  /** @internal */
  constructor(
    /** @internal */ readonly description: DeviceDescription,
    private readonly driver: CacheDriver,
    private readonly infoAllowed: boolean,
    activity: Activity,
    addressLimit: number,
  ) {
    super(activity, addressLimit);
    this.name = description.name;
  }

  /** The cache's shape, or `ENOTSUP` if its driver gives none or the board's info gate is shut. */
  getInfo(): CacheInfo | typeof Result.ENOTSUP {
    return (this.infoAllowed ? this.driver.getInfo?.() : undefined) ?? Result.ENOTSUP;
  }

  /** As `request`, but a range outside the cache's windows gives `ERANGE`, as the prototype's `_dev` calls do. */
  callDriver(request: CacheRequest): DriverResult {
    if (!this.isValid(request)) return Result.EINVAL;
    // eslint-disable-next-line @typescript-eslint/unbound-method -- it only marks a place on the stack
    return this.activity.during(this.callDriver, () => this.askDriver(request));
  }

  /** @internal The driver's own answer to a valid request, in which `ERANGE` is still apart from `ENOTSUP`. */
  askDriver(request: CacheRequest): DriverResult {
    const call = { cache: this.name, ...request };
    return this.activity.duringDriverCall(call, () => callMethod(this.driver, request)) ?? Result.ENOSYS;
  }

  protected perform(request: CacheRequest): Result {
    const result = this.askDriver(request);
    return result === Result.ERANGE ? Result.ENOTSUP : result;
  }
}
