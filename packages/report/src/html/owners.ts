import type { PlacedBuffer, FindingContext } from "@cache-device/check";

/** The buffer that holds a physical byte. Of several, the one declared last, as findings name it. */
export function bufferAt({ buffers }: FindingContext, physical: number): PlacedBuffer | undefined {
  return buffers.findLast(({ base, size }) => physical >= base && physical < base + size);
}

/** The buffer that holds each of `size` bytes. */
export function ownersOf(context: FindingContext, base: number, size: number): (PlacedBuffer | undefined)[] {
  return Array.from({ length: size }, (_, index) => bufferAt(context, base + index));
}

/** The CSS class that tells the finding's own buffer from its neighbours. */
export function ownerClass(context: FindingContext, buffer: PlacedBuffer | undefined): string {
  if (!buffer) return "unowned";
  return buffer === bufferAt(context, context.physical) ? "subject" : "neighbour";
}

export const nameOf = (buffer: PlacedBuffer): string => buffer.name ?? "unnamed buffer";
