import { Result, tokens, type Board, type BusMaster, type DmaDirection } from "@cache-device/core";
import { hex, type Hop, type MemoryRoute } from "@cache-device/core/model";
import { newStamp } from "../planted-line.js";
import { cachedRangesOf, middleOf, takesWrites, type CachedRange } from "../cached-range.js";
import type { BoardMaker } from "../subject.js";
import { expectResult, fail, skip, type Check } from "../verdict.js";

const DIRECTIONS: readonly DmaDirection[] = ["to-device", "from-device", "bidirectional"];
const BUFFER_LINES = 3;

/** A line-aligned buffer that a CPU caches and a DMA master reaches, with room for a neighbour on each side. */
interface Buffer {
  readonly cpu: BusMaster;
  readonly dma: BusMaster;
  readonly cached: CachedRange;
  readonly address: number;
  readonly size: number;
  readonly dmaAddress: number;
  readonly dmaRoute: MemoryRoute;
}

function bufferIn(
  cached: CachedRange,
  cpu: BusMaster,
  dma: BusMaster,
  dmaRoutes: MemoryRoute[],
): Buffer | undefined {
  const [address, size] = [middleOf(cached), BUFFER_LINES * cached.lineSize];
  if (address + size >= cached.end) return undefined;
  const views = dmaRoutes
    .map((dmaRoute) => ({
      dmaRoute,
      dmaAddress: address + cached.route.physicalOffset - dmaRoute.physicalOffset,
    }))
    .filter(({ dmaRoute, dmaAddress }) => dmaAddress >= dmaRoute.start && dmaAddress < dmaRoute.end);
  const view = views.find(({ dmaAddress }) => dmaAddress === address) ?? views[0];
  return view && { cpu, dma, cached, address, size, ...view };
}

/** The composer leaves instruction caches alone, even one that also serves loads of constants. */
function dataRangesOf(board: Board, cpu: BusMaster): CachedRange[] {
  const holdsCode = ({ cache }: Hop): boolean =>
    board.resolve(tokens.device(cache.name)).cache?.type === "instruction";
  return cachedRangesOf(cpu, false).filter(({ route }) => !route.hops.some(holdsCode));
}

function buffersOf(board: Board): Buffer[] {
  const mastersOf = (kind: string): BusMaster[] =>
    [...board.hardware.masters.values()].filter(({ description }) => description.kind === kind);
  return mastersOf("dma").flatMap((dma) => {
    const dmaRoutes = dma.memoryRoutes();
    return mastersOf("cpu").flatMap((cpu) =>
      dataRangesOf(board, cpu).flatMap((cached) => bufferIn(cached, cpu, dma, dmaRoutes) ?? []),
    );
  });
}

function writeStamps(master: BusMaster, address: number, size: number): number {
  const stamp = newStamp();
  for (let offset = 0; offset < size; offset += 4) master.write32(address + offset, stamp);
  return stamp;
}

/** Gives up the buffer's lines and its neighbours', inner level first, as hardware may at any time. */
function evict({ cached: { route, lineSize }, address, size }: Buffer): void {
  for (const { cache, tagOffset } of route.hops) {
    for (let line = address - lineSize; line <= address + size; line += cache.lineSize)
      cache.evict(line + tagOffset);
  }
}

/** One transfer, with the caches at their worst: the buffer starts dirty, and is prefetched while DMA runs. */
function transfer(board: Board, buffer: Buffer, direction: DmaDirection, evicting: boolean): void {
  const { cpu, dma, address, size, dmaAddress } = buffer;
  const composer = board.dmaCoherenceOf(cpu.name, dma.name);
  const call = `(${hex(address)}, ${size}, "${direction}")`;
  const expectStamps = (
    reader: BusMaster,
    from: number,
    length: number,
    stamp: number,
    what: string,
  ): void => {
    for (let at = from; at < from + length; at += 4) {
      if (reader.read32(at) === stamp) continue;
      const timing = evicting ? "evicted during the transfer" : "never evicted";
      fail(
        `with prepare and complete${call} on ${cpu.name}, ${reader.name} misses ${what} at ${hex(at)} if lines are ${timing}`,
      );
    }
  };

  const writable = takesWrites(buffer.cached.route);
  cpu.read(address - 4, size + 8);
  const sent = writable ? writeStamps(cpu, address - 4, size + 8) : undefined;
  expectResult(`prepare${call}`, composer.prepare(address, size, direction), Result.OK);
  if (sent !== undefined && direction !== "from-device")
    expectStamps(dma, dmaAddress, size, sent, "the CPU's data");

  for (let offset = 0; offset < size; offset += 4) cpu.prefetch(address + offset);
  const latest = direction === "to-device" ? sent : writeStamps(dma, dmaAddress, size);
  if (evicting) evict(buffer);
  expectResult(`complete${call}`, composer.complete(address, size, direction), Result.OK);
  if (latest !== undefined) expectStamps(cpu, address, size, latest, "the transfer's data");
  if (sent !== undefined) {
    for (const neighbour of [address - 4, address + size])
      expectStamps(cpu, neighbour, 4, sent, "a neighbour's data");
  }
  // The next buffer may be these bytes under another alias.
  evict(buffer);
}

/** `prepare` and `complete` keep a transfer intact, for every CPU, DMA master and cached memory. */
export function composerChecks(makeBoard: BoardMaker, serves?: (range: CachedRange) => boolean): Check[] {
  return DIRECTIONS.map((direction) => ({
    name: `a ${direction} transfer is safe`,
    run: () => {
      const board = makeBoard();
      const buffers = buffersOf(board).filter(
        ({ cached, dmaRoute }) =>
          (serves?.(cached) ?? true) &&
          (direction === "from-device" || takesWrites(cached.route)) &&
          (direction === "to-device" || dmaRoute.writeFault === undefined),
      );
      if (buffers.length === 0) skip("no cached memory can take such a transfer");
      for (const buffer of buffers)
        for (const evicting of [false, true]) transfer(board, buffer, direction, evicting);
    },
  }));
}
