import { Result, type CacheAttribute, type CacheInfo, type CacheType } from "@cache-device/core";
import { storeWords, type Host } from "../host.js";

// These follow include/zephyr/cache_info.h.
const TYPES: readonly CacheType[] = ["instruction", "data", "unified"];
const ATTRIBUTES: readonly CacheAttribute[] = [
  "write-through",
  "write-back",
  "read-allocate",
  "write-allocate",
];
export const CACHE_INFO_SIZE = 32;

/** Fills in a `struct cache_info` for the cache called `name`. */
export function storeInfo(
  host: Host,
  address: number,
  name: string | undefined,
  info: CacheInfo | typeof Result.ENOTSUP,
): Result {
  if (address === 0) return Result.EINVAL;
  if (info === Result.ENOTSUP) return info;
  const { type, level, lineSize, ways, sets, size, attributes, physicalLinePartition = 1 } = info;
  const { id = host.board.caches.findIndex((cache) => cache.name === name) } = info;
  const mask = attributes.reduce((bits, attribute) => bits | (1 << ATTRIBUTES.indexOf(attribute)), 0);
  const typeAndLevel = (TYPES.indexOf(type) + 1) | (level << 8);
  storeWords(host, address, [typeAndLevel, lineSize, ways, sets, size, mask, id, physicalLinePartition]);
  return Result.OK;
}

/** Reads a `struct cache_info` that the program has filled in. */
export function readInfo({ backdoor }: Host, address: number): CacheInfo {
  const fields = Buffer.from(backdoor.peek(address, CACHE_INFO_SIZE));
  const word = (index: number): number => fields.readUInt32LE(4 * index);
  return {
    type: TYPES[fields.readUInt8(0) - 1] ?? "unified",
    level: fields.readUInt8(1),
    lineSize: word(1),
    ways: word(2),
    sets: word(3),
    size: word(4),
    attributes: ATTRIBUTES.filter((_, bit) => word(5) & (1 << bit)),
    id: word(6),
    physicalLinePartition: word(7),
  };
}
