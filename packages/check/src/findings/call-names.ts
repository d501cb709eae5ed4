import type { AddressRange, Board, CacheCalls } from "@cache-device/core";
import { alignDown, alignUp, hex, type CacheEngine } from "@cache-device/core/model";
import { addressIn, type BufferIndex, type PlacedBuffer } from "./buffer-index.js";
import type { RecentMoves } from "./recent-moves.js";

/** Maintenance in a program's own words. */
export interface Spelling {
  /** The calls, in order. */
  readonly calls: string;
  /** They cover one transfer, which is only a part of its variable. */
  readonly isPart: boolean;
  /** Sentences on what they need in order to work. */
  readonly caveats: readonly string[];
}

/** A byte, under the alias through which a CPU caches it. */
export interface CachedByte {
  readonly physical: number;
  readonly address: number;
}

/** A program that calls one of these leaves the choice of caches to the composer or to the Linux DMA API. */
const COMPOSER_CALLS = ["dma_cache_prepare", "dma_cache_complete", "dma_map_single", "dma_map_sg"];
const IDENTIFIER = /^[a-z_][\w:]*$/i;
/** A larger variable that a transfer covers only in part is a pool, and flushing all of it would be slow. */
const MAX_BUFFER_TO_FLUSH_WHOLE = 2048;

/** Spells the maintenance that a fix asks for as the running program would. The names are the plugins' data. */
export class CallNames {
  constructor(
    private readonly board: Board,
    private readonly buffers: BufferIndex,
    private readonly moves: RecentMoves,
  ) {}

  /** Whether a fix may speak of preparing and completing a transfer. An image has no such calls. */
  get hasComposer(): boolean {
    return !this.board.hardware.clock.isRunning;
  }

  /** The calls that maintain a byte's buffer in some caches, if there is a program and each cache has a call. */
  spell(
    operation: "flush" | "invalidate",
    caches: readonly CacheEngine[],
    byte: CachedByte,
  ): Spelling | undefined {
    const { program } = this.board.hardware.activity;
    if (!program || caches.length === 0) return undefined;
    if (this.hasComposer && COMPOSER_CALLS.some((name) => program.hasSymbol(name))) return undefined;
    const { description, options } = this.board;
    const known = [...(options.plugins ?? []), ...(description.plugins ?? [])].flatMap(
      ({ cacheCalls = [] }) => cacheCalls,
    );
    const chosen = caches.flatMap(({ name }): CacheCalls | [] => {
      const { compatible, cache } = description.devices.find((device) => device.name === name)!;
      const fitting = known.filter(
        (calls) =>
          calls[operation] &&
          calls.caches.includes(compatible) &&
          !(calls.dataOnly && cache?.type === "instruction"),
      );
      const marked = fitting.find(({ markers }) => markers?.some((symbol) => program.hasSymbol(symbol)));
      return marked ?? fitting.find(({ markers }) => !markers) ?? [];
    });
    if (chosen.length < caches.length) return undefined;

    const lineSize = Math.max(...caches.map((cache) => cache.lineSize));
    const buffer = this.buffers.at(byte.physical, byte.address);
    const range = rangeToMaintain(buffer, this.moves.at(byte.physical), operation === "flush", lineSize);
    const pointer = pointerTo(range?.base ?? buffer?.base ?? byte.physical, buffer, byte);
    const calls = chosen.map((each) => each[operation]!(pointer, range ? String(range.size) : "size"));
    const caveats = chosen.flatMap(({ caveat }) =>
      !caveat || caveat.unless?.some((symbol) => program.hasSymbol(symbol)) ? [] : [caveat.text],
    );
    const isPart = buffer !== undefined && range !== buffer;
    const losesData = operation === "invalidate" && caches.some(({ name }) => this.isWriteBack(name, byte));
    if (losesData && range && !hasOwnLines(range, buffer, lineSize))
      caveats.push(
        `${range === buffer ? "First" : "If other data shares its first or last line, first"} align and pad the buffer to ${lineSize} bytes, or the invalidate drops its neighbours' writes.`,
      );
    return { calls: [...new Set(calls)].join(" and then "), isPart, caveats: [...new Set(caveats)] };
  }

  private isWriteBack(cache: string, { address }: CachedByte): boolean {
    const route = this.board.cpu.routeAt(address);
    return (
      route.target === "memory" && route.hops.some((hop) => hop.cache.name === cache && hop.policy.writeBack)
    );
  }
}

/** To flush more than a transfer moves does no harm, but to invalidate more can. */
function rangeToMaintain(
  buffer: PlacedBuffer | undefined,
  moved: AddressRange | undefined,
  isFlush: boolean,
  lineSize: number,
): AddressRange | undefined {
  if (!buffer || !moved) return buffer ?? moved;
  const spare = buffer.size - moved.size;
  const fits = moved.base >= buffer.base && moved.base + moved.size <= buffer.base + buffer.size;
  return fits && (spare < lineSize || (isFlush && buffer.size <= MAX_BUFFER_TO_FLUSH_WHOLE)) ? buffer : moved;
}

/** Whether the lines of a range hold nothing else, or only the rest of a buffer that starts with it. */
function hasOwnLines(
  { base, size }: AddressRange,
  buffer: PlacedBuffer | undefined,
  lineSize: number,
): boolean {
  const end = buffer?.base === base ? base + Math.max(buffer.size, size) : base + size;
  return alignDown(base, lineSize) === base && alignUp(base + size, lineSize) <= end;
}

/** A C expression for the physical byte `start`, under the alias of `byte`. */
function pointerTo(
  start: number,
  buffer: PlacedBuffer | undefined,
  { physical, address }: CachedByte,
): string {
  if (!buffer || start < buffer.base || addressIn(buffer, physical) !== address)
    return hex(start + address - physical);
  const { name = "" } = buffer;
  if (!IDENTIFIER.test(name)) return "buffer";
  return start === buffer.base ? `&${name}` : `((char *)&${name} + ${start - buffer.base})`;
}
