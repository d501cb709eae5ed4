import { BusFault } from "@cache-device/core";
import type { MemoryPort, ModelContext } from "@cache-device/core/model";

/** Reads an exception's vector, or gives `undefined` where no memory is. */
export type VectorReader = (address: number) => number | undefined;

/** The MPU does not apply to vectors. The bus cannot tell them from data, so where it refuses, memory is read directly. */
export function vectorReader(
  context: Pick<ModelContext, "board" | "memory">,
  port: MemoryPort,
): VectorReader {
  const readDirectly: VectorReader = (address) => {
    for (const { name, base, size, aliases = [] } of context.board.memories) {
      const start = [base, ...aliases].find((first) => address >= first && address < first + size);
      if (start === undefined) continue;
      const bytes = new Uint8Array(4);
      context.memory(name).store.read(address - start, bytes, 0, bytes.length);
      return new DataView(bytes.buffer).getInt32(0, true);
    }
    return undefined;
  };
  return (address) => {
    try {
      return port.load32(address);
    } catch (error) {
      if (!(error instanceof BusFault)) throw error;
      return readDirectly(address >>> 0);
    }
  };
}
