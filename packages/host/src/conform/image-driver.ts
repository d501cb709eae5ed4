import type { CacheDriver, MemoryBuffer } from "@cache-device/core";
import { hex } from "@cache-device/core/model";
import type { Machine } from "@cache-device/emulator";
import { OPERATIONS } from "./functions.js";

const WORD = 4;
/** The words of Zephyr's `struct device`. */
const [DEVICE_CONFIG, DEVICE_API] = [1, 2];
/** A driver's configuration starts with the base of its registers, or has it soon after. */
const CONFIG_WORDS = 4;

function wordsOf(machine: Machine, { address, size }: MemoryBuffer): number[] {
  const view = new DataView(machine.peek({ address, size }).buffer);
  return Array.from({ length: Math.floor(size / WORD) }, (_, index) => view.getUint32(index * WORD, true));
}

/** An image's `cache_device_driver_api`, called with the device that has the cache's registers, or else its first. */
export function findImageDriver(machine: Machine, base: number | undefined): CacheDriver | undefined {
  const apis = machine.variablesOfType("cache_device_driver_api");
  const instances = machine.variablesOfType("device").flatMap((device) => {
    const words = wordsOf(machine, device);
    const api = apis.find(({ address }) => address === words[DEVICE_API]);
    return api ? [{ api, device: device.address, config: words[DEVICE_CONFIG]! }] : [];
  });
  const serves = ({ config }: { config: number }): boolean =>
    config !== 0 && wordsOf(machine, { address: config, size: CONFIG_WORDS * WORD }).includes(base ?? -1);
  const { api = apis[0], device = 0 } = instances.find(serves) ?? instances[0] ?? {};
  if (!api) return undefined;
  const pointers = wordsOf(machine, api);
  const methods = Object.keys(OPERATIONS).flatMap((operation, index): [string, unknown][] => {
    const method = pointers[index] ? machine.find(hex(pointers[index])) : undefined;
    return method ? [[operation, (...range: number[]) => method(device, ...range)]] : [];
  });
  return Object.fromEntries(methods);
}
