import { ADDRESS_SIZE, Attribute, Tag } from "./constants.js";
import type { Entry } from "./unit.js";

const MAX_TYPE_STEPS = 64;
const POINTER_TAGS: readonly number[] = [
  Tag.pointerType,
  Tag.referenceType,
  Tag.rvalueReferenceType,
  Tag.pointerToMemberType,
];

/** The size in bytes of a variable, or `undefined` if it is not known before the program runs. */
export function sizeOf(variable: Entry): number | undefined {
  let elements = 1;
  let type = variable.holderOf(Attribute.type)?.reference(Attribute.type);
  for (let step = 0; type && step < MAX_TYPE_STEPS; step++) {
    const size =
      type.constant(Attribute.byteSize) ?? (POINTER_TAGS.includes(type.tag) ? ADDRESS_SIZE : undefined);
    if (size !== undefined) return elements * size;
    if (type.tag === Tag.arrayType) {
      for (const dimension of type.children.filter(({ tag }) => tag === Tag.subrangeType)) {
        const length = lengthOf(dimension);
        if (length === undefined) return undefined;
        elements *= length;
      }
    }
    // A typedef, a qualifier or an array leads to another type, and a declaration to its unit in `.debug_types`.
    type = type.reference(Attribute.type) ?? type.reference(Attribute.signature);
  }
  return undefined;
}

function lengthOf(dimension: Entry): number | undefined {
  const last = dimension.constant(Attribute.upperBound);
  if (last === undefined) return dimension.constant(Attribute.count);
  // The last index of an empty array is -1, which may be stored without its sign.
  return (last + 1 - (dimension.constant(Attribute.lowerBound) ?? 0)) >>> 0;
}
