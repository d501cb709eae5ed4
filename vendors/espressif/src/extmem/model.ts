import {
  baseOf,
  formatSize,
  isInWindows,
  RegisterBank,
  type CacheGeometry,
  type Field,
  type LineOperation,
  type ModelContext,
  type Probe,
} from "@cache-device/core/model";
import type { RangeCommand } from "../cache/layout.js";
import { EspCacheModel, onChange, showBusyOnce } from "../cache/model.js";
import { choose, sizeOf } from "../cache/shape.js";
import { MmuModel } from "../mmu/model.js";
import { DATA_SIDE, decodeGeometry, sideOf, MIN_LINE_SIZE, type Side } from "./geometry.js";
import { EXTMEM, EXTMEM_REGISTERS, type ExtmemLayout } from "./registers.js";

/** The register block that the ESP32-S3's two caches share. */
export class ExtmemModel {
  readonly bank: RegisterBank;

  constructor(context: ModelContext) {
    this.bank = new RegisterBank(context, EXTMEM_REGISTERS);
    context.mapRegisters({ base: baseOf(context.device), size: EXTMEM.size }, this.bank);
  }
}

/** One cache of the ESP32-S3. Both cores share it, and the address alone says which of the two serves. */
export class Esp32s3CacheModel extends EspCacheModel<ExtmemLayout> {
  private readonly side: Side;
  private readonly mmu: MmuModel;
  private readonly counts = { accesses: 0, flashMisses: 0, psramMisses: 0 };

  constructor(context: ModelContext) {
    const side = sideOf(context.device);
    const { bank } = context.require("extmem", ExtmemModel);
    super(context, bank, side.layout, { replacement: "fifo", smallestLineSize: MIN_LINE_SIZE });
    this.side = side;
    this.mmu = context.require("mmu", MmuModel);

    const { control, sync, lock } = side.layout;
    onChange(bank, Object.values(control) as Field[], () => this.followControl());
    this.decode(sync, [
      [sync.writeBack, "flush"],
      [sync.clean, "mark-clean"],
      [sync.invalidate, "invalidate"],
    ]);
    this.decode(lock, [
      [lock.lock, "lock"],
      [lock.unlock, "unlock"],
    ]);
    // At reset the chip is invalidating the cache, so the command first reads as busy.
    showBusyOnce(bank, sync);
    this.wireCounters();
  }

  route(probe: Probe): void {
    if (!isInWindows(this.context.device, probe)) return;
    if (this.side !== DATA_SIDE) probe.forbidWrites("the instruction bus takes no writes");
    else if (probe.fetch) return probe.fault("the data bus serves no instructions");
    if (!this.bank.get(this.layout.control.ENABLE))
      return probe.fault(`${this.engine.name} is off, and external memory has no path around it`);
    if (this.shutsOut(probe)) return;

    const { counts } = this;
    const asPsram = this.layout.counters.psramMisses && this.mmu.pageAt(probe)?.memory === "psram";
    this.serve(probe, (hit) => {
      counts.accesses++;
      if (!hit) counts[asPsram ? "psramMisses" : "flashMisses"]++;
    });
  }

  protected override selectedLineSize(): number {
    return this.selectedGeometry().lineSize;
  }

  private selectedGeometry(): CacheGeometry {
    return decodeGeometry(this.side, this.bank.get(this.layout.control.ENABLE.register));
  }

  /** A shape takes effect while the cache is on, so lines outlast any setting made while it is off. */
  private followControl(): void {
    this.context.reroute();
    if (!this.bank.get(this.layout.control.ENABLE)) return;
    const geometry = this.selectedGeometry();
    this.engine.reshape(geometry);
    if (choose(this.side.offered, geometry, {})) return;
    this.context.warn({
      kind: "invalid-setting",
      message: `${this.engine.name} cannot have ${geometry.lineSize}-byte lines at ${formatSize(sizeOf(geometry))}`,
      fix: "Select lines of 32 bytes, which suit every size.",
    });
  }

  /** Gives each start bit of a command its operation. Several bits at once run in the order listed. */
  private decode(command: RangeCommand, operations: [Field | undefined, LineOperation][]): void {
    const { register } = command.done;
    this.bank.onWrite(register, (value) => {
      const started = operations.filter(([start]) => start?.get(value));
      if (started.length === 0) return;
      if (started.length > 1) {
        this.context.warn({
          kind: "invalid-setting",
          message: `${register.name} starts several operations at once, and what the chip then does is not documented`,
          fix: "Set one bit at a time, and wait for the done flag after each.",
        });
      }
      const { base, size } = this.rangeOf(command);
      for (const [, operation] of started) this.engine.maintainRange(operation, base, size);
      showBusyOnce(this.bank, command);
    });
  }

  private wireCounters(): void {
    const { bank, counts } = this;
    const { counters } = this.layout;
    for (const name of ["accesses", "flashMisses", "psramMisses"] as const) {
      const field = counters[name];
      if (field) bank.onRead(field.register, () => counts[name]);
    }
    bank.onWrite(counters.clear.register, (value) => {
      if (counters.clear.get(value)) counts.accesses = counts.flashMisses = counts.psramMisses = 0;
    });
  }
}
