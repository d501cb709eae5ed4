import type { Board, SourceLocation } from "@cache-device/core";
import { FlatPort, type MemoryPort, type Processor } from "@cache-device/core/model";
import { BusPort } from "./bus-port.js";
import type { DebuggerView } from "./debugger-view.js";
import type { SizedPort } from "./sized-port.js";

/** The port that the CPU model is given. It leads to the bus, unless the run loop is examining what the CPU does. */
export class CpuMemory extends FlatPort implements MemoryPort {
  /** Reaches the bus whether or not this port is diverted. */
  readonly direct: BusPort;
  /** Set it once the image's source lines are known. */
  override fixedLine: () => SourceLocation | undefined = () => undefined;
  private target: SizedPort;

  constructor({ cpu, hardware }: Board, view: DebuggerView) {
    super(cpu, hardware.activity);
    this.target = this.direct = new BusPort(cpu, view);
  }

  /** Names the CPU model that uses this port. */
  serve(processor: Processor): void {
    this.processor = processor;
  }

  /** Sends every access to `port` while `work` runs. */
  divert<Result>(port: SizedPort, work: () => Result): Result {
    const outer = this.target;
    this.target = port;
    this.isDiverted = true;
    try {
      return work();
    } finally {
      this.target = outer;
      this.isDiverted = outer !== this.direct;
    }
  }

  fetch(address: number, size: number): Uint8Array {
    return this.target.fetch(address, size);
  }

  peekCode(address: number): number | undefined {
    return this.direct.peekCode(address);
  }

  peek(address: number): number | undefined {
    return this.target.peek(address);
  }

  protected load(address: number, size: number): number {
    return this.target.load(address, size);
  }

  protected store(address: number, size: number, value: number): void {
    this.target.store(address, size, value);
  }
}
