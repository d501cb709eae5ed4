import type { AddressRange, BusMaster } from "@cache-device/core";
import type { DmaCursor } from "@cache-device/core/model";

/** The source or the destination of a DMA channel. */
export interface DmaSide {
  address: number;
  /** The bytes of one access. */
  readonly beatSize: number;
  /** What is added to the address after each access. */
  readonly step: number;
  /** The address wraps within an aligned block of so many bytes. Left out if it does not wrap. */
  readonly window?: number;
}

/** A cursor for the next `size` bytes of a side. Bytes that follow one another are one beat, which saves a walk. */
export function cursorOf({ address, beatSize, step, window }: DmaSide, size: number): DmaCursor {
  if (step === beatSize && window === undefined) return { address, beatSize: size, next: (at) => at + size };
  const moving = window === undefined ? -1 : window - 1;
  return { address, beatSize, next: (at) => (at & ~moving) | ((at + step) & moving) };
}

/** The addresses that the next `size` bytes of a side touch. Empty if they are not one whole range. */
export function rangesOf({ address, beatSize, step, window }: DmaSide, size: number): AddressRange[] {
  if (step === 0 || size === beatSize) return [{ base: address, size: beatSize }];
  if (Math.abs(step) !== beatSize) return [];
  const base = step > 0 ? address : address + beatSize - size;
  if (window === undefined) return base < 0 ? [] : [{ base, size }];
  const start = address - (address % window);
  if (size >= window) return [{ base: start, size: window }];
  return base >= start && base + size <= start + window ? [{ base, size }] : [];
}

/** A descriptor as it is in memory, read with no access that anything sees. `undefined` outside memory. */
export function peekDescriptor(master: BusMaster, address: number, size: number): DataView | undefined {
  const route = master.routeAt(address);
  if (route.target !== "memory" || address + size > route.end) return undefined;
  const { store, physicalBase } = route.memory;
  const bytes = new Uint8Array(size);
  store.read(address + route.physicalOffset - physicalBase, bytes, 0, size);
  return new DataView(bytes.buffer);
}
