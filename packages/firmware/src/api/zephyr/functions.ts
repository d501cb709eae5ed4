import type { Host, HostFunctions } from "../host.js";
import { cacheDeviceFunctions, deviceFunctions } from "./cache-device.js";
import type { Devices } from "./devices.js";
import { dmaCoherenceFunctions } from "./dma-coherence.js";
import { sysCacheFunctions } from "./sys-cache.js";

/** The headers under `<zephyr/>`. */
export function zephyrFunctions(host: Host, devices: Devices): HostFunctions {
  for (const cache of host.board.caches) devices.addressOf(cache);
  return Object.fromEntries([
    ...sysCacheFunctions(host, "data"),
    ...sysCacheFunctions(host, "instruction"),
    ...deviceFunctions(devices),
    ...cacheDeviceFunctions(host, devices),
    ...dmaCoherenceFunctions(host, devices),
  ]);
}
