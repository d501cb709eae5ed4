import {
  ConfigurationError,
  type BoardDescription,
  type DeviceDescription,
  type Provider,
} from "@cache-device/core";
import { configOf, type DeviceModel, type ModelContext } from "@cache-device/core/model";
import { showSpan } from "../finding.js";
import { interleaveSetsOf } from "../interleave-sets.js";
import { endOf, type CxlTopology } from "../topology.js";
import { Fabric } from "./fabric.js";

/** A board's addresses are plain numbers. */
const MAX_ADDRESS_BITS = 53;

interface CxlMemoryConfig {
  readonly topology: CxlTopology;
}

/** The model of a board's `cxl` device: `board.hardware.model("cxl", CxlMemory).fabric`. */
export class CxlMemory implements DeviceModel {
  /** The board's CXL fabric. Each board boots its own. */
  readonly fabric: Fabric;

  /** @internal */
  constructor(context: ModelContext<CxlMemoryConfig>) {
    const { topology } = configOf(context.device);
    this.fabric = new Fabric(topology, { onWarning: (warning) => context.warn(warning) });
    for (const { region } of interleaveSetsOf(topology)) {
      const dax = this.fabric.dax(region.name);
      context.memory(region.name).store = {
        read: (position, bytes, offset, size) => bytes.set(dax.read(BigInt(position), size), offset),
        write: (position, bytes, offset, size) =>
          dax.write(BigInt(position), bytes.subarray(offset, offset + size)),
      };
    }
  }
}

export const cxlMemory: Provider<CxlMemoryConfig> = {
  compatible: "cachedev,cxl-memory",
  model: (context) => new CxlMemory(context),
};

/**
 * The board with each region of the topology as one more RAM, under the region's name and at its host address.
 * `createBoard` refuses a stranded region, with the reasons.
 */
export function withCxlMemory(board: BoardDescription, topology: CxlTopology): BoardDescription {
  const regions = interleaveSetsOf(topology).map(({ region }) => region);
  let addressBits = board.addressBits ?? 32;
  for (const region of regions) {
    addressBits = Math.max(addressBits, (endOf(region) - 1n).toString(2).length);
    if (addressBits > MAX_ADDRESS_BITS)
      throw new ConfigurationError(
        `${region.name} at ${showSpan(region)} is beyond a board's ${MAX_ADDRESS_BITS} address bits`,
      );
  }
  const device: DeviceDescription<CxlMemoryConfig> = {
    name: "cxl",
    compatible: cxlMemory.compatible,
    config: { topology },
  };
  return {
    ...board,
    addressBits,
    plugins: [...(board.plugins ?? []), { name: "cxl", providers: [cxlMemory] }],
    memories: [
      ...board.memories,
      ...regions.map(({ name, base, size }) => ({
        name,
        kind: "ram" as const,
        base: Number(base),
        size: Number(size),
      })),
    ],
    devices: [...board.devices, device],
  };
}
