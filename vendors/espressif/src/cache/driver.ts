import {
  Result,
  type AddressRange,
  type CacheInfo,
  type DeviceDescription,
  type DriverResult,
  type RegisterPort,
} from "@cache-device/core";
import {
  BaseCacheDriver,
  cacheInfoOf,
  cacheOf,
  intersect,
  isValidRange,
  pollUntil,
  RegisterBlock,
  type CacheGeometry,
  type Field,
} from "@cache-device/core/model";
import { largestIn, type CacheLayout, type RangeCommand, type Section } from "./layout.js";
import { contains, isAligned, wholeLines } from "./lines.js";

/** What a cache's hardware counters hold. */
export interface EspCacheCounters {
  /** Hits and misses together. */
  readonly accesses: number;
  /** Accesses that did not find their line. */
  readonly misses: number;
}

/** Runs `step` on each item, until one fails. */
export function untilFailure<Item>(items: readonly Item[], step: (item: Item) => Result): Result {
  for (const item of items) {
    const result = step(item);
    if (result !== Result.OK) return result;
  }
  return Result.OK;
}

/** What the caches of the ESP32-S3 and the ESP32-P4 offer beyond the common interface. */
export abstract class EspCacheDriver extends BaseCacheDriver {
  /** @internal */
  protected readonly block: RegisterBlock;
  /** @internal */
  protected readonly windows: readonly AddressRange[];

  /** @internal */
  constructor(
    device: DeviceDescription,
    port: RegisterPort,
    private readonly controls: CacheLayout,
  ) {
    super(device, port);
    this.block = new RegisterBlock(device, port);
    this.windows = device.windows ?? [];
  }

  /** Zeroes the hardware counters and starts them. */
  abstract resetCounters(): void;

  /** Reads the hardware counters, summed over both cores. */
  abstract readCounters(): EspCacheCounters;

  /** The shape that the registers now select. */
  protected abstract readGeometry(): CacheGeometry;

  /** The shape that the registers select now. */
  override getInfo(): CacheInfo {
    return cacheInfoOf({ ...cacheOf(this.device), ...this.readGeometry() });
  }

  /** Refuses part of a line, as ESP-IDF does, because the rest of that line would be lost. */
  override invalidateRange(address: number, size: number): DriverResult {
    const { lineSize } = this.readGeometry();
    const aligned = this.partsOf(address, size).every((part) => isAligned(part, lineSize));
    return aligned ? super.invalidateRange(address, size) : Result.EINVAL;
  }

  /** Also unlocks every line, since maintenance skips locked ones. */
  override enable(): DriverResult {
    const result = this.isEnabled() ? Result.OK : this.unlockAll();
    return result === Result.OK ? super.enable() : result;
  }

  /** Also unlocks every line, since maintenance skips locked ones. */
  override disable(): DriverResult {
    const result = this.isEnabled() ? this.unlockAll() : Result.OK;
    return result === Result.OK ? super.disable() : result;
  }

  /** Espressif's "clean": forgets that the lines are dirty and **writes nothing**. To write them, flush. */
  markClean(address: number, size: number): Result {
    const { sync } = this.controls;
    if (!sync.clean || cacheOf(this.device).type === "instruction") return Result.ENOTSUP;
    return this.runInWindows(sync, sync.clean, address, size);
  }

  /** Brings the lines of a range in. */
  preload(address: number, size: number): Result {
    return this.runInWindows(this.controls.preload, this.controls.preload.start, address, size);
  }

  /** Locks those lines of a range that are in the cache now. Flushes and invalidates skip a locked line. */
  lock(address: number, size: number): Result {
    return this.runInWindows(this.controls.lock, this.controls.lock.lock, address, size);
  }

  /** Releases lines that `lock` or prelock has locked. */
  unlock(address: number, size: number): Result {
    return this.runInWindows(this.controls.lock, this.controls.lock.unlock, address, size);
  }

  /** Has lines arrive locked inside up to two ranges. An empty list ends that, and unlocks nothing. */
  setPrelock(ranges: readonly AddressRange[]): Result {
    return this.setSections(this.controls.prelock, ranges);
  }

