import { baseOf, type ModelContext, type Peripheral, type RegisterBank } from "@cache-device/core/model";

/**
 * A peripheral with one bank of registers, whose outputs follow from its state after each access. The bank is made at
 * the first access, since boards are made often and most never use the peripheral.
 */
export abstract class BlockModel<Config extends object> implements Peripheral {
  private registers: RegisterBank | undefined;

  constructor(
    protected readonly context: ModelContext<Config>,
    size: number,
    /** The offsets that have no model, if they lie in the middle of the block. */
    gap: { readonly start: number; readonly end: number } = { start: size, end: size },
  ) {
    const base = baseOf(context.device);
    context.mapRegisters({ base, size: gap.start }, this);
    if (gap.end < size) context.mapRegisters({ base: base + gap.end, size: size - gap.end }, this, base);
  }

  nameAt(offset: number): string | undefined {
    return this.bank.nameAt(offset);
  }

  read(offset: number, size: number): number {
    return this.bank.read(offset, size);
  }

  write(offset: number, size: number, value: number): void {
    this.bank.write(offset, size, value);
    this.update();
  }

  get bank(): RegisterBank {
    return (this.registers ??= this.createBank());
  }

  protected abstract createBank(): RegisterBank;

  /** Brings status flags, interrupts and DMA requests into line with the state. It runs after each write. */
  protected abstract update(): void;
}
