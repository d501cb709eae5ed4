import {
  Result,
  tokens,
  type AddressRange,
  type Board,
  type CacheDevice,
  type MaintenanceOperation,
  type SysCache,
  type ZephyrCacheCalls,
} from "@cache-device/core";
import { alignDown } from "@cache-device/core/model";
import { pluginsOf } from "../host.js";

export type Side = "data" | "instruction";

/** One side of `<zephyr/cache.h>`. Each maintenance call gives 0 or a negative errno. */
export interface ChipCache {
  setEnabled(enabled: boolean): void;
  maintainAll(operation: MaintenanceOperation): number;
  maintainRange(operation: MaintenanceOperation, range: AddressRange): number;
}

const ADDRESS_LIMIT = 2 ** 32;

/** Does what a plugin says that Zephyr does on its chip. */
class DescribedCache implements ChipCache {
  private readonly wholeCaches: readonly CacheDevice[];
  private readonly rangeCaches: readonly CacheDevice[];

  constructor(
    private readonly board: Board,
    private readonly cache: SysCache,
    private readonly calls: ZephyrCacheCalls<Board>,
  ) {
    this.wholeCaches = calls.firstCacheOnly ? cache.members.slice(0, 1) : cache.members;
    const bothSides = new Set([...board.sysCache.data.members, ...board.sysCache.instruction.members]);
    this.rangeCaches = calls.rangesReachBothSides ? [...bothSides] : cache.members;
  }

  setEnabled(enabled: boolean): void {
    const { board, calls } = this;
    const operation = enabled ? "enable" : "disable";
    const sequence = calls[operation];
    if (!sequence) return;
    for (const cache of this.wholeCaches) {
      if (enabled && calls.enableInvalidates) cache.invalidateAll();
      if (!enabled && calls.disableFlushes) cache.flushAll();
      if (sequence === "driver") cache.request({ operation });
      else sequence(board.resolve(tokens.device(cache.name)), board.resolve(tokens.port(cache.name)));
    }
  }

  maintainAll(operation: MaintenanceOperation): number {
    if (!this.calls.all?.includes(operation)) return Result.ENOTSUP;
    return (this.calls.firstCacheOnly ? this.wholeCaches[0]! : this.cache).request({ operation });
  }

  maintainRange(operation: MaintenanceOperation, asked: AddressRange): number {
    const { calls } = this;
    if (!calls.range?.includes(operation)) return Result.ENOTSUP;
    const range = calls.adjustRange?.(asked) ?? asked;
    if (typeof range === "number") return range;
    if (calls.maintainRange) return calls.maintainRange(this.board, operation, range);

    const [start, end] = [range.base, Math.min(range.base + range.size, ADDRESS_LIMIT)];
    if (start === end) return Result.OK;
    if (operation !== "invalidate" || !calls.flushesPartialLines) return this.request(operation, start, end);
    const { lineSize } = this.board.hardware.caches.get(this.cache.members[0]!.name)!;
    const wholeStart = Math.min(alignDown(start + lineSize - 1, lineSize), end);
    const wholeEnd = Math.max(alignDown(end, lineSize), wholeStart);
    const results = [
      this.request("flush-and-invalidate", start, wholeStart),
      this.request("flush-and-invalidate", wholeEnd, end),
      this.request(operation, wholeStart, wholeEnd),
    ];
    return results.find((result) => result !== Result.OK) ?? Result.OK;
  }

  /** Zephyr checks no argument. Our drivers refuse address 0, so its line is named by the next byte. */
  private request(operation: MaintenanceOperation, start: number, end: number): Result {
    if (start === end) return Result.OK;
    const address = Math.max(start, 1);
    const request = { operation, address, size: Math.max(end - address, 1) };
    const results = this.rangeCaches.map((cache) => cache.request(request));
    // Zephyr gives 0 for an address that no cache covers, too.
    return results.find((result) => result !== Result.OK && result !== Result.ENOTSUP) ?? Result.OK;
  }
}

/** What `<zephyr/cache.h>` does on the board's chip. Where no plugin says, it is what the library's `sysCache` does. */
export function chipCacheOf(board: Board, side: Side): ChipCache {
  const cache = board.sysCache[side];
  const compatibles = board.cpu.description.path.map((name) => board.resolve(tokens.device(name)).compatible);
  const driver = pluginsOf(board)
    .flatMap(({ c }) => c?.zephyr ?? [])
    .findLast((candidate) => candidate.compatibles.some((compatible) => compatibles.includes(compatible)));
  if (driver) return new DescribedCache(board, cache, cache.members.length > 0 ? (driver[side] ?? {}) : {});
  return {
    setEnabled: (enabled) => void cache.request({ operation: enabled ? "enable" : "disable" }),
    maintainAll: (operation) => cache.request({ operation }),
    maintainRange: (operation, { base, size }) => cache.request({ operation, address: base, size }),
  };
}
