import { configOf, RegisterTable, type ModelContext, type RegisterRow } from "@cache-device/core/model";

/** What the frequency of a clock is worked out from. */
export interface ClockInputs {
  /** The external oscillator's frequency, in hertz. */
  readonly hse: number;
  /** Some bits of the register at an address. */
  bits(address: number, lsb: number, width?: number): number;
  /** Another clock's frequency. */
  frequency(clock: string): number;
}

/** Works out a clock's frequency, in hertz. */
export type Frequency = (inputs: ClockInputs) => number;

/** A chip's clock and power registers, and its clocks by name. One of those is `cpu`. */
export interface ClockTree {
  readonly rows: readonly RegisterRow[];
  readonly clocks: Readonly<Record<string, Frequency>>;
}

export interface RccConfig {
  readonly tree: ClockTree;
  /** The frequency of the board's external oscillator, in hertz. */
  readonly hse: number;
  /** The registers that identify the chip. */
  readonly identity: readonly RegisterRow[];
}

/** Reset and clock control, with the power registers that start-up code waits for. It sets the CPU's frequency. */
export class RccModel {
  private readonly inputs: ClockInputs;
  private readonly known = new Map<string, number>();

  constructor(private readonly context: ModelContext<RccConfig>) {
    const { tree, hse, identity } = configOf(context.device);
    const table = new RegisterTable(context, [...tree.rows, ...identity]);
    this.inputs = {
      hse,
      bits: (address, lsb, width = 1) => (table.get(address) >>> lsb) & (2 ** width - 1),
      frequency: (clock) => tree.clocks[clock]?.(this.inputs) ?? 0,
    };
    table.onWrite(() => this.update());
    this.update();
  }

  /** In hertz. A clock that has no usable source is taken to run as fast as the CPU, so that nothing waits for ever. */
  frequencyOf(clock: string): number {
    let hertz = this.known.get(clock);
    if (hertz !== undefined) return hertz;
    hertz = this.inputs.frequency(clock);
    if (!(hertz > 0 && hertz < Infinity)) hertz = this.context.clock.cpuFrequency;
    this.known.set(clock, hertz);
    return hertz;
  }

  private update(): void {
    this.known.clear();
    this.context.clock.cpuFrequency = this.frequencyOf("cpu");
  }
}

/** Gives the present frequency of one of the chip's clocks, in hertz. */
export function clockOf(context: ModelContext, clock: string): () => number {
  const rcc = context.require("rcc", RccModel);
  return () => rcc.frequencyOf(clock);
}
