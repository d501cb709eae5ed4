import type { BusMaster } from "./bus-master.js";
import { DIRTY, NO_LINE } from "./line-table.js";
import type { Hop, MemoryRoute } from "./route.js";

/** Accesses without values, as a trace has them. */
export interface WordStream {
  readonly addresses: Uint32Array;
  /** 0 reads the aligned word at the address and 1 writes it. Any other number is left to the caller. */
  readonly actions: Uint8Array;
}

const ADDRESS_LIMIT = 2 ** 32;

/** Whether every word on a route ends in its first cache, under a 32-bit tag, with nobody counting. */
function isPlain({ hops: [hop], start, end, writeFault, divertedWrites }: MemoryRoute): boolean {
  if (hop === undefined || hop.monitor !== undefined || writeFault !== undefined || divertedWrites)
    return false;
  const { policy, tagOffset, cache } = hop;
  const alwaysFills =
    policy.readAllocate && policy.writeAllocate && policy.fillWays === undefined && cache.lockedWays === 0;
  const fits = Math.max(end, end + tagOffset) <= ADDRESS_LIMIT && ((start | end | tagOffset) & 3) === 0;
  return policy.writeBack && alwaysFills && fits;
}

/**
 * Makes the accesses from `first` on as `master` would one by one, but several times faster. A write stores the word
 * last read. It stops at `end`, or at the first access that needs more care than it takes, and gives that index.
 */
export function streamWords(master: BusMaster, stream: WordStream, first: number, end: number): number {
  if (stream.actions[first]! > 1 || !master.hasAccessedMemory) return first;
  const route = master.routeAt(stream.addresses[first]!);
  if (route.target !== "memory" || master.isObserved || !isPlain(route)) return first;
  return streamThrough(route.hops[0]!, route.start, route.end - 1, stream, first, end);
}

/** The engine's steps for a hit, with its arrays and counters held in variables. Misses are the engine's own. */
function streamThrough(
  hop: Hop,
  lowest: number,
  highest: number,
  { addresses, actions }: WordStream,
  first: number,
  end: number,
): number {
  const { cache } = hop;
  const { table, replacer, statistics } = cache;
  const { tags, flags, words, guesses, guessMask, lineShift } = table;
  const { ages } = replacer;
  const tracksUse = Number(replacer.tracksUse);
  const withinMask = cache.lineSize - 1;
  const tagOffset = hop.tagOffset | 0;
  const start = lowest | 0;
  const span = (highest - lowest) >>> 0;
  let { clock } = replacer;
  let word = 0;
  let writes = 0;
  let index = first;
  for (; index < end; index++) {
    const write = actions[index]!;
    const address = addresses[index]! | 0;
    if (write > 1 || (address - start) >>> 0 > span) break;
    const tag = (address + tagOffset) | 0;
    const line = (tag & ~withinMask) >>> 0;
    let slot = guesses[(tag >> lineShift) & guessMask]!;
    if (tags[slot] !== line && (slot = table.search(line)) === NO_LINE) {
      statistics.writeMisses += write;
      statistics.readMisses += 1 - write;
      replacer.clock = clock;
      slot = cache.fill(hop, line);
      ({ clock } = replacer);
    }
    if (tracksUse === 1) ages[slot] = ++clock;
    // Reads and writes alternate at random, so masks stand in for a branch.
    const at = ((slot << lineShift) | (tag & withinMask)) >> 2;
    words[at] = word = (word & -write) | (words[at]! & (write - 1));
    flags[slot]! |= DIRTY & -write;
    writes += write;
  }
  replacer.clock = clock;
  statistics.writes += writes;
  statistics.reads += index - first - writes;
  return index;
}
