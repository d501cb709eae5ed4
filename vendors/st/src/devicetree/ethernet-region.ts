import type { Devicetree, RegionDescription } from "@cache-device/core";
import { KiB } from "@cache-device/core/model";

/** With Ethernet enabled, Zephyr's start-up code for an STM32H7 keeps the start of one SRAM out of the cache. */
export function ethernetRegionsOf(tree: Devicetree): RegionDescription[] {
  const mac = tree.find("mac");
  if (!mac?.enabled) return [];
  // Zephyr 4.0 has no such property.
  const candidates = [mac.reference("memory-regions"), tree.find("sram3"), tree.find("sram2")];
  const [sram] = candidates.find((node) => node?.enabled)?.reg() ?? [];
  return sram ? [{ name: "eth_buffers", base: sram.base, size: 16 * KiB, caching: "none" }] : [];
}
