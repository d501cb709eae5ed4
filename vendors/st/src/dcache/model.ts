import type { AddressRange, MaintenanceOperation } from "@cache-device/core";
import {
  alignDown,
  intersect,
  isInWindows,
  maintenanceOf,
  WRITE_BACK,
  WRITE_THROUGH,
  type LookupMonitor,
  type ModelContext,
  type Probe,
} from "@cache-device/core/model";
import { BusCacheModel, type BusCacheConfig } from "../support/bus-cache.js";
import { count, endCommand } from "../support/cache-status.js";
import { COMMANDS, DCACHE, DCACHE_REGISTERS, MONITORS, RANGE } from "./registers.js";

const { CR, SR } = DCACHE;
const { EN, CACHEINV, CACHECMD, STARTCMD } = CR.fields;
const { BUSYF, BSYENDF, BUSYCMDF, CMDENDF } = SR.fields;
const { readHits, readMisses, writeHits, writeMisses } = MONITORS;

/** The DCACHE. It holds what the core reads and writes of external memory, code too, as the MPU says. */
export class DcacheModel extends BusCacheModel {
  private readonly monitor: LookupMonitor = (write, hit) =>
    count(this.bank, write ? (hit ? writeHits : writeMisses) : hit ? readHits : readMisses);

  constructor(context: ModelContext<BusCacheConfig>) {
    super(context, DCACHE, DCACHE_REGISTERS, Object.values(MONITORS));
    this.bank.onWrite(CR, (written) => this.control(written));
    for (const end of Object.values(RANGE))
      this.bank.onWrite(end, (address) => this.bank.set(end, alignDown(address, this.engine.lineSize)));
  }

  route(probe: Probe): void {
    if (!this.bank.get(EN) || !isInWindows(this.context.device, probe)) return;
    const { caching } = this.mpu.attributesOf(probe);
    if (caching === "none") return;
    const policy = {
      ...(caching === "write-through" ? WRITE_THROUGH : WRITE_BACK),
      reason: this.mpu.explain(probe),
    };
    probe.cache(this.engine, policy, this.isMonitored ? this.monitor : undefined);
  }

  private control(written: number): void {
    const { bank } = this;
    if (!CACHEINV.get(written) && !STARTCMD.get(written)) return;
    if (!EN.get(written)) return this.ignore("while CR.EN is 0", "Enable the cache first.");
    if (CACHEINV.get(written)) {
      this.engine.maintainAll("invalidate");
      return endCommand(bank, { busy: BUSYF, ended: BSYENDF });
    }
    const command = CACHECMD.get(written);
    const operation = maintenanceOf(command & COMMANDS.flush, command & COMMANDS.invalidate);
    if (!operation || command > COMMANDS["flush-and-invalidate"])
      return this.ignore(`whose CR.CACHECMD is ${command}`, "Set CR.CACHECMD to 1, 2 or 3.");
    const base = bank.get(RANGE.first);
    this.maintain(operation, { base, size: bank.get(RANGE.last) + this.engine.lineSize - base });
    endCommand(bank, { busy: BUSYCMDF, ended: CMDENDF });
  }

  /** There is no command to clean all lines, so drivers give the whole address space as a range. */
  private maintain(operation: MaintenanceOperation, range: AddressRange): void {
    const windows = this.context.device.windows ?? [{ base: 0, size: 2 ** 32 }];
    const parts = windows.map((window) => (range.size > 0 ? intersect(window, range) : undefined));
    if (parts.every((part, index) => part?.size === windows[index]!.size)) this.engine.maintainAll(operation);
    else for (const part of parts) if (part) this.engine.maintainRange(operation, part.base, part.size);
  }

  private ignore(when: string, fix: string): void {
    this.context.warn({
      kind: "invalid-setting",
      message: `${this.context.device.name} ignores a command ${when}`,
      fix,
    });
  }
}
