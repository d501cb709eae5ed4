import type { AddressRange } from "@cache-device/core";
import type { Probe } from "@cache-device/core/model";

/** How the memory map tells a cache to treat an address. */
export type Caching = "none" | "write-through" | "write-back" | "write-back-no-allocate";

/** What code may do with the data at an address. */
export type AccessRight = "none" | "read-only" | "read-write";

/** What a Cortex-M's memory map says of an address. */
export interface MemoryAttributes {
  readonly caching: Caching;
  /** Device or Strongly-ordered memory, as opposed to Normal memory. */
  readonly device: boolean;
  readonly shareable: boolean;
  readonly executable: boolean;
  /** For privileged code. */
  readonly access: AccessRight;
  readonly unprivilegedAccess: AccessRight;
}

const normal = (caching: Caching): MemoryAttributes => ({
  caching,
  device: false,
  shareable: false,
  executable: true,
  access: "read-write",
  unprivilegedAccess: "read-write",
});

export const DEVICE: MemoryAttributes = { ...normal("none"), device: true, executable: false };

/** The Normal memory of the default map. All else is Device or Strongly-ordered. */
export const DEFAULT_MAP: readonly (AddressRange & { readonly attributes: MemoryAttributes })[] = [
  { base: 0x0000_0000, size: 0x2000_0000, attributes: normal("write-through") },
  { base: 0x2000_0000, size: 0x2000_0000, attributes: normal("write-back") },
  { base: 0x6000_0000, size: 0x2000_0000, attributes: normal("write-back") },
  { base: 0x8000_0000, size: 0x2000_0000, attributes: normal("write-through") },
];

/** The MPU never applies here, so that its own registers stay reachable. */
export const PRIVATE_PERIPHERAL_BUS = { base: 0xe000_0000, size: 0x10_0000 };

export const UNALIGNED_DEVICE_FIX =
  "To keep RAM out of the cache, give it an MPU region of Normal, non-cacheable memory. Otherwise align the access.";

export const holds = ({ base, size }: AddressRange, address: number): boolean =>
  address >= base && address < base + size;

/** An address, in the form in which the MPU is asked about it. */
export const placeOf = (address: number): Pick<Probe, "inside"> => ({
  inside: (range) => holds(range, address),
});
