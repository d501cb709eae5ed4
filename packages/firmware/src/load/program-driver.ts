import type { CacheDevice, CacheDriver } from "@cache-device/core";
import type { Host } from "../api/host.js";
import { readInfo } from "../api/zephyr/cache-info.js";
import { METHODS, type Devices } from "../api/zephyr/devices.js";

/** Runs some of the program on behalf of the host. */
export type Enter = (work: () => number) => number;

/** A `struct cache_device_driver_api` at `api`, as a driver of the library. `info` is room for a `struct cache_info`. */
export function programDriver(
  { host, devices, enter }: { host: Host; devices: Devices; enter: Enter },
  cache: CacheDevice,
  api: number,
  info: number,
): CacheDriver {
  const methods = METHODS.flatMap((name): [string, unknown][] => {
    const method = devices.methodOf(cache, api, name);
    if (!method) return [];
    if (name !== "getInfo") return [[name, (...range: number[]) => enter(() => method(...range))]];
    return [[name, () => (enter(() => method(info)) === 0 ? readInfo(host, info) : undefined)]];
  });
  return Object.fromEntries(methods);
}
