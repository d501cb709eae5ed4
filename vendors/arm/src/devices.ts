import type { Plugin } from "@cache-device/core";
import { cSupport } from "./c/support.js";
import { a9DataCache, a9InstructionCache, cp15 } from "./cortex-a9/provider.js";
import { core } from "./cortex-m/provider.js";
import { cortexM7CacheCalls } from "./cortex-m7/cache-calls.js";
import { dataCache, instructionCache, scb } from "./cortex-m7/provider.js";
import { l2c310 } from "./l2c310/provider.js";
import { armv7mMpu, armv8mMpu } from "./mpu/provider.js";

/** Arm's plugin without its boards. A chip with an Arm CPU lists it, so that C programs for it can use Arm's assembly. */
export const armDevices: Plugin = {
  name: "arm",
  c: cSupport,
  cacheCalls: cortexM7CacheCalls,
  providers: [
    core,
    scb,
    armv7mMpu,
    armv8mMpu,
    dataCache,
    instructionCache,
    cp15,
    a9DataCache,
    a9InstructionCache,
    l2c310,
  ],
};
