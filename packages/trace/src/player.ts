import { BusFault, InputError, type Board, type BusMaster } from "@cache-device/core";
import { formatSize, hex, streamWords, type LineOperation, type MemoryRoute } from "@cache-device/core/model";
import { PAGE_SIZE, PageMap } from "./page-map.js";
import { Action, WORD, type Records } from "./records.js";

const PAGES_IN_32_BITS = 2 ** 32 / PAGE_SIZE;

/** Makes a trace's accesses on a board. */
export class Player {
  accesses = 0;
  /** The lines played so far. */
  lines = 0;
  private readonly pages: PageMap | undefined;
  /** A trace has no values, so each write stores what the last read gave. */
  private readonly bytes = new Uint8Array(PAGE_SIZE);

  constructor(
    private readonly board: Board,
    private readonly master: BusMaster,
    private readonly file: string,
    mapInto: string | undefined,
  ) {
    this.pages = mapInto === undefined ? undefined : new PageMap(mapInto, board.memory(mapInto));
  }

  play(records: Records, count: number): void {
    try {
      for (let index = 0; index < count;) {
        const streamed = this.pages ? 0 : streamWords(this.master, records, index, count) - index;
        if (streamed === 0) this.playRecord(records, index);
        this.accesses += streamed;
        this.lines += streamed || 1;
        index += streamed || 1;
      }
    } catch (error) {
      throw error instanceof BusFault ? this.refusal(error.message) : error;
    }
  }

  /** An error at the line that is next to be played. */
  refusal(reason: string): InputError {
    return new InputError(reason, { file: this.file, line: this.lines + 1 });
  }

  private playRecord({ actions, addresses, upperAddresses, sizes }: Records, index: number): void {
    const action = actions[index]!;
    if (action === Action.none) return;
    // A page number and an offset hold all 64 bits of a host's address, which one number cannot.
    const page = Math.floor(addresses[index]! / PAGE_SIZE);
    const offset = addresses[index]! & (PAGE_SIZE - 1);
    if (action <= Action.writeWord)
      return this.playRange(action - Action.readWord + Action.read, page, offset, WORD);
    const hostPage = upperAddresses[index]! * PAGES_IN_32_BITS + page;
    if (action === Action.modify) this.playRange(Action.read, hostPage, offset, sizes[index]!);
    this.playRange(action === Action.modify ? Action.write : action, hostPage, offset, sizes[index]!);
  }

  /** Splits a range wherever a page or a route ends. Only maintenance has a size of 0, which means everything. */
  private playRange(action: number, page: number, offset: number, size: number): void {
    const { master, bytes } = this;
    const operation = action === Action.copyBack ? "flush" : "invalidate";
    if (action < Action.copyBack) this.accesses++;
    if (size === 0)
      for (const name of master.description.path)
        this.board.hardware.caches.get(name)?.maintainAll(operation);
    for (let count; size > 0; size -= count, offset += count) {
      if (offset === PAGE_SIZE) [page, offset] = [page + 1, 0];
      const address = this.startOf(page) + offset;
      const route = master.routeAt(address, action === Action.fetch);
      if (route.target !== "memory")
        throw this.noMemoryAt(this.pages ? address : BigInt(page) * BigInt(PAGE_SIZE) + BigInt(offset));
      count = Math.min(size, PAGE_SIZE - offset, route.end - address);
      if (action === Action.read) master.readInto(address, bytes, 0, count);
      else if (action === Action.write) master.write(address, bytes, 0, count);
      else if (action === Action.fetch) master.fetchInto(address, bytes, 0, count);
      else this.maintain(operation, route, address, count);
    }
  }

  /** Acts on each cache that may hold the bytes, inner first. */
  private maintain(operation: LineOperation, route: MemoryRoute, address: number, size: number): void {
    const fetchRoute = this.master.routeAt(address, true);
    for (const { cache, tagOffset } of [
      ...route.hops,
      ...(fetchRoute.target === "memory" ? fetchRoute.hops : []),
    ])
      cache.maintainRange(operation, address + tagOffset, size);
  }

  private startOf(page: number): number {
    const { pages } = this;
    const start = pages ? pages.startOf(page) : page * PAGE_SIZE;
    if (start !== undefined) return start;
    const room = `the ${formatSize(pages!.memory.size)} of "${pages!.name}"`;
    throw this.refusal(`the trace touches more pages than fit in ${room}. Map it into a larger memory.`);
  }

  private noMemoryAt(address: number | bigint): InputError {
    const advice =
      " If the trace is from another machine, move it into one of the board's memories with --map-into.";
    return this.refusal(
      `${this.master.name} reaches no memory at ${hex(address)}.${this.pages ? "" : advice}`,
    );
  }
}
