import { Result, type Board } from "@cache-device/core";
import type { CacheEngine } from "@cache-device/core/model";
import type { DirectOperation, WitnessAction } from "./action.js";
import { DistinctBytes } from "./distinct-bytes.js";

/** A cache may tag a line by another address than the one that software uses. */
function tagOf({ hardware }: Board, cache: CacheEngine, address: number): number {
  for (const master of hardware.masters.values()) {
    const hops = [false, true].flatMap((fetch) => {
      const route = master.routeAt(address, fetch);
      return route.target === "memory" ? route.hops : [];
    });
    const hop = hops.find((candidate) => candidate.cache === cache);
    if (hop) return address + hop.tagOffset;
  }
  return address;
}

/** Acts on the line at an address that software uses, without calling the cache's driver. */
export function operateOnLine(
  board: Board,
  cache: CacheEngine,
  operation: DirectOperation,
  address: number,
): void {
  const { masters, activity } = board.hardware;
  if (operation === "load") {
    const master = [...masters.values()].find(({ description }) => description.path.includes(cache.name));
    return master?.preload(cache, address);
  }
  activity.during(operateOnLine, () => {
    const tag = tagOf(board, cache, address);
    if (operation === "evict") cache.evict(tag);
    else cache.maintainRange(operation, tag);
  });
}

/** The `size` bytes that a register write of `value` puts on the bus. */
export function registerBytes(value: number, size: number): Uint8Array {
  return Uint8Array.from({ length: size }, (_, index) => value >>> (8 * index));
}

/** Carries out the actions of a witness on one board. */
export class Performer {
  private readonly bytes = new DistinctBytes();

  constructor(private readonly board: Board) {}

  /** Gives false if a driver refuses the action, and throws `BusFault` if the bus does. */
  perform(action: WitnessAction): boolean {
    const { board } = this;
    switch (action.kind) {
      case "driver-call": {
        const { operation, cache, range } = action;
        return board.cache(cache).request({ operation, address: range.base, size: range.size }) === Result.OK;
      }
      case "read":
      case "fetch":
        board.master(action.master)[action.kind](action.range.base, action.range.size);
        break;
      case "write":
        this.bytes.write(board.master(action.master), action.range, new Uint8Array(action.range.size));
        break;
      case "prefetch":
        board.master(action.master).prefetch(action.address, action.code);
        break;
      case "line":
        operateOnLine(board, board.hardware.cache(action.cache), action.operation, action.address);
        break;
      case "register-write":
        board.master(action.master).write(action.address, registerBytes(action.value, action.size));
        break;
      case "instruction":
        board.master(action.master).execute(action.instruction, ...action.operands);
    }
    return true;
  }
}
