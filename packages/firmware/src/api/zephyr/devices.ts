import { Result, type CacheDevice, type CacheRequest } from "@cache-device/core";
import { tokenOf } from "../../compile/board-macros.js";
import { DEVICE_SYMBOL_PREFIX } from "../../program.js";
import type { Host } from "../host.js";
import { storeInfo } from "./cache-info.js";

// These follow `struct device` and `struct cache_device_driver_api` in include/zephyr.
const DEVICE = { size: 44, api: 36 };
export const METHODS = [
  "enable",
  "disable",
  "flushRange",
  "invalidateRange",
  "flushAndInvalidateRange",
  "flushAll",
  "invalidateAll",
  "flushAndInvalidateAll",
  "getInfo",
] as const;
export type Method = (typeof METHODS)[number];

const STEMS = {
  flush: "flush",
  invalidate: "invalidate",
  "flush-and-invalidate": "flushAndInvalidate",
} as const;

/** A device that the program defines with `DEVICE_DT_DEFINE`. */
interface Definition {
  readonly address: number;
  readonly isReady: boolean;
}

/** The board's caches as Zephyr's devices. The program's own driver serves those that it defines, and ours the rest. */
export class Devices {
  private readonly builtIn = new Map<CacheDevice, number>();
  private readonly definitions = new Map<CacheDevice, Definition>();

  constructor(private readonly host: Host) {}

  /** Whether the program brings a driver for any cache. */
  get hasDrivers(): boolean {
    return this.definitions.size > 0;
  }

  /** The address of a cache's `struct device`. Ask for each before the program starts, since that takes memory. */
  addressOf(cache: CacheDevice): number {
    if (!this.builtIn.has(cache))
      this.builtIn.set(cache, this.host.intern(cache.name.padEnd(DEVICE.size - 1, "\0")));
    return this.definitions.get(cache)?.address ?? this.builtIn.get(cache)!;
  }

  /** The address of the variable that `DEVICE_DT_GET` names, if `symbol` is one. */
  addressOfSymbol(symbol: string): number | undefined {
    const cache = this.host.board.caches.find(({ name }) => DEVICE_SYMBOL_PREFIX + tokenOf(name) === symbol);
    return cache && this.addressOf(cache);
  }

  /** A `struct device` starts with its name, so this takes a device as well as a string. */
  find(name: number): CacheDevice | undefined {
    const { board, backdoor } = this.host;
    const text = name === 0 ? "" : backdoor.text(name);
    return board.caches.find((cache) => cache.name === text || cache.name === `${board.cpu.name}.${text}`);
  }

  /** As `find`, but a name that the board lacks ends the run with those that it has. */
  get(device: number): CacheDevice {
    return this.host.board.cache(this.host.backdoor.text(device));
  }

  isReady(cache: CacheDevice): boolean {
    return this.definitions.get(cache)?.isReady ?? true;
  }

  define(address: number): void {
    this.definitions.set(this.get(address), { address, isReady: false });
  }

  initialise(address: number, init: number): void {
    const isReady = init === 0 || this.host.call(init, address) === 0;
    this.definitions.set(this.get(address), { address, isReady });
  }

  /** The address of the program's table of methods for a cache, if the program defines that device. */
  apiOf(cache: CacheDevice): number | undefined {
    const definition = this.definitions.get(cache);
    return definition && this.wordAt(definition.address + DEVICE.api);
  }

  /** One entry of a table of methods, ready to call on a cache's device. */
  methodOf(cache: CacheDevice, api: number, method: Method): ((...rest: number[]) => number) | undefined {
    const pointer = api === 0 ? 0 : this.wordAt(api + 4 * METHODS.indexOf(method));
    return pointer === 0 ? undefined : (...rest) => this.host.call(pointer, this.addressOf(cache), ...rest);
  }

  /** The driver's own answer, `-ERANGE` included. */
  request(cache: CacheDevice, request: CacheRequest): number {
    const api = this.apiOf(cache);
    if (api === undefined) return cache.callDriver(request);
    const { operation, address, size } = request;
    const range = address === undefined || size === undefined ? [] : [address, size];
    const isSwitch = operation === "enable" || operation === "disable";
    const method = isSwitch
      ? operation
      : (`${STEMS[operation]}${range.length > 0 ? "Range" : "All"}` as const);
    return this.methodOf(cache, api, method)?.(...range) ?? Result.ENOSYS;
  }

  getInfo(cache: CacheDevice, info: number): number {
    const api = this.apiOf(cache);
    if (api === undefined || info === 0) return storeInfo(this.host, info, cache.name, cache.getInfo());
    if (this.host.board.options.deviceCacheInfo === false) return Result.ENOTSUP;
    return this.methodOf(cache, api, "getInfo")?.(info) ?? Result.ENOSYS;
  }

  private wordAt(address: number): number {
    return Buffer.from(this.host.backdoor.peek(address, 4)).readUInt32LE();
  }
}
