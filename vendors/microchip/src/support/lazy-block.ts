import { baseOf, type ModelContext, type Peripheral } from "@cache-device/core/model";

/**
 * Puts a block's registers on the bus, and gives a function that returns the block. The block is made on first use,
 * since boards are made often and most never use it.
 */
export function mapLazily<Block extends Peripheral>(
  context: ModelContext,
  size: number,
  make: () => Block,
): () => Block {
  let made: Block | undefined;
  const block = (): Block => (made ??= make());
  const proxy: Peripheral = {
    nameAt: (offset) => block().nameAt?.(offset),
    read: (...access) => block().read(...access),
    write: (...access) => block().write(...access),
  };
  context.mapRegisters({ base: baseOf(context.device), size }, proxy);
  return block;
}
