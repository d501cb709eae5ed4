import { Result, type AddressRange, type DriverResult, type MaintenanceOperation } from "@cache-device/core";
import { BaseCacheDriver, RegisterBlock } from "@cache-device/core/model";
import { runCommand } from "../support/cache-status.js";
import { COMMANDS, DCACHE, RANGE } from "./registers.js";

const { CR, SR } = DCACHE;
const { EN, CACHEINV, CACHECMD, STARTCMD } = CR.fields;

const EVERYTHING = { base: 0, size: 2 ** 32 };

/** Drives the DCACHE. */
export class DcacheDriver extends BaseCacheDriver {
  private readonly block = new RegisterBlock(this.device, this.port);

  protected isEnabled(): boolean {
    return this.block.read(EN) === 1;
  }

  protected setEnabled(enabled: boolean): DriverResult {
    this.block.modify(EN, enabled);
    return Result.OK;
  }

  protected maintainAll(operation: MaintenanceOperation): DriverResult {
    if (operation !== "invalidate") return this.maintainRange(operation, EVERYTHING);
    return this.run(() => this.block.modify(CACHEINV, 1));
  }

  protected maintainRange(operation: MaintenanceOperation, { base, size }: AddressRange): DriverResult {
    const { block } = this;
    return this.run(() => {
      block.write(RANGE.first, base);
      block.write(RANGE.last, base + size - 1);
      block.modify(CACHECMD, COMMANDS[operation]);
      block.modify(STARTCMD, 1);
    });
  }

  /** The cache takes commands only while it is on, and keeps its lines while it is off. */
  private run(start: () => void): DriverResult {
    const wasEnabled = this.isEnabled();
    if (!wasEnabled) this.setEnabled(true);
    const result = runCommand(this.block, [SR.fields.BUSYF, SR.fields.BUSYCMDF], start);
    if (!wasEnabled) this.setEnabled(false);
    return result;
  }
}
