// On NXP's Cortex-M33 chips, address bit 28 selects the secure alias of the same thing.
import type { AddressRange, Translation } from "@cache-device/core";

const SECURE_BIT = 0x1000_0000;

export function nonSecure(address: number): number {
  return (address & ~SECURE_BIT) >>> 0;
}

export function withSecureAliases(ranges: readonly AddressRange[]): AddressRange[] {
  return ranges.flatMap(({ base, size }) => [
    { base, size },
    { base: base + SECURE_BIT, size },
  ]);
}

/** Folds the secure alias of each 256 MiB block onto the block. */
export function secureAliasesOf(blocks: readonly number[]): Translation[] {
  return blocks.map((target) => ({ base: target + SECURE_BIT, size: SECURE_BIT, target }));
}
