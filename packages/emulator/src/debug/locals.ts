import { expressionAt } from "../dwarf/address-lists.js";
import { Attribute, Tag } from "../dwarf/constants.js";
import { evaluate, type ExpressionContext } from "../dwarf/expression.js";
import { sizeOf } from "../dwarf/type-size.js";
import type { Entry } from "../dwarf/unit.js";
import type { CodeMap } from "./code-map.js";
import { functionNameOf, plainNameOf } from "./names.js";
import { declarationOf, type SourcePlace } from "./source-frames.js";
import type { StackFrame } from "./stack-frame.js";

/** Bytes of memory that have a name in the source. */
export interface Variable {
  readonly name: string;
  readonly address: number;
  readonly size: number;
}

/** A variable on the stack, with the place of its declaration. */
export interface LocalVariable extends Variable, SourcePlace {
  /** The function that declares it, which may have been inlined into the frame's. */
  readonly function: string;
}

/** The variable or parameter of a frame that has the byte at `address`. */
export function localAt(map: CodeMap, address: number, frame: StackFrame): LocalVariable | undefined {
  const { site, registers, cfa } = frame;
  const scopes = map.unitAt(site)?.scopesAt(site) ?? [];
  const [subprogram] = scopes;
  if (!subprogram) return undefined;
  const base = expressionAt(subprogram, Attribute.frameBase, site);
  const context = { registers, cfa, frameBase: base && evaluate(base, { registers, cfa })[0]?.value };

  // Blocks share stack slots, so those that the program is in come first. A transfer can outlive the others' variables.
  for (const scope of new Set([...scopes.toReversed(), ...scopesWithin(subprogram)])) {
    for (const entry of scope.children) {
      if (entry.tag !== Tag.variable && entry.tag !== Tag.formalParameter) continue;
      const extent = extentAround(address, entry, site, context);
      const name = extent && plainNameOf(entry);
      if (!extent || name === undefined) continue;
      let owner = scope;
      while (owner.tag === Tag.lexicalBlock) owner = owner.parent!;
      return { name, ...extent, function: functionNameOf(owner) ?? "", ...declarationOf(map, entry) };
    }
  }
  return undefined;
}

/** A scope, and all the blocks and inlined calls in it. */
export function scopesWithin(scope: Entry): Entry[] {
  const scopes = [scope];
  for (const { children } of scopes)
    for (const child of children)
      if (child.tag === Tag.lexicalBlock || child.tag === Tag.inlinedSubroutine) scopes.push(child);
  return scopes;
}

/** The piece of a variable that has the byte at `address`. An optimiser may keep its other pieces in registers. */
function extentAround(
  address: number,
  variable: Entry,
  site: number,
  context: ExpressionContext,
): Omit<Variable, "name"> | undefined {
  const location = expressionAt(variable, Attribute.location, site);
  for (const { value, inMemory, size: pieceSize } of location ? evaluate(location, context) : []) {
    if (!inMemory || value === undefined || address < value) continue;
    const size = pieceSize ?? sizeOf(variable) ?? 0;
    if (address < value + size) return { address: value, size };
  }
  return undefined;
}
