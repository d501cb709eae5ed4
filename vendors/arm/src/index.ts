import type { Plugin } from "@cache-device/core";
import { zybo } from "./boards/zybo.js";
import { armDevices } from "./devices.js";
import { bindings, socs } from "./devicetree.js";

export type { CortexMOptions } from "./cortex-m/config.js";
export { L2c310Driver, type L2c310Lockdown } from "./l2c310/driver.js";
export type { L2c310Options } from "./l2c310/provider.js";
export type { AccessRight, Caching, MemoryAttributes } from "./mpu/attributes.js";
export { CortexMMpu, type Place } from "./mpu/model.js";
export { cortexA9Soc, type CortexA9Options } from "./socs/cortex-a9.js";
export {
  CORTEX_M_PERIPHERAL_SPACE,
  cortexM33Core,
  cortexM4Core,
  type CortexMCore,
  type CortexMCoreOptions,
} from "./socs/cortex-m.js";
export { cortexM7Soc, type CortexM7Options } from "./socs/cortex-m7.js";
export { zynq7000 } from "./socs/zynq7000.js";
export { armDevices, zybo };

/** Arm's caches and boards. */
const arm: Plugin = { ...armDevices, boards: [zybo], socs, bindings };
export default arm;
