import { Result, type AddressRange, type DriverResult, type MaintenanceOperation } from "@cache-device/core";
import { BaseCacheDriver, configOf, pollUntil, type Field } from "@cache-device/core/model";
import { Endinit } from "../scu/endinit.js";
import { CORES, OVCCON, WDTCPU_CON0, WDTS_CON0, type TriCoreNumber } from "../scu/registers.js";
import type { TriCoreConfig } from "./config.js";
import { indexStrides, SUFFIXES } from "./instructions.js";
import { DATA_SIDE, PCON1, PROGRAM_SIDE, type Side } from "./registers.js";
import { globalSegmentOf, maskOf, rangeOfSegment, SEGMENTS, segmentsIn } from "./segments.js";

/** What the drivers of a core's two caches share. Each runs on its own core. */
abstract class TriCoreCacheDriver extends BaseCacheDriver<TriCoreConfig> {
  /** @internal */
  protected abstract readonly side: Side;
  protected readonly config = configOf(this.device);

  /** The segments (address bits 31:28) that this cache may hold. They are 8 and 9 at reset. */
  getCacheableSegments(): number[] {
    return segmentsIn(this.readField(this.side.cacheable));
  }

  /**
   * Makes these segments cacheable and no others, and empties the cache without losing a write. `EINVAL` for a
   * segment that can never be cached, or for only one of the two that hold the core's own scratchpad.
   */
  setCacheableSegments(segments: readonly number[]): Result {
    const { cacheable, neverCached, localSegment } = this.side;
    const possible = segments.every(
      (segment) => SEGMENTS.includes(segment) && !neverCached.includes(segment),
    );
    const consistent =
      segments.includes(localSegment) === segments.includes(globalSegmentOf(this.config.coreId));
    if (!possible || !consistent) return Result.EINVAL;

    const wasOn = this.isEnabled();
    const stopped = this.disable();
    if (stopped !== Result.OK) return Result.ETIMEDOUT;
    const written = this.writeProtected(cacheable, maskOf(segments));
    const restarted = wasOn ? this.setEnabled(true) : Result.OK;
    return written === Result.OK ? restarted : written;
  }

  /** @internal */
  start(): void {
    this.setEnabled(true);
  }

  protected override currentWindows(): AddressRange[] {
    return this.getCacheableSegments().map(rangeOfSegment);
  }

  protected isEnabled(): boolean {
    return this.readField(this.side.bypass) === 0;
  }

  protected setEnabled(enabled: boolean): Result {
    return this.writeProtected(this.side.bypass, !enabled);
  }

  protected readField(field: Field): number {
    return field.get(this.port.execute("mfcr", field.register.offset));
  }

  /** Writes a field that is the only one in its register. */
  protected writeField(field: Field, value: number | boolean): void {
    this.port.execute("dsync");
    this.port.execute("mtcr", field.register.offset, field.set(0, value));
    this.port.execute("isync");
  }

  private writeProtected(field: Field, value: number | boolean): Result {
    const { scu, core } = this.config;
    return new Endinit(this.port, scu.base, WDTCPU_CON0[core]!).whileClear(() =>
      this.writeField(field, value),
    );
  }
}

/** Drives one core's program cache. Its only command empties it, so a range invalidate does that. */
export class TriCoreProgramCacheDriver extends TriCoreCacheDriver {
  /** A range invalidate drops every line. */
  readonly widensRanges = true;
  /** @internal */
  protected readonly side = PROGRAM_SIDE;

  protected maintainAll(operation: MaintenanceOperation): DriverResult {
    if (operation === "flush") return Result.OK;
    this.writeField(PCON1.fields.PCINV, 1);
    return pollUntil(() => this.readField(PCON1.fields.PCINV) === 0);
  }

  protected maintainRange(operation: MaintenanceOperation): DriverResult {
    return this.maintainAll(operation);
  }
}

/** Drives one core's data cache. */
export class TriCoreDataCacheDriver extends TriCoreCacheDriver {
  /** @internal */
  protected readonly side = DATA_SIDE;

  /** Drops the clean lines from any cores' data caches, through the SCU's OVCCON. Dirty lines stay. */
  invalidateCleanLines(cores: readonly TriCoreNumber[] = [this.config.core]): Result {
    if (cores.length === 0 || !cores.every((core) => CORES.includes(core))) return Result.EINVAL;
    const { base } = this.config.scu;
    return new Endinit(this.port, base, WDTS_CON0).whileClear(() =>
      this.port.write32(base + OVCCON.offset, OVCCON.encode({ DCINVAL: 1 }, maskOf(cores))),
    );
  }

  /** No command reaches every dirty line at once. */
  protected maintainAll(operation: MaintenanceOperation): DriverResult {
    const info = this.getInfo();
    const strides = indexStrides(info, this.config);
    const mnemonic = `cachei.${SUFFIXES[operation]}`;
    for (let set = 0; set < info.sets; set++) {
      for (let way = 0; way < info.ways; way++)
        this.port.execute(mnemonic, set * strides.set + way * strides.way);
    }
    return this.synchronise();
  }

  protected maintainRange(operation: MaintenanceOperation, range: AddressRange): DriverResult {
    const mnemonic = `cachea.${SUFFIXES[operation]}`;
    this.forEachLine(range, (line) => {
      this.port.execute(mnemonic, line);
      return Result.OK;
    });
    return this.synchronise();
  }

  private synchronise(): DriverResult {
    this.port.execute("dsync");
    this.port.execute("isync");
    return Result.OK;
  }
}
