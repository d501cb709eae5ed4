import { ConfigurationError } from "@cache-device/core";

/** Bases, sizes and skips of decoders are all multiples of these 256 MiB. */
export const DECODER_UNIT = 1n << 28n;

const WAYS_CODES = new Map([
  [1, 0],
  [2, 1],
  [3, 8],
  [4, 2],
  [6, 9],
  [8, 3],
  [12, 10],
  [16, 4],
]);

export const WAYS: readonly number[] = [...WAYS_CODES.keys()];
/** The legal values, in the order of their register codes. */
export const GRANULARITIES: readonly number[] = [256, 512, 1024, 2048, 4096, 8192, 16384];
export const FINEST_GRANULARITY = 256;
export const COARSEST_GRANULARITY = 16384;
/** A port's target list has room for this many ways. */
export const MAX_PORT_WAYS = 8;

export const encodeWays = (ways: number): number | undefined => WAYS_CODES.get(ways);
export const decodeWays = (code: number): number | undefined =>
  WAYS.find((ways) => encodeWays(ways) === code);
export const encodeGranularity = (granularity: number): number => GRANULARITIES.indexOf(granularity);
export const decodeGranularity = (code: number): number | undefined => GRANULARITIES[code];

/** The ways that whole address bits select: 3, 6 and 12 count as 1, 2 and 4. */
export const binaryWays = (ways: number): number => (ways % 3 === 0 ? ways / 3 : ways);

/** How many address bits select a way, which is also how many XOR maps a root needs. */
export const selectorBits = (ways: number): number => Math.log2(binaryWays(ways));

/** How a decoder or a region spreads its addresses. */
export interface Interleave {
  /** 1, 2, 3, 4, 6, 8, 12 or 16. */
  readonly ways: number;
  /** The bytes that go one way before the next takes over: a power of two from 256 to 16384. */
  readonly granularity: number;
  /** The XOR maps that the root decoder uses. Without them, the arithmetic is modulo. */
  readonly xorMaps?: readonly bigint[] | undefined;
}

/** A byte of an interleave set: which device, and how far into that device's share. */
export interface DeviceOffset {
  readonly position: number;
  readonly offset: bigint;
}

export const isEncodable = ({ ways, granularity }: Interleave): boolean =>
  WAYS.includes(ways) && GRANULARITIES.includes(granularity);

function parity(bits: bigint): bigint {
  let odd = 0n;
  for (let rest = bits; rest > 0n; rest &= rest - 1n) odd ^= 1n;
  return odd;
}

/** The entry of its target list to which a routing decoder sends an address. */
export function targetIndex({ ways, granularity, xorMaps }: Interleave, hpa: bigint): number {
  const chunk = hpa / BigInt(granularity);
  if (!xorMaps) return Number(chunk % BigInt(ways));
  const binary = binaryWays(ways);
  const low = xorMaps.reduce((index, map, bit) => index + (Number(parity(hpa & map)) << bit), 0);
  return low + binary * Number((chunk / BigInt(binary)) % BigInt(ways / binary));
}

/** Replaces the lowest bit of each map by the parity of the bits that the map selects. */
function applyXorMaps(address: bigint, maps: readonly bigint[] = []): bigint {
  return maps.reduce((result, map) => {
    const lowest = map & -map;
    return (result & ~lowest) | (parity(result & map) * lowest);
  }, address);
}

function expectEncodable(set: Interleave): void {
  if (isEncodable(set)) return;
  throw new ConfigurationError(`no decoder interleaves ${set.ways} ways at ${set.granularity} bytes`);
}

/** Linux's arithmetic from a host address to a device, for a set that starts at `base`. */
export function deviceOffsetOf(set: Interleave, hpa: bigint, base = 0n): DeviceOffset {
  expectEncodable(set);
  const [ways, granularity] = [BigInt(set.ways), BigInt(set.granularity)];
  const offset = applyXorMaps(hpa, set.xorMaps) - base;
  const chunk = offset / granularity;
  return { position: Number(chunk % ways), offset: (chunk / ways) * granularity + (offset % granularity) };
}

/** Linux's arithmetic from a device to a host address, for a set that starts at `base`. */
export function hostAddressOf(set: Interleave, { position, offset }: DeviceOffset, base = 0n): bigint {
  expectEncodable(set);
  if (!Number.isInteger(position) || position < 0 || position >= set.ways)
    throw new ConfigurationError(`position is ${position}, but must be 0 to ${set.ways - 1}`);
  const granularity = BigInt(set.granularity);
  const chunk = (offset / granularity) * BigInt(set.ways) + BigInt(position);
  return applyXorMaps(base + chunk * granularity + (offset % granularity), set.xorMaps);
}
