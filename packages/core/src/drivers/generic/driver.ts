import type { MaintenanceOperation } from "../../contract/driver.js";
import type { Register } from "../../contract/register.js";
import { Result, type DriverResult } from "../../contract/result.js";
import type { AddressRange } from "../../support/ranges.js";
import { BaseCacheDriver, pollUntil } from "../base-driver.js";
import { ADDRESS_HIGH, ADDRESS_LOW, COMMAND, CTRL, instructionsOf } from "./registers.js";

/** Drives the generic cache. */
export class GenericCacheDriver extends BaseCacheDriver {
  private readonly instructions = instructionsOf(this.device.name);

  /** Writes through meanwhile, or an inner cache could evict into this one between the flush and the switch. */
  override disable(): DriverResult {
    if (!this.isEnabled()) return Result.OK;
    this.write(CTRL, CTRL.encode({ ENABLE: true, WRITE_THROUGH: true }));
    const result = super.disable();
    if (result !== Result.OK) this.setEnabled(this.isEnabled());
    return result;
  }

  protected isEnabled(): boolean {
    return CTRL.fields.ENABLE.get(this.read(CTRL)) === 1;
  }

  setEnabled(enabled: boolean): DriverResult {
    this.write(CTRL, CTRL.encode({ ENABLE: enabled }));
    return Result.OK;
  }

  protected maintainAll(operation: MaintenanceOperation): DriverResult {
    return this.run(operation, true);
  }

  protected maintainRange(operation: MaintenanceOperation, range: AddressRange): DriverResult {
    return this.forEachLine(range, (line) => {
      this.write(ADDRESS_HIGH, Math.floor(line / 2 ** 32));
      this.write(ADDRESS_LOW, line >>> 0);
      return this.run(operation, false);
    });
  }

  private run(operation: MaintenanceOperation, all: boolean): DriverResult {
    this.write(
      COMMAND,
      COMMAND.encode({
        FLUSH: operation !== "invalidate",
        INVALIDATE: operation !== "flush",
        ALL: all,
        GO: 1,
      }),
    );
    return pollUntil(() => COMMAND.fields.GO.get(this.read(COMMAND)) === 0);
  }

  private read({ offset }: Register): number {
    const { base } = this.device;
    return base === undefined
      ? this.port.execute(this.instructions.read, offset)
      : this.port.read32(base + offset);
  }

  private write({ offset }: Register, value: number): void {
    const { base } = this.device;
    if (base === undefined) this.port.execute(this.instructions.write, offset, value);
    else this.port.write32(base + offset, value);
  }
}
