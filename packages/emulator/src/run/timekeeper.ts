import type { Clock, Processor, RunOutcome } from "@cache-device/core/model";

const NANOSECONDS_PER_SECOND = 1e9;

/** Runs a CPU, and turns its cycles into the board's time. */
export class Timekeeper {
  /** The instructions that have really run, without those of trials. */
  instructions = 0;
  /** While the CPU runs for real: its cycle count when it started, and the length of a cycle then. */
  private start: number | undefined;
  private cycleTime = 0;

  constructor(
    private readonly cpu: Processor,
    private readonly clock: Clock,
  ) {
    clock.drive({
      elapsed: () => (this.start === undefined ? 0 : (cpu.cycles - this.start) * this.cycleTime),
      reschedule: () => {
        if (this.start !== undefined) cpu.yield();
      },
    });
  }

  /** As `instructions`, but right in the middle of a run too. */
  get instructionsSoFar(): number {
    return this.instructions + (this.start === undefined ? 0 : this.cpu.cycles - this.start);
  }

  /** The whole cycles from now until a time. */
  cyclesUntil(time: number): number {
    return Math.ceil(((time - this.clock.now) * this.clock.cpuFrequency) / NANOSECONDS_PER_SECOND);
  }

  /** In nanoseconds. */
  durationOf(cycles: number): number {
    return (cycles * NANOSECONDS_PER_SECOND) / this.clock.cpuFrequency;
  }

  /** Runs about so many cycles, or with `"step"` one instruction, and then rings the alarms that have come due. */
  run(cycles: number | "step"): RunOutcome {
    const { cpu } = this;
    const start = (this.start = cpu.cycles);
    this.cycleTime = NANOSECONDS_PER_SECOND / this.clock.cpuFrequency;
    let outcome: RunOutcome;
    try {
      outcome = cycles === "step" ? cpu.step() : cpu.run(cycles);
    } finally {
      this.start = undefined;
    }
    this.instructions += cpu.cycles - start;
    this.clock.advance((cpu.cycles - start) * this.cycleTime);
    return outcome;
  }
}
