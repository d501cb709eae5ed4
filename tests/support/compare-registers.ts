import { expect } from "vitest";
import { readReferenceJson } from "./reference-data.js";

/** A vendor's list says only whether software may read and write. Commands and flags are finer kinds of that. */
const COMPATIBLE_ACCESS = {
  "read-write": ["read-write", "trigger", "write-1-to-clear"],
  "read-only": ["read-only"],
  "write-only": ["write-only", "trigger"],
};

/**
 * Expects each register that we declare to match the vendor's list: offset, size, reset value and every field.
 * `isBlock` picks the blocks of that list to look in. Returns them.
 */
export function expectRegistersToMatch(vendor, isBlock, registers) {
  const blocks = readReferenceJson("hardware", "registers", `${vendor}.json`).blocks.filter(isBlock);
  const listed = blocks.flatMap((block) => block.registers);
  expect(registers.length).toBeGreaterThan(0);

  for (const register of registers) {
    const reference = listed.find(({ name }) => name === register.name);
    expect(reference, `${register.name} is in the vendor's list`).toBeDefined();
    const layout = (fields) =>
      Object.fromEntries(fields.map(({ name, lsb, width }) => [name, { lsb, width }]));
    expect(
      { offset: register.offset, size: register.size, fields: layout(Object.values(register.fields)) },
      register.name,
    ).toEqual({
      offset: Number(reference.offset),
      size: reference.size ?? 32,
      fields: layout(reference.fields),
    });
    if (reference.reset != null)
      expect(register.reset, `${register.name} at reset`).toBe(Number(reference.reset));
    for (const { name, access } of reference.fields) {
      expect(COMPATIBLE_ACCESS[access] ?? [access], `${register.name}.${name}`).toContain(
        register.fields[name].access,
      );
    }
  }
  return blocks;
}

/** As `expectRegistersToMatch`, for registers that declare only the fields that their model needs, or one whole word. */
export function expectPartsToMatch(vendor, isBlock, registers) {
  const blocks = readReferenceJson("hardware", "registers", `${vendor}.json`).blocks.filter(isBlock);
  const listed = blocks.flatMap((block) => block.registers);
  expect(registers.length).toBeGreaterThan(0);

  for (const { name, offset, reset, fields } of registers) {
    const reference = listed.find((other) => other.name === name);
    expect([Number(reference?.offset), Number(reference?.reset ?? reset)], name).toEqual([offset, reset]);
    for (const field of Object.values(fields)) {
      if (field.name.startsWith("BITS_FROM_") || (field.name === name && field.width === 32)) continue;
      const other = reference.fields.find((listedField) => listedField.name === field.name);
      expect(other, `${name}.${field.name}`).toMatchObject({ lsb: field.lsb, width: field.width });
      expect(COMPATIBLE_ACCESS[other.access], `${name}.${field.name}`).toContain(field.access);
    }
  }
  return blocks;
}
