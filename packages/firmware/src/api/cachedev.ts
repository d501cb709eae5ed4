import { ConfigurationError, type BusMaster } from "@cache-device/core";
import { refuseUnmodelled } from "@cache-device/core/model";
import { copyInPieces, fillInPieces, readInPieces } from "../run/blocks.js";
import { takeOrThrow } from "../run/link.js";
import { blockName, type Host, type HostFunctions } from "./host.js";

const DEFAULT_ALIGNMENT = 4;

/** `<cachedev.h>`. */
export function cachedevFunctions(host: Host): HostFunctions {
  const { board, backdoor, arenas } = host;
  /** However many accesses `work` makes, they are one transfer. */
  const transfer = (
    master: BusMaster,
    verb: string,
    address: number,
    size: number,
    work: () => void,
  ): void => {
    refuseUnmodelled(master, verb, { base: address, size });
    board.hardware.activity.during(transfer, work);
  };
  const deliver = (master: BusMaster, to: number, bytes: number, size: number): void =>
    transfer(master, "write", to, size, () => master.write(to, backdoor.peek(bytes, size)));
  return {
    cachedev_alloc(memory, size, align) {
      if (align !== 0 && !Number.isInteger(Math.log2(align)))
        throw new ConfigurationError(`an alignment must be a power of two, not ${align}`);
      const arena = arenas.at(memory === 0 ? (board.mainRam ?? "") : backdoor.text(memory));
      const address = takeOrThrow(arena, "the block", size, align || DEFAULT_ALIGNMENT);
      arena.chosen.add(address);
      if (size > 0) board.reserve({ name: blockName(host), address, size });
      return address;
    },
    cachedev_dma_write: (to, bytes, size) => deliver(board.dma, to, bytes, size),
    cachedev_dma_fill: (to, byte, size) =>
      transfer(board.dma, "write", to, size, () => fillInPieces(board.dma, to, byte, size)),
    cachedev_dma_read: (from, size) =>
      transfer(board.dma, "read", from, size, () => readInPieces(board.dma, from, size)),
    cachedev_dma_copy: (to, from, size) => {
      refuseUnmodelled(board.dma, "read", { base: from, size });
      transfer(board.dma, "write", to, size, () => copyInPieces(board.dma, to, from, size));
    },
    cachedev_flash_write: (to, bytes, size) => deliver(board.flash, to, bytes, size),
  };
}
