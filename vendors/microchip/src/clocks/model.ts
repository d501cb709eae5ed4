import type { Provider } from "@cache-device/core";
import { RegisterTable, type ModelContext, type RegisterRow } from "@cache-device/core/model";

/** Gives a field of the register at an address. */
export type FieldReader = (address: number, lsb: number, width: number) => number;

/** A chip's clock and power blocks, as data. Frequencies are in hertz, and 0 for a clock that is off. */
export interface ClockTree {
  readonly rows: readonly RegisterRow[];
  cpu(field: FieldReader): number;
  /** The clock of a peripheral, by the number that the chip's clock controller has for it. */
  peripheral(field: FieldReader, id: number): number;
}

/** The name of the device that has a chip's clock tree. */
export const CLOCKS = "clocks";

/** Keeps the CPU's frequency in step with the clock registers, and tells peripherals theirs. */
export class ClocksModel {
  private readonly field: FieldReader;

  constructor(
    context: ModelContext,
    private readonly tree: ClockTree,
  ) {
    const table = new RegisterTable(context, tree.rows);
    this.field = (address, lsb, width) => (table.get(address) >>> lsb) % 2 ** width;
    const followRegisters = (): void => {
      const hertz = tree.cpu(this.field);
      // A clock can be off for a moment while firmware changes its source.
      if (hertz > 0 && hertz < Infinity) context.clock.cpuFrequency = hertz;
    };
    followRegisters();
    table.onWrite(followRegisters);
  }

  frequencyOf(id: number): number {
    return this.tree.peripheral(this.field, id);
  }
}

export function clockTreeProvider(compatible: string, tree: ClockTree): Provider {
  return { compatible, model: (context) => new ClocksModel(context, tree) };
}
