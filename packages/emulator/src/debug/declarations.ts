// What an image's debug information says of the types of its functions and variables.
import { Attribute, Tag } from "../dwarf/constants.js";
import type { Entry } from "../dwarf/unit.js";
import type { CodeMap } from "./code-map.js";

/** Typedefs and qualifiers may be nested, and in a damaged file without end. */
const MAX_TYPE_STEPS = 16;
const INDIRECT_TAGS: readonly number[] = [Tag.pointerType, Tag.arrayType];

/** Whether the function at an address is known to return something. */
export function returnsValue(map: CodeMap, address: number): boolean {
  return map.unitAt(address)?.scopesAt(address)[0]?.holderOf(Attribute.type) !== undefined;
}

function isOfType(variable: Entry, name: string): boolean {
  let type = variable.holderOf(Attribute.type)?.reference(Attribute.type);
  for (let step = 0; type && step < MAX_TYPE_STEPS && !INDIRECT_TAGS.includes(type.tag); step++) {
    if (type.string(Attribute.name) === name) return true;
    type = type.reference(Attribute.type);
  }
  return false;
}

/** The names of the variables outside functions that have a type. This reads every unit. */
export function variablesOfType(map: CodeMap, type: string): string[] {
  return map
    .unitsWithCode()
    .flatMap(({ unit }) => [...unit.entries.values()])
    .filter((entry) => entry.tag === Tag.variable && entry.has(Attribute.location) && isOfType(entry, type))
    .flatMap((entry) => entry.holderOf(Attribute.name)?.string(Attribute.name) ?? []);
}
