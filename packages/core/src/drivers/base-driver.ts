import { cacheInfoOf, type CacheInfo } from "../contract/cache-info.js";
import { cacheOf, type DeviceDescription } from "../contract/description.js";
import type { CacheDriver, MaintenanceOperation, RegisterPort } from "../contract/driver.js";
import { Result, type DriverResult } from "../contract/result.js";
import { alignDown, intersect, type AddressRange } from "../support/ranges.js";

const MAX_POLLS = 10_000;

/** Polls until `done` holds. No driver may wait for ever. */
export function pollUntil(done: () => boolean): typeof Result.OK | typeof Result.ETIMEDOUT {
  for (let polls = 0; polls < MAX_POLLS; polls++) if (done()) return Result.OK;
  return Result.ETIMEDOUT;
}

/**
 * The rules that most drivers share: ranges are clipped to the device's windows, and switching the cache
 * loses nothing. A subclass supplies the register sequences.
 */
export abstract class BaseCacheDriver<Config extends object = object> implements CacheDriver {
  /** Tags hold junk after power-on, and flushing junk would corrupt memory. */
  private tagsAreSound = false;

  constructor(
    protected readonly device: DeviceDescription<Config>,
    protected readonly port: RegisterPort,
  ) {}

  protected abstract isEnabled(): boolean;
  protected abstract setEnabled(enabled: boolean): DriverResult;
  protected abstract maintainAll(operation: MaintenanceOperation): DriverResult;
  /** `range` lies inside one window, and need not be aligned. */
  protected abstract maintainRange(operation: MaintenanceOperation, range: AddressRange): DriverResult;

  init(): void {
    this.tagsAreSound = this.isEnabled();
  }

  enable(): DriverResult {
    if (this.isEnabled()) return Result.OK;
    const emptied = this.maintainAll(this.tagsAreSound ? "flush-and-invalidate" : "invalidate");
    if (emptied !== Result.OK) return emptied;
    this.tagsAreSound = true;
    return this.setEnabled(true);
  }

  disable(): DriverResult {
    if (!this.isEnabled()) return Result.OK;
    this.tagsAreSound = true;
    // Flush while on, so that a failure leaves the dirty lines reachable. Empty once off, when nothing can refill.
    let result = this.maintainAll("flush");
    if (result === Result.OK) result = this.setEnabled(false);
    return result === Result.OK ? this.maintainAll("flush-and-invalidate") : result;
  }

  flushAll(): DriverResult {
    return this.maintainAll("flush");
  }

  invalidateAll(): DriverResult {
    return this.maintainAll("invalidate");
  }

  flushAndInvalidateAll(): DriverResult {
    return this.maintainAll("flush-and-invalidate");
  }

  flushRange(address: number, size: number): DriverResult {
    return this.maintainInWindows("flush", { base: address, size });
  }

  invalidateRange(address: number, size: number): DriverResult {
    return this.maintainInWindows("invalidate", { base: address, size });
  }

  flushAndInvalidateRange(address: number, size: number): DriverResult {
    return this.maintainInWindows("flush-and-invalidate", { base: address, size });
  }

  getInfo(): CacheInfo {
    return cacheInfoOf(cacheOf(this.device));
  }

  /** The described windows. Override it where registers decide what is cached. */
  protected currentWindows(): readonly AddressRange[] | undefined {
    return this.device.windows;
  }

  /** Calls `act` with the address of each line that `range` touches, until one fails. */
  protected forEachLine({ base, size }: AddressRange, act: (line: number) => DriverResult): DriverResult {
    const { lineSize } = this.getInfo();
    for (let line = alignDown(base, lineSize); line < base + size; line += lineSize) {
      const result = act(line);
      if (result !== Result.OK) return result;
    }
    return Result.OK;
  }

  private maintainInWindows(operation: MaintenanceOperation, range: AddressRange): DriverResult {
    let result: DriverResult = Result.ERANGE;
    for (const window of this.currentWindows() ?? [range]) {
      const part = intersect(window, range);
      if (!part) continue;
      result = this.maintainRange(operation, part);
      if (result !== Result.OK) break;
    }
    return result;
  }
}
