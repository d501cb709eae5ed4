import type { FieldDefinition } from "@cache-device/core/model";

/** A field that only the hardware changes. */
export function status(lsb: number, width = 1): FieldDefinition {
  return { lsb, width, access: "read-only" };
}

/** A field that the hardware sets, and that software clears by writing ones. */
export function sticky(lsb: number, width = 1): FieldDefinition {
  return { lsb, width, access: "write-1-to-clear" };
}

/** A bit that does something at once when software writes 1, and reads 0. */
export function strobe(lsb: number): FieldDefinition {
  return { lsb, access: "write-only" };
}
