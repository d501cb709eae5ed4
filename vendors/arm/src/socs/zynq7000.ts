import type { SocDescription } from "@cache-device/core";
import { KiB, MiB } from "@cache-device/core/model";
import { cortexA9Soc } from "./cortex-a9.js";

export const DDR = { base: 0x0000_0000, size: 1024 * MiB };
export const LINEAR_QSPI = { base: 0xfc00_0000, size: 32 * MiB };

/** The Zynq-7000 with one of its Cortex-A9s. A board adds DDR and flash. */
export const zynq7000: SocDescription = {
  ...cortexA9Soc({
    dataCacheSize: 32 * KiB,
    instructionCacheSize: 32 * KiB,
    // On-chip memory lies beside L2, not behind it.
    l2: { base: 0xf8f0_2000, size: 512 * KiB, ways: 8, windows: [DDR, LINEAR_QSPI] },
  }),
  memories: [{ name: "ocm", labels: ["ocm_high"], kind: "ram", base: 0xfffc_0000, size: 256 * KiB }],
  peripheralSpace: [
    // The programmable logic, the I/O peripherals, and the system's and the CPU's own registers.
    { base: 0x4000_0000, size: 2048 * MiB },
    { base: 0xe000_0000, size: 3 * MiB },
    { base: 0xf800_0000, size: 16 * MiB },
  ],
};
