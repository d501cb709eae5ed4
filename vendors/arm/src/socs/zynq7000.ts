import type { SocDescription } from "@cache-device/core";
import { KiB, MiB } from "@cache-device/core/model";
import { cortexA9Soc } from "./cortex-a9.js";

export const DDR = { base: 0x0000_0000, size: 1024 * MiB };
export const OCM_SIZE = 256 * KiB;
export const LINEAR_QSPI = { base: 0xfc00_0000, size: 32 * MiB };

/** Only the CPUs can be shown DDR below this address. */
const FIRST_DMA_ADDRESS = 512 * KiB;

/**
 * The chip with DDR from address 0, whose start is set aside as DMA cannot reach it. DMA does reach the on-chip memory
 * that is mapped below `ocmEnd`.
 */
export function withDdrAtZero(soc: SocDescription, ocmEnd = 0): SocDescription {
  const barred = {
    base: ocmEnd,
    size: FIRST_DMA_ADDRESS - ocmEnd,
    reason: "only the CPUs reach the first 512 KiB of DDR",
    fix: "Put the buffer at 0x00080000 or above.",
  };
  return {
    ...soc,
    regions: [{ name: "ddr_low", base: DDR.base, size: FIRST_DMA_ADDRESS }],
    masters: soc.masters.map((master) =>
      master.kind === "dma" ? { ...master, unreachable: [barred] } : master,
    ),
  };
}

/** The Zynq-7000 with one of its Cortex-A9s. A board adds DDR and flash. */
export const zynq7000: SocDescription = {
  ...cortexA9Soc({
    dataCacheSize: 32 * KiB,
    instructionCacheSize: 32 * KiB,
    // On-chip memory lies beside L2, not behind it.
    l2: { base: 0xf8f0_2000, size: 512 * KiB, ways: 8, windows: [DDR, LINEAR_QSPI] },
  }),
  memories: [{ name: "ocm", labels: ["ocm_high"], kind: "ram", base: 0xfffc_0000, size: OCM_SIZE }],
  peripheralSpace: [
    // The programmable logic, the I/O peripherals, and the system's and the CPU's own registers.
    { base: 0x4000_0000, size: 2048 * MiB },
    { base: 0xe000_0000, size: 3 * MiB },
    { base: 0xf800_0000, size: 16 * MiB },
  ],
};
