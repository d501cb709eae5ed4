import type { Provider } from "@cache-device/core";
import { RegisterTable, type ModelContext, type RegisterRow } from "@cache-device/core/model";

/** Gives some bits of the register at an address. */
export type ReadBits = (address: number, lsb: number, width?: number) => number;

/** A chip's clock and power blocks, as data. */
export interface ClockTree {
  readonly rows: readonly RegisterRow[];
  /** How each clock's frequency in hertz follows from the registers. `cpu` is the CPU's. */
  readonly roots: Readonly<Record<string, (read: ReadBits) => number>>;
}

/** Settings of a peripheral that the chip's reset controller can reset. */
export interface ResetConfig {
  /** The register of the clock tree, and its bit, that holds the peripheral in reset. */
  readonly reset: { readonly address: number; readonly bit: number };
}

/** The name of the device that has a chip's clock tree. */
export const CLOCKS = "clocks";

/** A chip's clock and power blocks. It keeps the CPU's frequency up to date, and tells peripherals theirs. */
export class ClocksModel {
  private readonly table: RegisterTable;
  private readonly frequencies = new Map<string, number>();

  constructor(
    context: ModelContext,
    private readonly tree: ClockTree,
  ) {
    this.table = new RegisterTable(context, tree.rows);
    const update = (): void => {
      this.frequencies.clear();
      // Firmware passes through settings that give no clock while it switches sources. The CPU goes on meanwhile.
      context.clock.cpuFrequency = this.frequencyOf("cpu") || context.clock.cpuFrequency;
    };
    this.table.onWrite(update);
    update();
  }

  /** In hertz, or 0 for a clock that is off or wrongly set. */
  frequencyOf(root: string): number {
    let hertz = this.frequencies.get(root);
    if (hertz === undefined) {
      const read: ReadBits = (address, lsb, width = 1) => (this.table.get(address) >>> lsb) % 2 ** width;
      const worked = this.tree.roots[root]?.(read) ?? 0;
      this.frequencies.set(root, (hertz = Number.isFinite(worked) ? worked : 0));
    }
    return hertz;
  }

  /** Calls `listener` whenever a frequency may have changed. */
  onChange(listener: () => void): void {
    this.table.onWrite(listener);
  }

  /** Calls `listener` whenever a write leaves a peripheral held in reset. */
  onReset({ address, bit }: ResetConfig["reset"], listener: () => void): void {
    this.table.onWrite((written) => {
      if (written === address && (this.table.get(address) >>> bit) & 1) listener();
    });
  }
}

export function clocksProvider(compatible: string, tree: ClockTree): Provider {
  return { compatible, model: (context) => new ClocksModel(context, tree) };
}
