import type { CacheInfo } from "../contract/cache-info.js";
import type { CacheRequest } from "../contract/calls.js";
import { isFailure, Result } from "../contract/result.js";
import type { Activity } from "../simulator/activity.js";
import type { CacheDevice } from "./cache-device.js";
import { CacheMaintenance } from "./maintenance.js";

/** Orders caches that are given inner first. An invalidate starts outside, or an inner cache could refill stale. */
export function inSafeOrder(
  caches: readonly CacheDevice[],
  { operation }: CacheRequest,
): readonly CacheDevice[] {
  return operation === "invalidate" ? caches.toReversed() : caches;
}

function requestAsOne(caches: readonly CacheDevice[], request: CacheRequest): Result {
  const results = inSafeOrder(caches, request).map((cache) => cache.request(request));
  return results.find(isFailure) ?? (results.includes(Result.OK) ? Result.OK : Result.ENOTSUP);
}

/**
 * Several caches called as one; each acts on the part of a range inside its windows. The result is the first
 * failure, otherwise 0 if any cache acted, otherwise `ENOTSUP`.
 */
export class CacheGroup extends CacheMaintenance {
  /** @internal */
  constructor(
    /** Inner first. */
    readonly members: readonly CacheDevice[],
    activity: Activity,
    addressLimit: number,
  ) {
    super(activity, addressLimit);
  }

  protected perform(request: CacheRequest): Result {
    return requestAsOne(this.members, request);
  }
}

/** The data or the instruction side of a CPU's own caches. */
export class SysCache extends CacheGroup {
  /** @internal */
  constructor(
    members: readonly CacheDevice[],
    private readonly rangeMembers: readonly CacheDevice[],
    private readonly readInfo: () => CacheInfo | undefined,
    activity: Activity,
    addressLimit: number,
  ) {
    super(members, activity, addressLimit);
  }

  /** The cache's shape, or `ENOTSUP` if there is none or the board's info gate is shut. */
  getInfo(): CacheInfo | typeof Result.ENOTSUP {
    return this.readInfo() ?? Result.ENOTSUP;
  }

  protected override perform(request: CacheRequest): Result {
    return requestAsOne(request.address === undefined ? this.members : this.rangeMembers, request);
  }
}
