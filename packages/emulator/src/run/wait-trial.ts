import { BusFault, type BusMaster } from "@cache-device/core";
import type { Processor } from "@cache-device/core/model";
import type { DebuggerView } from "../memory/debugger-view.js";
import { SizedPort } from "../memory/sized-port.js";
import type { StandIn } from "./stand-in.js";

/** One instruction that reads one register. */
export interface Poll {
  readonly pc: number;
  readonly address: number;
  readonly size: number;
}

/** What a trial shows: the firmware goes on polling, goes on to other work, or fails. */
export type TrialResult = "waits" | "leaves" | "fails";

/** What a trial needs of the real machine. */
export interface TrialParts {
  readonly cpu: Processor;
  readonly master: BusMaster;
  readonly view: DebuggerView;
  readonly standIn: StandIn;
}

/** Far more than one turn of a wait loop, even in a debug build that calls a few functions on each turn. */
const QUIET_CYCLES = 2000;

/** A copy of memory in which firmware runs on while one register has some value. Nothing reaches the board. */
export class WaitTrial extends SizedPort {
  private result: TrialResult | undefined;
  private readonly written = new Map<number, number>();
  private polls = 0;
  private lastPoll: number;
  private wroteRegister = false;

  constructor(
    private readonly parts: TrialParts,
    private readonly poll: Poll,
    /** What the register reads after so many polls. */
    private readonly valueAfter: (polls: number) => number,
  ) {
    super(parts.view);
    this.lastPoll = parts.cpu.cycles;
  }

  /** The CPU's accesses must be diverted here. It still waits if it polls `maxPolls` times. */
  run(maxPolls: number): TrialResult {
    const { cpu } = this.parts;
    const state = cpu.save();
    try {
      for (;;) {
        const outcome = cpu.run(1);
        if (this.result) return this.result;
        if (this.polls >= maxPolls) return "waits";
        if (outcome !== "ran" || this.wroteRegister || cpu.cycles - this.lastPoll > QUIET_CYCLES)
          return "leaves";
      }
    } finally {
      cpu.restore(state);
    }
  }

  /** For when the CPU faults or exits. */
  stop(result: TrialResult): void {
    this.result ??= result;
    this.parts.cpu.yield();
  }

  load(address: number, size: number): number {
    const { cpu, master, standIn } = this.parts;
    if (address === this.poll.address && size === this.poll.size) {
      if (cpu.pc === this.poll.pc) [this.polls, this.lastPoll] = [this.polls + 1, cpu.cycles];
      return this.valueAfter(this.polls);
    }
    const route = master.routeAt(address);
    if (route.target === "fault") throw this.fault(address, size);
    // Reading a model's register could change it. In a wait loop that is a time-out's timer, which may as well stand still.
    if (route.target === "peripheral")
      return route.peripheral === standIn ? standIn.peek(address + route.registerOffset, size) : 0;
    let value = 0;
    for (let byte = size - 1; byte >= 0; byte--) value = value * 256 + (this.peek(address + byte) ?? 0);
    return value;
  }

  store(address: number, size: number, value: number): void {
    const { target } = this.parts.master.routeAt(address);
    if (target === "fault") throw this.fault(address, size);
    if (target === "peripheral") this.wroteRegister = true;
    else
      for (let byte = 0; byte < size; byte++) this.written.set(address + byte, (value >>> (8 * byte)) & 0xff);
  }

  fetch(address: number, size: number): Uint8Array {
    return Uint8Array.from({ length: size }, (_, index) => {
      const byte = this.view.read(address + index, 1, true);
      if (byte === undefined) throw this.fault(address >>> 0, size);
      return byte;
    });
  }

  override peek(address: number): number | undefined {
    return this.written.get(address >>> 0) ?? super.peek(address);
  }

  private fault(address: number, size: number): BusFault {
    return new BusFault("nothing is there", this.parts.master.name, address, size);
  }
}
