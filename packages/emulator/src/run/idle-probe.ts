import type { BusMaster } from "@cache-device/core";
import type { BoardObserver, Processor } from "@cache-device/core/model";
import type { CpuMemory } from "../memory/cpu-memory.js";
import type { DebuggerView } from "../memory/debugger-view.js";
import { SizedPort } from "../memory/sized-port.js";

/** What ends a loop that changes nothing: only an alarm, or perhaps also a register that changes with time. */
export type IdleLoop = "waits-for-alarm" | "polls-a-model";

/** Wait loops are short, and each block that is watched costs many times what it costs to run. */
const MAX_LOOP_BLOCKS = 128;

/**
 * Finds out whether the CPU is in a loop that changes nothing, by watching it run until its whole state recurs. The
 * state is noted at doubling intervals, which finds a loop of any length from wherever the CPU is.
 */
export class IdleProbe extends SizedPort implements BoardObserver {
  /** By address, the bytes that have been written, as they were when the state was noted. */
  private readonly before = new Map<number, number | undefined>();
  private readModel = false;
  private wroteModel = false;
  private commands = 0;

  constructor(
    private readonly cpu: Processor,
    private readonly master: BusMaster,
    private readonly memory: CpuMemory,
    view: DebuggerView,
  ) {
    super(view);
  }

  /** `runBlock` runs one basic block for real, and gives false if the watch must end. */
  watch(runBlock: () => boolean): IdleLoop | undefined {
    return this.memory.divert(this, () => {
      for (let interval = 1; interval <= MAX_LOOP_BLOCKS; interval *= 2) {
        const { pc } = this.cpu;
        const state = this.cpu.save();
        this.before.clear();
        this.readModel = this.wroteModel = false;
        for (let block = 0; block < interval; block++) {
          if (!runBlock()) return undefined;
          if (this.cpu.pc === pc && this.isUnchanged(state)) return this.kindOfLoop();
        }
      }
      return undefined;
    });
  }

  maintenance(): void {
    this.commands++;
  }

  load(address: number, size: number): number {
    const route = this.master.routeAt(address);
    if (route.target === "peripheral" && !route.peripheral.unmodelled) this.readModel = true;
    return this.memory.direct.load(address, size);
  }

  store(address: number, size: number, value: number): void {
    const route = this.master.routeAt(address);
    for (let at = address; route.target === "memory" && at < address + size; at++)
      if (!this.before.has(at)) this.before.set(at, this.peek(at));
    const { commands } = this;
    this.memory.direct.store(address, size, value);
    // Feeding a watchdog that has no model, or invalidating the line that is polled, is part of waiting.
    if (route.target === "peripheral" && !route.peripheral.unmodelled && this.commands === commands)
      this.wroteModel = true;
  }

  fetch(address: number, size: number): Uint8Array {
    return this.memory.direct.fetch(address, size);
  }

  private kindOfLoop(): IdleLoop {
    return this.readModel ? "polls-a-model" : "waits-for-alarm";
  }

  private isUnchanged(state: Int32Array): boolean {
    if (this.wroteModel) return false;
    const now = this.cpu.save();
    for (let index = 0; index < now.length; index++) if (now[index] !== state[index]) return false;
    for (const [address, byte] of this.before) if (this.peek(address) !== byte) return false;
    return true;
  }
}