  /** Lets the cache fetch unasked inside some ranges: up to two, or four on the P4's `dcache` and `l2`. */
  setAutoload(ranges: readonly AddressRange[]): Result {
    const { enable, sections } = this.controls.autoload;
    const result = this.setSections(sections, ranges);
    if (result === Result.OK) this.block.modify(enable, ranges.length > 0);
    return result;
  }

  /** Stops the cache from serving misses, until `thaw`. */
  freeze(): Result {
    return this.setFrozen(true);
  }

  /** Ends a `freeze`. */
  thaw(): Result {
    return this.setFrozen(false);
  }

  /** @internal Runs a command on the lines that a range touches, in as many pieces as its size field needs. */
  protected run(command: RangeCommand, start: Field, range: AddressRange): Result {
    const { lineSize } = this.readGeometry();
    const unit = this.controls.sizeUnit === "lines" ? lineSize : 1;
    const largestPiece = Math.floor((largestIn(command.size) * unit) / lineSize) * lineSize;
    const { base, size } = wholeLines(range, lineSize);
    for (let done = 0; done < size; done += largestPiece) {
      const result = this.runOnce(command, start, base + done, Math.min(largestPiece, size - done) / unit);
      if (result !== Result.OK) return result;
    }
    return Result.OK;
  }

  /** @internal */
  protected runOnce(command: RangeCommand, start: Field, address: number, size: number): Result {
    if (command.map) this.block.write(command.map, this.controls.mapBit ?? 0);
    this.block.write(command.address, address);
    this.block.write(command.size, size);
    return this.trigger(command, start);
  }

  /** @internal */
  protected trigger({ done }: RangeCommand, start: Field): Result {
    this.block.write(start, 1);
    return pollUntil(() => (this.block.read(done.register) & (start.mask | done.mask)) === done.mask);
  }

  /** @internal Applies `change` while the cache is off and empty. */
  protected whileOff(change: () => void): Result {
    const wasEnabled = this.isEnabled();
    if (this.disable() !== Result.OK) return Result.ETIMEDOUT;
    change();
    return !wasEnabled || this.enable() === Result.OK ? Result.OK : Result.ETIMEDOUT;
  }

  private partsOf(base: number, size: number): AddressRange[] {
    return this.windows.flatMap((window) => intersect(window, { base, size }) ?? []);
  }

  private runInWindows(command: RangeCommand, start: Field, address: number, size: number): Result {
    if (!isValidRange(address, size, 2 ** 32)) return Result.EINVAL;
    const parts = this.partsOf(address, size);
    if (parts.length === 0) return Result.ENOTSUP;
    return untilFailure(parts, (part) => this.run(command, start, part));
  }

  private unlockAll(): Result {
    const { lock, prelock } = this.controls;
    // Unlocking every window takes thousands of commands. These registers are 0 if nothing was ever locked.
    const traces = [lock.address, ...prelock.map(({ address }) => address)];
    if (traces.every((field) => this.block.read(field) === 0)) return Result.OK;
    return untilFailure(this.windows, (window) => this.run(lock, lock.unlock, window));
  }

  private setSections(sections: readonly Section[], ranges: readonly AddressRange[]): Result {
    const fits = ({ base, size }: AddressRange, index: number): boolean =>
      isValidRange(base, size, 2 ** 32) && size <= largestIn(sections[index]!.size);
    if (ranges.length > sections.length || !ranges.every(fits)) return Result.EINVAL;
    if (!ranges.every((range) => this.windows.some((window) => contains(window, range))))
      return Result.ENOTSUP;
    sections.forEach(({ enable, address, size }, index) => {
      const range = ranges[index];
      this.block.modify(enable, false);
      if (!range) return;
      this.block.write(address, range.base);
      this.block.modify(size, range.size);
      this.block.modify(enable, true);
    });
    return Result.OK;
  }

  private setFrozen(frozen: boolean): Result {
    const { enable, done } = this.controls.freeze;
    this.block.modify(enable, frozen);
    return pollUntil(() => this.block.read(done) === Number(frozen));
  }
}
