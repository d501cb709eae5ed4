import type { BankOwner, ModelContext, Peripheral, RegisterBank } from "@cache-device/core/model";

/** The owner of the registers of one part of a device, such as `dma1.stream3`. */
export function partOf(context: ModelContext, part: string): BankOwner {
  return { device: { name: `${context.device.name}.${part}` }, warn: (warning) => context.warn(warning) };
}

/** Calls `update` after each write to a bank. */
export function updating(bank: RegisterBank, update: () => void): Peripheral {
  return {
    nameAt: (offset) => bank.nameAt(offset),
    read: (offset, size) => bank.read(offset, size),
    write: (offset, size, value) => {
      bank.write(offset, size, value);
      update();
    },
  };
}

/** Registers that are spread over several banks. `decode` gives an offset's bank and the offset within it. */
export function decoding(decode: (offset: number) => readonly [Peripheral, number]): Peripheral {
  return {
    nameAt: (offset) => {
      const [bank, within] = decode(offset);
      return bank.nameAt?.(within);
    },
    read: (offset, size) => {
      const [bank, within] = decode(offset);
      return bank.read(within, size);
    },
    write: (offset, size, value) => {
      const [bank, within] = decode(offset);
      bank.write(within, size, value);
    },
  };
}

/**
 * The owner of a bank that takes reserved bits with no warning. Drivers clear flags with masks that are too wide, and
 * write whole words to narrow data registers, and none of that bears on caching.
 */
export function quietly({ device }: BankOwner): BankOwner {
  return { device, warn: () => undefined };
}
