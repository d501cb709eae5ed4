import { Register, type FieldDefinition } from "@cache-device/core/model";

/** Registers that only read back, by name and offset. */
export function storedRegisters(offsets: Readonly<Record<string, number>>): Register[] {
  return Object.entries(offsets).map(([name, offset]) => partialRegister(name, offset, {}));
}

/** A register of which the model needs only `fields`. Its other bits read back. */
export function partialRegister<FieldName extends string>(
  name: string,
  offset: number,
  fields: Readonly<Record<FieldName, FieldDefinition>>,
  reset = 0,
): Register<FieldName> {
  const others: Record<string, FieldDefinition> = {};
  let next = 0;
  const named = Object.values<FieldDefinition>(fields).toSorted((a, b) => a.lsb - b.lsb);
  for (const { lsb, width = 1 } of [...named, { lsb: 32 }]) {
    if (lsb > next) others[`BITS${next}`] = { lsb: next, width: lsb - next };
    next = lsb + width;
  }
  return new Register<FieldName>({ name, offset, reset, fields: { ...others, ...fields } });
}
