import type { Board, CSupport } from "@cache-device/core";
import { executeAssembly } from "./assembly.js";
import { impliedFlags } from "./implied-flags.js";
import { specialRegisterWritten, unalignedAccess } from "./mpu-effects.js";
import { zephyrCacheDrivers } from "./zephyr.js";

/** What C programs for Arm's CPUs need. */
export const cSupport: CSupport<Board> = {
  headers: { from: import.meta, folder: "include" },
  impliedFlags,
  execute: executeAssembly,
  specialRegisterWritten,
  unalignedAccess,
  zephyr: zephyrCacheDrivers,
};
