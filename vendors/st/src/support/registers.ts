import { wordRegister, type Register } from "@cache-device/core/model";

/** Registers that only read back, by name and offset. */
export function storedRegisters(offsets: Readonly<Record<string, number>>): Register[] {
  return Object.entries(offsets).map(([name, offset]) => wordRegister(name, offset));
}
