import type { BufferedStore } from "@cache-device/core/model";
import { COUNT, LAST_BARRIER, STORE_LOG, STORE_LOG_LENGTH } from "../state.js";
import type { MemoryGuard } from "./memory-guard.js";

const ENTRIES = 4;
const ENTRY_SIZE = 8;
const FULL_ENTRY = 2 ** ENTRY_SIZE - 1;
/** How many instructions a partly written entry is assumed to wait for the rest of its bytes. */
export const STORE_WAIT = 20;
const CACHE_MAINTENANCE = { first: 0xe000_ef50, last: 0xe000_ef78 };

interface Entry {
  /** A bit for each byte that has been written. */
  written: number;
  readonly stores: BufferedStore[];
}

/** The stores of the latest instructions since a barrier, oldest first. */
function recentStores(state: Int32Array): BufferedStore[] {
  const stores: BufferedStore[] = [];
  for (let age = Math.min(STORE_WAIT, (state[COUNT]! - state[LAST_BARRIER]!) >>> 0); age > 0; age--) {
    const count = (state[COUNT]! - age) | 0;
    const slot = STORE_LOG + 4 * (count & (STORE_LOG_LENGTH - 1));
    const [base, size, pc] = [state[slot]! >>> 0, state[slot + 1]!, state[slot + 2]! >>> 0];
    if (state[slot + 3] === count && size > 0) stores.push({ base, size, pc });
  }
  return stores;
}

/**
 * What a Cortex-M7's store buffer may still hold. Translated code only logs its stores, and they are played into a
 * buffer here when someone asks. An entry leaves when it is full or is the oldest of too many, and all leave at cache
 * maintenance.
 */
export function bufferedStores(state: Int32Array, guard: MemoryGuard): BufferedStore[] {
  const entries = new Map<number, Entry>();
  for (const { base, size, pc } of recentStores(state)) {
    if (base >= CACHE_MAINTENANCE.first && base <= CACHE_MAINTENANCE.last) entries.clear();
    if (guard.isDevice(base) || guard.isTightlyCoupled(base)) continue;
    for (let address = base; address < base + size;) {
      const offset = address % ENTRY_SIZE;
      const part = Math.min(ENTRY_SIZE - offset, base + size - address);
      const entry = entries.get(address - offset) ?? { written: 0, stores: [] };
      entry.written |= (2 ** part - 1) << offset;
      entry.stores.push({ base: address, size: part, pc });
      if (entry.written === FULL_ENTRY) entries.delete(address - offset);
      else entries.set(address - offset, entry);
      if (entries.size > ENTRIES) entries.delete(entries.keys().next().value!);
      address += part;
    }
  }
  return [...entries.values()].flatMap(({ stores }) => stores);
}
