import type { MemoryPort } from "@cache-device/core/model";

/** An unsigned word as a debugger sees it, or `undefined` outside memory. */
export function peekWord(memory: MemoryPort, address: number): number | undefined {
  let word = 0;
  for (let offset = 3; offset >= 0; offset--) {
    const byte = memory.peek((address + offset) | 0);
    if (byte === undefined) return undefined;
    word = word * 256 + byte;
  }
  return word;
}
