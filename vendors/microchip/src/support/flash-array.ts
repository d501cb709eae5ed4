import type { ModelContext } from "@cache-device/core/model";

export const PAGE_SIZE = 512;

/** Bytes that a command puts in flash. */
export interface FlashWrite {
  readonly base: number;
  readonly bytes: Uint8Array;
}

export function erasure(base: number, size: number): FlashWrite {
  return { base, bytes: new Uint8Array(size).fill(0xff) };
}

/** Changes flash behind every cache, as one transfer of the master `flash`. */
export function program(context: ModelContext, writes: readonly FlashWrite[]): void {
  if (writes.length === 0) return;
  const master = context.master("flash");
  const transfer = context.beginTransfer({
    name: context.device.name,
    master,
    writes: writes.map(({ base, bytes }) => ({ base, size: bytes.length })),
  });
  try {
    transfer.run(() => writes.forEach(({ base, bytes }) => master.write(base, bytes)));
  } finally {
    transfer.end();
  }
}

/** Whether an address lies in one of the board's flash memories. */
export function isFlash({ board }: ModelContext, address: number): boolean {
  return board.memories.some(
    ({ kind, base, size }) => kind === "flash" && address >= base && address < base + size,
  );
}
