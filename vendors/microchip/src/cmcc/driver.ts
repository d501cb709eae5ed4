import {
  Result,
  type AddressRange,
  type CacheInfo,
  type DriverResult,
  type MaintenanceOperation,
} from "@cache-device/core";
import {
  BaseCacheDriver,
  cacheInfoOf,
  cacheOf,
  configOf,
  isIndex,
  KiB,
  pollUntil,
  RegisterBlock,
} from "@cache-device/core/model";
import type { CmccConfig } from "./config.js";
import {
  CFG,
  CMCC_REGISTERS,
  configuredGeometry,
  CTRL,
  geometryOf,
  LCKWAY,
  MAINT0,
  MCFG,
  MCTRL,
  MEN,
  MONITOR_EVENTS,
  MSR,
  SR,
  TYPE,
} from "./registers.js";

/** What a SAM D5x/E5x lets software choose. A setting that is left out stays as it is. */
export interface CmccSettings {
  /** In bytes. The rest of the 4 KiB becomes TCM. */
  readonly size?: 1024 | 2048 | 4096;
  /** Whether instruction fetches are cached. */
  readonly instructions?: boolean;
  /** Whether data reads are cached. */
  readonly data?: boolean;
}

/** What the CMCC's one counter can count. */
export type CmccEvent = (typeof MONITOR_EVENTS)[number];

const SIZES = [KiB, 2 * KiB, 4 * KiB];

/** Drives a CMCC. It is never dirty and has no command by address, so a range is invalidated by its sets. */
export class CmccDriver extends BaseCacheDriver<CmccConfig> {
  /** A range invalidate also drops the other lines of its sets. */
  readonly widensRanges = true;
  private readonly block = new RegisterBlock(this.device, this.port);
  private readonly config = configOf(this.device);
  private readonly isConfigurable = this.config.variant === "samd5x";

  /** The shape that TYPE and CFG report now. */
  override getInfo(): CacheInfo {
    const full = geometryOf(this.block.read(TYPE));
    const geometry = this.isConfigurable ? configuredGeometry(full, this.block.read(CFG)) : full;
    return cacheInfoOf({ ...cacheOf(this.device), ...geometry });
  }

  /** Sets the cache's size and what it holds, and empties it. `ENOTSUP` on a SAM4E. */
  configure({ size, instructions, data }: CmccSettings): Result {
    if (!this.isConfigurable) return Result.ENOTSUP;
    if (size !== undefined && !SIZES.includes(size)) return Result.EINVAL;
    const changes = {
      ...(size !== undefined && { CSIZESW: SIZES.indexOf(size) }),
      ...(instructions !== undefined && { ICDIS: !instructions }),
      ...(data !== undefined && { DCDIS: !data }),
    };
    return this.whileOff(() => {
      this.block.write(CFG, CFG.encode(changes, this.block.read(CFG)));
      // A line stays in the cache while its kind of access is not cached, and so can go stale meanwhile.
      this.block.write(MAINT0.fields.INVALL, 1);
    });
  }

  /** The part of the cache's RAM that is TCM now: all of it while the cache is off. */
  getTcm(): AddressRange | undefined {
    const { dataRam } = this.config;
    const used = this.isEnabled() ? this.getInfo().size : 0;
    return dataRam && used < dataRam.size
      ? { base: dataRam.base + used, size: dataRam.size - used }
      : undefined;
  }

  /** Locks the ways in a bit mask, and no others. They keep their lines and take no more. `ENOTSUP` on a SAM4E. */
  lockWays(ways: number): Result {
    if (!this.isConfigurable) return Result.ENOTSUP;
    if (!isIndex(ways, 2 ** this.getInfo().ways)) return Result.EINVAL;
    return this.whileOff(() => this.block.write(LCKWAY, ways));
  }

  /** Drops whatever line one way of one set holds. */
  invalidateIndex(set: number, way: number): Result {
    const { sets, ways } = this.getInfo();
    if (!isIndex(set, sets) || !isIndex(way, ways)) return Result.EINVAL;
    return this.whileOff(() => this.dropLine(set, way));
  }

  /** Counts an event, from zero. */
  startMonitor(event: CmccEvent): Result {
    if (!MONITOR_EVENTS.includes(event)) return Result.EINVAL;
    this.block.write(MCFG.fields.MODE, MONITOR_EVENTS.indexOf(event));
    this.block.write(MCTRL.fields.SWRST, 1);
    this.block.write(MEN.fields.MENABLE, 1);
    return Result.OK;
  }

  /** Stops counting, and keeps the count. */
  stopMonitor(): void {
    this.block.write(MEN, 0);
  }

  /** The count so far. */
  readMonitor(): number {
    return this.block.read(MSR);
  }

  /** @internal */
  start(): void {
    this.setEnabled(true);
  }

  protected isEnabled(): boolean {
    return this.block.read(SR.fields.CSTS) === 1;
  }

  protected setEnabled(enabled: boolean): Result {
    this.block.write(CTRL.fields.CEN, enabled);
    return pollUntil(() => this.isEnabled() === enabled);
  }

  protected maintainAll(operation: MaintenanceOperation): DriverResult {
    if (operation === "flush") return Result.OK;
    return this.whileOff(() => this.block.write(MAINT0.fields.INVALL, 1));
  }

  protected maintainRange(operation: MaintenanceOperation, range: AddressRange): DriverResult {
    const { lineSize, sets, ways } = this.getInfo();
    if (operation === "flush" || range.size >= sets * lineSize) return this.maintainAll(operation);
    return this.whileOff(() =>
      this.forEachLine(range, (line) => {
        for (let way = 0; way < ways; way++) this.dropLine((line / lineSize) % sets, way);
        return Result.OK;
      }),
    );
  }

  /** Maintenance and configuration need the cache off. It is left as it was found. */
  private whileOff(work: () => unknown): Result {
    const wasOn = this.isEnabled();
    const stopped = wasOn ? this.setEnabled(false) : Result.OK;
    if (stopped === Result.OK) work();
    const restarted = wasOn ? this.setEnabled(true) : Result.OK;
    return stopped === Result.OK ? restarted : stopped;
  }

  private dropLine(index: number, way: number): void {
    const { MAINT1 } = CMCC_REGISTERS[this.config.variant];
    this.block.write(MAINT1, MAINT1.encode({ INDEX: index, WAY: way }));
  }
}
