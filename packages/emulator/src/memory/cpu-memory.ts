import type { BusMaster } from "@cache-device/core";
import { BusPort } from "./bus-port.js";
import type { DebuggerView } from "./debugger-view.js";
import { SizedPort } from "./sized-port.js";

/** The port that the CPU model is given. It leads to the bus, unless the run loop is examining what the CPU does. */
export class CpuMemory extends SizedPort {
  /** Reaches the bus whether or not this port is diverted. */
  readonly direct: SizedPort;
  private target: SizedPort;

  constructor(cpu: BusMaster, view: DebuggerView) {
    super(view);
    this.target = this.direct = new BusPort(cpu, view);
  }

  /** Sends every access to `port` while `work` runs. */
  divert<Result>(port: SizedPort, work: () => Result): Result {
    const outer = this.target;
    this.target = port;
    try {
      return work();
    } finally {
      this.target = outer;
    }
  }

  load(address: number, size: number): number {
    return this.target.load(address, size);
  }

  store(address: number, size: number, value: number): void {
    this.target.store(address, size, value);
  }

  fetch(address: number, size: number): Uint8Array {
    return this.target.fetch(address, size);
  }
}
