import { Register, type FieldDefinition, type RegisterDefinition } from "@cache-device/core/model";

/**
 * A 32-bit register of which the model needs only these fields. Its other bits, such as parity or pin polarity, read
 * back what was written, with no warning.
 */
export function lenientRegister<FieldName extends string>(
  definition: RegisterDefinition<FieldName>,
): Register<FieldName> {
  const others: Record<string, FieldDefinition> = {};
  const declared = Object.values<FieldDefinition>(definition.fields).toSorted((a, b) => a.lsb - b.lsb);
  let end = 0;
  for (const { lsb, width = 1 } of [...declared, { lsb: 32 }]) {
    if (lsb > end) others[`BITS_FROM_${end}`] = { lsb: end, width: lsb - end };
    end = lsb + width;
  }
  return new Register<FieldName>({ ...definition, fields: { ...others, ...definition.fields } });
}

/** A 32-bit register that is one value, or whose fields have no effect on the model. */
export function wordRegister(name: string, offset: number, reset = 0): Register {
  return new Register({ name, offset, reset, fields: { [name]: { lsb: 0, width: 32 } } });
}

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
