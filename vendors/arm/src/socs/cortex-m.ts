import type { AddressRange, DeviceDescription, Plugin } from "@cache-device/core";
import { configureCore, type CoreName, type CortexMOptions } from "../cortex-m/config.js";
import { core } from "../cortex-m/provider.js";
import { SYSTEM_CONTROL_SPACE } from "../cortex-m7/registers.js";
import { armDevices } from "../devices.js";
import { PRIVATE_PERIPHERAL_BUS } from "../mpu/attributes.js";
import { armv7mMpu, armv8mMpu } from "../mpu/provider.js";
import type { MpuConfig } from "../mpu/startup-regions.js";

/** Where every Cortex-M chip has its peripherals. */
export const CORTEX_M_PERIPHERAL_SPACE: readonly AddressRange[] = [
  { base: 0x4000_0000, size: 0x2000_0000 },
  PRIVATE_PERIPHERAL_BUS,
];

/** What a chip's maker chooses about a Cortex-M that has no caches of its own. */
export interface CortexMCoreOptions extends CortexMOptions {
  /** A cache of the chip follows the MPU, so start-up sets how each memory is cached. Otherwise start-up leaves the MPU off. */
  readonly mpuSetsCaching?: boolean;
}

/** A core to spread into a chip's description. Its master must be named `cpu0`. */
export interface CortexMCore {
  readonly plugins: readonly Plugin[];
  /** They are named `mpu` and `core`. */
  readonly devices: readonly DeviceDescription[];
  /** The start of the CPU's path, before the chip's own caches. */
  readonly path: readonly string[];
}

export function coreDevices(
  name: CoreName,
  options: CortexMOptions,
  mpuConfig: MpuConfig,
  scb?: string,
): [mpu: DeviceDescription, core: DeviceDescription] {
  const config = configureCore(name, options, mpuConfig.tcm, scb);
  const { compatible } = config.armv8 ? armv8mMpu : armv7mMpu;
  const base = SYSTEM_CONTROL_SPACE;
  return [
    { name: "mpu", compatible, base, config: { ...mpuConfig, regions: config.mpuRegions } },
    { name: "core", compatible: core.compatible, base, config },
  ];
}

function uncachedCore(name: CoreName, { mpuSetsCaching, ...options }: CortexMCoreOptions): CortexMCore {
  const devices = coreDevices(name, options, { startup: mpuSetsCaching ? "background" : "off" });
  return { plugins: [armDevices], devices, path: ["mpu"] };
}

/** A Cortex-M4 and its MPU. */
export function cortexM4Core(options: CortexMCoreOptions = {}): CortexMCore {
  return uncachedCore("Cortex-M4", options);
}

/** A Cortex-M33 and its MPU, in one security state. */
export function cortexM33Core(options: CortexMCoreOptions = {}): CortexMCore {
  return uncachedCore("Cortex-M33", options);
}
