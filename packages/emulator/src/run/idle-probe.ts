import type { BusMaster } from "@cache-device/core";
import type { Access, BoardObserver, Processor } from "@cache-device/core/model";
import type { CpuMemory } from "../memory/cpu-memory.js";
import type { DebuggerView } from "../memory/debugger-view.js";
import { SizedPort } from "../memory/sized-port.js";

/**
 * What ends a loop that changes nothing: only an alarm, or perhaps also a register that changes with time. One that
 * `counts` does change the CPU's registers, but is a single block with no access.
 */
export type IdleLoop = "waits-for-alarm" | "polls-a-model" | "counts";

/** What a loop has read from memory. */
interface Load {
  readonly address: number;
  readonly physical: number;
  readonly size: number;
  readonly value: number;
}

/** Wait loops are short, and each block that is watched costs many times what it costs to run. */
const MAX_LOOP_BLOCKS = 128;
/** Most looks are only for loops this short, unless they start in a longer one that has been found before. */
const SHORT_LOOP_BLOCKS = 4;
/** In instructions. The gap between two looks for longer loops doubles from the first of these to the second. */
const [FIRST_LONG_LOOK_GAP, MAX_LONG_LOOK_GAP] = [2 ** 8, 2 ** 21];
/** A loop that makes more loads is looked at afresh after each alarm. */
const MAX_LOADS = 16;
const READS_BEFORE_A_LOOK = 16;

/**
 * Finds out whether the CPU is in a loop that changes nothing, by watching it run until its whole state recurs. The
 * state is noted at doubling intervals, which finds a loop of any length from wherever the CPU is.
 */
export class IdleProbe extends SizedPort implements BoardObserver {
  /** By address, the bytes that have been written, as they were when the state was noted. */
  private readonly before = new Map<number, number | undefined>();
  private readonly loads: Load[] = [];
  /** Something but the bytes in `loads` may end the loop, or has happened. */
  private disturbed = false;
  private readModel = false;
  private wroteModel = false;
  private onlyCounts = false;
  private commands = 0;
  private noted: Int32Array | undefined;
  private compared: Int32Array | undefined;
  /** By the address of each block of the loops that have been found, the interval that found it. */
  private readonly knownLoops = new Map<number, number>();
  private readonly visited: number[] = [];
  private longLookGap = FIRST_LONG_LOOK_GAP;
  private nextLongLook = 0;
  /** The register that was read last, and how many times in a row. */
  private polled = -1;
  private polls = 0;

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
    let maxBlocks = this.isLongLookDue() ? MAX_LOOP_BLOCKS : SHORT_LOOP_BLOCKS;
    this.onlyCounts = true;
    return this.memory.divert(this, () => {
      for (let interval = 1; interval <= maxBlocks; interval *= 2) {
        const { pc } = this.cpu;
        const state = (this.noted = this.cpu.save(this.noted));
        if (this.before.size > 0) this.before.clear();
        this.loads.length = this.visited.length = 0;
        this.readModel = this.wroteModel = this.disturbed = false;
        for (let block = 0; block < interval; block++) {
          if (!runBlock()) return undefined;
          this.onlyCounts &&= this.cpu.pc === pc;
          this.visited.push(this.cpu.pc | 0);
          if (block === 0) maxBlocks = Math.max(maxBlocks, this.knownLoops.get(this.cpu.pc | 0) ?? 0);
          if (this.cpu.pc !== pc || !this.isUnchanged(state)) continue;
          if (interval > SHORT_LOOP_BLOCKS)
            for (const address of this.visited) this.knownLoops.set(address, interval);
          this.polls = 0;
          return this.kindOfLoop();
        }
      }
      return this.onlyCounts ? "counts" : undefined;
    });
  }

  /** Whether the loop that was just found must still be going round: no handler has run, and its data is untouched. */
  get isUndisturbed(): boolean {
    return (
      !this.disturbed &&
      this.loads.every(
        ({ address, size, value }) => this.before.has(address) || this.view.read(address, size) === value,
      )
    );
  }

  interrupted(): void {
    this.disturbed = true;
  }

  /** A device's write must be judged by the loop's next read, even if it leaves the value as it was. */
  access({ master, address, size, route }: Access): void {
    if (this.disturbed || master === this.master) return;
    const start = address + route.physicalOffset;
    for (const load of this.loads)
      this.disturbed ||= load.physical < start + size && start < load.physical + load.size;
  }

  batchable(): boolean {
    return true;
  }

  /** Reading a register is slow, so a loop that polls one ends the CPU's slice, and is looked at sooner. */
  registerRead(_: unknown, address: number): void {
    this.polls = address === this.polled ? this.polls + 1 : 1;
    this.polled = address;
    if (this.polls >= READS_BEFORE_A_LOOK && (this.polls & (this.polls - 1)) === 0) this.cpu.yield();
  }

  maintenance(): void {
    this.commands++;
  }

  load(address: number, size: number): number {
    this.onlyCounts = false;
    const route = this.master.routeAt(address);
    if (route.target === "peripheral" && !route.peripheral.unmodelled) this.readModel = true;
    const value = this.memory.direct.load(address, size);
    if (route.target !== "memory" || this.loads.length === MAX_LOADS) this.disturbed = true;
    else this.loads.push({ address, physical: address + route.physicalOffset, size, value });
    return value;
  }

  store(address: number, size: number, value: number): void {
    this.onlyCounts = false;
    const route = this.master.routeAt(address);
    for (let at = address; route.target === "memory" && at < address + size; at++)
      if (!this.before.has(at)) this.before.set(at, this.peek(at));
    const { commands } = this;
    this.memory.direct.store(address, size, value);
    // Feeding a watchdog that has no model, or invalidating the line that is polled, is part of waiting.
    if (route.target !== "peripheral" || route.peripheral.unmodelled || this.commands !== commands) return;
    this.wroteModel ||= !route.peripheral.lineCommandAt?.(address + route.registerOffset);
  }

  fetch(address: number, size: number): Uint8Array {
    return this.memory.direct.fetch(address, size);
  }

  private isLongLookDue(): boolean {
    const { cycles } = this.cpu;
    if (cycles < this.nextLongLook) return false;
    this.nextLongLook = cycles + this.longLookGap;
    this.longLookGap = Math.min(2 * this.longLookGap, MAX_LONG_LOOK_GAP);
    return true;
  }

  private kindOfLoop(): IdleLoop {
    return this.readModel ? "polls-a-model" : "waits-for-alarm";
  }

  private isUnchanged(state: Int32Array): boolean {
    if (this.wroteModel) return false;
    const now = (this.compared = this.cpu.save(this.compared));
    for (let index = 0; index < now.length; index++) if (now[index] !== state[index]) return false;
    for (const [address, byte] of this.before) if (this.peek(address) !== byte) return false;
    return true;
  }
}
