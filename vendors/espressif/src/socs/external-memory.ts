import { ConfigurationError, type AddressRange, type MemoryDescription } from "@cache-device/core";
import { formatSize } from "@cache-device/core/model";
import { PAGE_SIZE, type ExternalMemory, type MmuFormat } from "../mmu/registers.js";

/** The memories that a module or a board puts beside the chip. */
export interface ExternalMemorySizes {
  /** In bytes: a multiple of 64 KiB. */
  readonly flashSize: number;
  /** In bytes: a multiple of 64 KiB. Left out or 0, there is no PSRAM. */
  readonly psramSize?: number | undefined;
}

const LABELS = { flash: ["flash0"], psram: ["psram0", "ext_ram"] };

/** An external memory, of which start-up code maps as much as fits in `room`. */
export function describeExternalMemory(
  name: ExternalMemory,
  capacity: number,
  room: AddressRange,
  { maxPages }: MmuFormat,
): MemoryDescription {
  const largest = maxPages * PAGE_SIZE;
  if (!(capacity > 0 && capacity <= largest && capacity % PAGE_SIZE === 0)) {
    throw new ConfigurationError(
      `the size of ${name} must be a multiple of ${formatSize(PAGE_SIZE)} up to ${formatSize(largest)}, ` +
        `not ${formatSize(capacity)}`,
    );
  }
  const kind = name === "flash" ? "flash" : "ram";
  const size = Math.min(capacity, room.size);
  return { name, labels: LABELS[name], kind, base: room.base, size, capacity, placedByMmu: true };
}
