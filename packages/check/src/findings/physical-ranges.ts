import type { AddressRange, BusMaster } from "@cache-device/core";

/** The bytes of memory that a master's addresses lead to. Registers and addresses that lead nowhere are left out. */
export function physicalRangesOf(master: BusMaster, ranges: readonly AddressRange[] = []): AddressRange[] {
  return ranges.flatMap(({ base, size }) => {
    const found: AddressRange[] = [];
    for (let address = base; address < base + size;) {
      const route = master.routeAt(address);
      if (route.target !== "memory") break;
      const count = Math.min(route.end, base + size) - address;
      const last = found.at(-1);
      const physical = address + route.physicalOffset;
      if (last && last.base + last.size === physical)
        found[found.length - 1] = { ...last, size: last.size + count };
      else found.push({ base: physical, size: count });
      address += count;
    }
    return found;
  });
}

/** Whether `size` bytes at an address reach into a range. Unlike `intersect`, it allocates nothing. */
export function overlaps(range: AddressRange, address: number, size: number): boolean {
  return address < range.base + range.size && range.base < address + size;
}
