import { Result, type CacheInfo, type DriverResult, type MaintenanceOperation } from "@cache-device/core";
import { BaseCacheDriver, RegisterBlock } from "@cache-device/core/model";
import { runCommand } from "../support/cache-status.js";
import { ICACHE } from "./registers.js";

const { EN, CACHEINV, WAYSEL } = ICACHE.CR.fields;
const { BUSYF } = ICACHE.SR.fields;

/** Drives the ICACHE, whose only command empties the whole cache. It is never dirty, so that loses nothing. */
export class IcacheDriver extends BaseCacheDriver {
  readonly widensRanges = true;
  private readonly block = new RegisterBlock(this.device, this.port);

  override getInfo(): CacheInfo {
    const info = super.getInfo();
    return this.block.read(WAYSEL) ? info : { ...info, ways: 1, sets: info.ways * info.sets };
  }

  protected isEnabled(): boolean {
    return this.block.read(EN) === 1;
  }

  /** Switching it off starts an invalidate. */
  protected setEnabled(enabled: boolean): DriverResult {
    return runCommand(this.block, [BUSYF], () => this.block.modify(EN, enabled));
  }

  protected maintainAll(operation: MaintenanceOperation): DriverResult {
    if (operation === "flush") return Result.OK;
    return runCommand(this.block, [BUSYF], () => this.block.modify(CACHEINV, 1));
  }

  protected maintainRange(operation: MaintenanceOperation): DriverResult {
    return this.maintainAll(operation);
  }
}
