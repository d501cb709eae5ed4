import type { AddressRange, CacheDescription, SocDescription } from "@cache-device/core";
import { KiB } from "@cache-device/core/model";
import type { CortexMOptions, CoreName } from "../cortex-m/config.js";
import type { CortexM7CacheConfig } from "../cortex-m7/model.js";
import { dataCache, instructionCache, scb } from "../cortex-m7/provider.js";
import { SYSTEM_CONTROL_SPACE } from "../cortex-m7/registers.js";
import { armDevices } from "../devices.js";
import { CORTEX_M_PERIPHERAL_SPACE, coreDevices } from "./cortex-m.js";
import { checkSize } from "./sizes.js";

/** What a chip's maker chooses about its Cortex-M7. */
export interface CortexM7Options extends CortexMOptions {
  /** In bytes: a power of two from 4 to 64 KiB. */
  readonly dataCacheSize: number;
  /** In bytes: a power of two from 4 to 64 KiB. */
  readonly instructionCacheSize: number;
  /** Tightly coupled memory, which is never cached. */
  readonly tcm: readonly AddressRange[];
}

const LINE_SIZE = 32;

/** A chip whose only caches are the `dcache` and `icache` of its Cortex-M7, which DMA goes round. Add its memories. */
export function cortexM7Soc(options: CortexM7Options): SocDescription {
  return cachedCortexMSoc("Cortex-M7", options);
}

/** The Cortex-M55 and M85 have caches of the same shape as the M7's, behind the same registers. */
export function cachedCortexMSoc(
  name: CoreName,
  { dataCacheSize, instructionCacheSize, tcm, ...options }: CortexM7Options,
): SocDescription {
  checkSize(`a ${name}'s dataCacheSize`, dataCacheSize, 4 * KiB, 64 * KiB);
  checkSize(`a ${name}'s instructionCacheSize`, instructionCacheSize, 4 * KiB, 64 * KiB);
  const base = SYSTEM_CONTROL_SPACE;
  const config: CortexM7CacheConfig = { scb: "scb", mpu: "mpu", tcm };
  const shape = (size: number, ways: number): Omit<CacheDescription, "type" | "attributes"> => ({
    level: 1,
    lineSize: LINE_SIZE,
    ways,
    sets: size / ways / LINE_SIZE,
  });
  const data: CacheDescription = {
    ...shape(dataCacheSize, 4),
    type: "data",
    attributes: ["write-through", "write-back", "read-allocate", "write-allocate"],
  };
  const instruction: CacheDescription = {
    ...shape(instructionCacheSize, 2),
    type: "instruction",
    attributes: ["read-allocate"],
  };
  const [mpu, core] = coreDevices(name, options, { tcm }, "scb");
  return {
    plugins: [armDevices],
    memories: [],
    peripheralSpace: CORTEX_M_PERIPHERAL_SPACE,
    devices: [
      { name: "scb", compatible: scb.compatible, base },
      mpu,
      { name: "dcache", compatible: dataCache.compatible, base, cache: data, config },
      { name: "icache", compatible: instructionCache.compatible, base, cache: instruction, config },
      core,
    ],
    masters: [
      {
        name: "cpu0",
        kind: "cpu",
        path: ["mpu", "dcache", "icache"],
        speculates: true,
        sysCaches: { data: ["dcache"], instruction: ["icache"] },
      },
      { name: "dma", kind: "dma", path: [] },
      { name: "flash", kind: "flash", path: [] },
    ],
  };
}
