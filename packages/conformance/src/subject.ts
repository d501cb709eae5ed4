import {
  createBoard,
  Result,
  resultName,
  tokens,
  type AddressRange,
  type Board,
  type BoardDescription,
  type BoardOptions,
  type BusMaster,
  type CacheDevice,
  type CacheDriver,
  type CacheRequest,
  type Override,
} from "@cache-device/core";
import type { CacheEngine, Hop, MemoryRoute } from "@cache-device/core/model";
import { PlantedLine, type Disagreement } from "./planted-line.js";
import { cachedRangesOf, middleOf, takesWrites, type CachedRange } from "./cached-range.js";
import { OPERATIONS } from "./requests.js";
import { expectResult, fail, formatRequest, isUnsupported, skip } from "./verdict.js";

/** How to make the board under test. Most boards need none of this. */
export interface ConformanceOptions extends BoardOptions {
  /** Runs on each fresh board: to switch on a cache that start-up code leaves off, or to try another policy. */
  readonly setUp?: (board: Board) => void;
}

/** Makes a fresh board, with more parts replaced if need be. */
export type BoardMaker = (...overrides: Override[]) => Board;

export function boardMaker(description: BoardDescription, options: ConformanceOptions): BoardMaker {
  return (...overrides) => {
    const board = createBoard(description, {
      ...options,
      overrides: [...(options.overrides ?? []), ...overrides],
    });
    options.setUp?.(board);
    return board;
  };
}

/**
 * Present when the driver is a user's C code. That has no framework in front of it and seldom gives result codes, so
 * it is judged by what it does to data.
 */
export interface CompiledRules {
  /** Hears of a wrong result code, after which the rule goes on. */
  warn(message: string): void;
  /** Whether the driver is tried at a range's addresses. */
  serves(range: CachedRange): boolean;
}

/** One cache of a running board, and the addresses that reach it. */
export class Subject {
  readonly device: CacheDevice;
  readonly driver: CacheDriver;
  readonly engine: CacheEngine;
  /** The CPU that the driver runs on, or whichever master has the cache if no CPU does. */
  readonly master: BusMaster;
  /** The ranges of data, then those that only fetches take through the cache. */
  readonly cachedRanges: readonly CachedRange[];
  /** Where most rules are tried: the longest range whose lines can be dirty, or else the longest. */
  readonly best: CachedRange;

  constructor(
    readonly board: Board,
    readonly name: string,
    readonly compiled?: CompiledRules,
  ) {
    this.device = board.cache(name);
    this.driver = board.resolve(tokens.driver(name));
    this.engine = board.hardware.cache(name);
    const users = [...board.hardware.masters.values()].filter(({ description }) =>
      description.path.includes(name),
    );
    this.master = users.find(({ description }) => description.kind === "cpu") ?? users[0] ?? board.cpu;

    const data = this.cachedRangesFor(false);
    const code = this.cachedRangesFor(true).filter(({ start, end }) =>
      data.every((other) => other.start > start || other.end < end),
    );
    this.cachedRanges = [...data, ...code].filter((range) => compiled?.serves(range) ?? true);
    const longest = this.cachedRanges.toSorted((a, b) => b.end - b.start - (a.end - a.start));
    this.best =
      longest.find(({ route, fetch }) => this.canBeDirty(route, fetch)) ??
      longest[0] ??
      fail(
        `no address goes through ${name}. Put it on a master's path, and switch it on in its provider's ` +
          `startup or in the setUp option.`,
      );
  }

  cachedRangesFor(fetch: boolean): CachedRange[] {
    return cachedRangesOf(this.master, fetch).filter(({ route }) => this.hopOn(route));
  }

  hopOn(route: MemoryRoute): Hop | undefined {
    return route.hops.find(({ cache }) => cache === this.engine);
  }

  /** The ways in which a line of the range can disagree with memory. */
  disagreementsIn({ route, fetch }: CachedRange): Disagreement[] {
    return this.canBeDirty(route, fetch) ? ["stale", "dirty"] : ["stale"];
  }

  /** The line at an address, not yet planted, if the cache can hold it in that state right now. */
  lineAt(address: number, disagreement: Disagreement, fetch: boolean): PlantedLine | undefined {
    if (address < 0) return undefined;
    const route = this.master.routeAt(address, fetch);
    if (route.target !== "memory" || address + this.engine.lineSize > route.end) return undefined;
    const hop = this.hopOn(route);
    if (!hop || (disagreement === "dirty" && !this.canBeDirty(route, fetch))) return undefined;
    return new PlantedLine(address, disagreement, route, hop);
  }

  /** Plants `count` lines in a row in the best range, and gives those that the cache keeps. */
  fill(disagreement: Disagreement, count = this.engine.sets * this.engine.ways): PlantedLine[] {
    const { start, end, fetch } = this.best;
    const { lineSize } = this.engine;
    const lines: PlantedLine[] = [];
    for (let address = start; address < Math.min(end, start + count * lineSize); address += lineSize) {
      const line = this.lineAt(address, disagreement, fetch);
      line?.plant();
      if (line) lines.push(line);
    }
    return lines.filter(({ isHeld }) => isHeld);
  }

  /** The request that applies an operation to one aligned line in the middle of a range. */
  oneLine(operation: CacheRequest["operation"], cached = this.best): Required<CacheRequest> {
    return { operation, address: middleOf(cached), size: cached.lineSize };
  }

  /** One call of each driver method, ending with the cache switched off and on again. */
  everyRequest(): CacheRequest[] {
    return [
      ...OPERATIONS.flatMap((operation) => [this.oneLine(operation), { operation }]),
      { operation: "disable" },
      { operation: "enable" },
    ];
  }

  /** Whether a range gets as far as the driver: the framework refuses address 0 and ranges that wrap. */
  accepts({ base, size }: AddressRange): boolean {
    return base > 0 && base + size <= 2 ** (this.board.description.addressBits ?? 32);
  }

  /** Whether a call has succeeded. If not, the rule fails, but a compiled driver is only warned. */
  expectSuccess(call: string, result: number): boolean {
    if (!this.compiled) expectResult(call, result, Result.OK);
    else if (result !== Result.OK) this.compiled.warn(`${call} returned ${resultName(result)}`);
    return result === Result.OK;
  }

  /** Whether the cache takes any line at all. */
  get allocates(): boolean {
    const lines = this.fill("stale", 1);
    for (const line of lines) line.remove();
    return lines.length > 0;
  }

  skipUnlessItAllocates(): void {
    if (!this.allocates) skip(`${this.name} never takes a line`);
  }

  /** Skips if the driver declines all of these. One that declines only some is put to the test, and fails. */
  skipUnlessSupported(...requests: CacheRequest[]): void {
    const results = requests.map((request) => this.device.request(request));
    if (results.every(isUnsupported))
      skip(`${formatRequest(requests[0]!)} returns ${resultName(results[0]!)}`);
  }

  private canBeDirty(route: MemoryRoute, fetch: boolean): boolean {
    return !fetch && takesWrites(route) && this.hopOn(route)?.policy.writeBack === true;
  }
}
