import type { Register, RegisterBank } from "@cache-device/core/model";

/** Registers that share one mask. Writing ones to `set` sets those bits of it, and to `clear` clears them. */
export interface MaskRegisters {
  readonly set: Register;
  readonly clear: Register;
  /** The register that reads the mask. Without one, `set` and `clear` both do. */
  readonly status?: Register;
}

/** Makes such registers work, and gives a function that returns their mask. Resetting the bank clears it. */
export function linkMask(bank: RegisterBank, { set, clear, status }: MaskRegisters): () => number {
  const holder = status ?? set;
  // A write to `set` has replaced what it held, so where it holds the mask the old bits are in `previous`.
  bank
    .onWrite(set, (bits, previous) => bank.set(holder, bits | (status ? bank.get(status) : previous)))
    .onWrite(clear, (bits) => bank.set(holder, bank.get(holder) & ~bits));
  if (!status) bank.onRead(clear, () => bank.get(set));
  return () => bank.get(holder);
}

export function hasBit(bits: number, number: number): boolean {
  return ((bits >>> number) & 1) === 1;
}
