import { partialRegister, Register, type FieldAccess, type FieldDefinition } from "@cache-device/core/model";

/** A bit that does something when software writes 1, and reads 0. */
export function command(lsb: number): FieldDefinition {
  return { lsb, access: "write-only" };
}

/** A bit that only the hardware changes. */
export function flag(lsb: number): FieldDefinition {
  return { lsb, access: "read-only" };
}

/** A bit for each channel or interrupt. Drivers write all ones to these, so no bit counts as reserved. */
export function maskRegister(name: string, offset: number, access: FieldAccess): Register {
  return new Register({ name, offset, fields: { MASK: { lsb: 0, width: 32, access } } });
}

/** A register of 8 or 16 bits whose fields the model does not tell apart. */
export function narrowRegister(name: string, offset: number, size: 8 | 16): Register {
  return partialRegister({ name, offset, size, fields: {} });
}
