import type { MasterDescription, SocDescription } from "@cache-device/core";

/** A chip with these changes to its DMA master. */
export function withDma(soc: SocDescription, changes: Partial<MasterDescription>): SocDescription {
  const masters = soc.masters.map((master) => (master.kind === "dma" ? { ...master, ...changes } : master));
  return { ...soc, masters };
}
