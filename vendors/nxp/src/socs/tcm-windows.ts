import type { AddressRange, MasterDescription } from "@cache-device/core";
import { hex } from "@cache-device/core/model";
import { withSecureAliases } from "../support/trustzone.js";

/** A tightly coupled memory, at the addresses that only its own core has for it. */
export interface TcmWindow extends AddressRange {
  /** Where every other master finds its first byte. */
  readonly busAddress: number;
}

/** What the RT1180's DMA makes of a core's TCMs: it has them at other addresses, and nothing at the core's. */
export function tcmSeenByDma(
  windows: readonly TcmWindow[],
): Pick<MasterDescription, "translations" | "unreachable"> {
  return {
    translations: windows.flatMap(({ base, size, busAddress }) =>
      withSecureAliases([{ base: busAddress, size }]).map((alias) => ({ ...alias, target: base })),
    ),
    unreachable: windows.flatMap((window) =>
      withSecureAliases([window]).map((alias) => ({
        ...alias,
        reason: `only the CPU has its TCM at ${hex(alias.base)}, and DMA finds it at ${hex(window.busAddress)}`,
        fix: "Convert the address with MEMORY_ConvertMemoryMapAddress before DMA gets it, or put the buffer in OCRAM.",
      })),
    ),
  };
}
