import type { BusMaster } from "@cache-device/core";
import type { DebuggerView } from "./debugger-view.js";
import { FixedRegisters } from "./fixed-registers.js";
import { SizedPort } from "./sized-port.js";

/** Makes each access of a CPU model on the board's bus. */
export class BusPort extends SizedPort {
  /** Registers that read otherwise than their models say. The models still see the reads. */
  readonly overridden = new FixedRegisters();

  constructor(
    private readonly cpu: BusMaster,
    view: DebuggerView,
  ) {
    super(view);
  }

  load(address: number, size: number): number {
    const { cpu } = this;
    const value = size === 4 ? cpu.read32(address) : size === 2 ? cpu.read16(address) : cpu.read8(address);
    return this.overridden.read(address, size) ?? value;
  }

  store(address: number, size: number, value: number): void {
    if (size === 4) this.cpu.write32(address, value);
    else if (size === 2) this.cpu.write16(address, value);
    else this.cpu.write8(address, value);
  }

  fetch(address: number, size: number): Uint8Array {
    return this.cpu.fetch(address >>> 0, size);
  }
}
