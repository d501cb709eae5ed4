import type { Processor } from "@cache-device/core/model";

/** A shorter stretch is over sooner than it is measured. */
const MIN_TURNS_TO_SKIP = 64;
const HALF_RANGE = 2 ** 31;

/** What one turn of a loop does: it adds `step` to one register, and nothing else. */
interface Turn {
  readonly register: number;
  readonly value: number;
  readonly step: number;
  readonly cycles: number;
}

/** Moves the counter of a delay loop on. The CPU must be at a block that leads to itself and touches no memory. */
export class Countdown {
  constructor(private readonly cpu: Processor) {}

  /** Skips up to `maxCycles` of the loop, but never its last turn, and gives the cycles skipped. */
  skip(maxCycles: number): number {
    const { cpu } = this;
    const state = cpu.save();
    const turn = this.measure(state);
    if (!turn) return 0;
    const { register, value, step, cycles } = turn;
    const most = Math.min(Math.floor(maxCycles / cycles), this.turnsToLandmark(turn) - 2);
    for (let turns = most; turns >= MIN_TURNS_TO_SKIP; turns = Math.floor(turns / 2)) {
      // A comparison with a constant leaves other flags once the counter has passed it.
      cpu.setRegister(register, value + turns * step);
      if (this.measure(cpu.save())?.step === step) return turns * cycles;
      cpu.restore(state);
    }
    return 0;
  }

  /** Tries one turn from the CPU's present `state`, and undoes it. */
  private measure(state: Int32Array): Turn | undefined {
    const { cpu } = this;
    const [before, start, pc] = [cpu.registers(), cpu.cycles, cpu.pc];
    cpu.run(1);
    const [after, isInLoop] = [cpu.registers(), cpu.pc === pc];
    const register = after.findIndex((value, number) => value !== before[number]);
    const value = before[register];
    if (value !== undefined) cpu.setRegister(register, value);
    const isAlone = cpu.save().every((word, index) => word === state[index]);
    cpu.restore(state);
    if (value === undefined || !isAlone || !isInLoop) return undefined;
    return { register, value, step: (after[register]! - value) | 0, cycles: cpu.cycles - start };
  }

  /** The turns until the counter comes to 0, to a change of sign or to another register's value. */
  private turnsToLandmark({ register, value, step }: Turn): number {
    const landmarks = [0, HALF_RANGE, ...this.cpu.registers().filter((_, number) => number !== register)];
    const distances = landmarks.map((landmark) => ((landmark - value) * Math.sign(step)) >>> 0);
    return Math.floor(Math.min(...distances) / Math.abs(step));
  }
}
