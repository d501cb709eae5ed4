import { Attribute, Tag } from "../dwarf/constants.js";
import type { Entry } from "../dwarf/unit.js";
import type { CodeMap } from "./code-map.js";
import { functionNameOf } from "./names.js";
import type { UnitCode } from "./unit-code.js";

/** A place in the source. Whatever the image does not say is absent. */
export interface SourcePlace {
  /** An absolute path. */
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}

/** A function, and where in its source an instruction is. */
export interface SourceFrame extends SourcePlace {
  /** Its readable name without parameters, or else the address. */
  readonly function: string;
  /** Whether it was inlined into the next frame's function. */
  readonly inlined: boolean;
}

const MAX_ROWS_WITHOUT_LINE = 16;

/** The frames of an address, innermost first. `fallbackName` is for a function that has no named entry. */
export function sourceFramesAt(
  map: CodeMap,
  address: number,
  fallbackName: () => string,
): SourceFrame[] | undefined {
  const code = map.unitAt(address);
  if (!code) return undefined;
  const calls = callsAt(code, address);
  let place = lineAt(code, address, calls.at(-1)) ?? declarationOf(map, calls.at(-1));
  if (calls.length === 0) return [{ function: fallbackName(), ...place, inlined: false }];

  return calls.toReversed().map((call) => {
    const inlined = call.tag === Tag.inlinedSubroutine;
    const frame = { function: functionNameOf(call) ?? fallbackName(), ...place, inlined };
    const [file, line, column] = [Attribute.callFile, Attribute.callLine, Attribute.callColumn].map(
      (attribute) => call.constant(attribute),
    );
    place = placeOf(code, file, line, column);
    return frame;
  });
}

/** Where a function or a variable is declared. */
export function declarationOf(map: CodeMap, entry: Entry | undefined): SourcePlace {
  const holder = entry?.holderOf(Attribute.declFile);
  const line = entry?.holderOf(Attribute.declLine)?.constant(Attribute.declLine);
  return holder ? placeOf(map.codeOf(holder.unit), holder.constant(Attribute.declFile), line) : {};
}

function callsAt(code: UnitCode, address: number): Entry[] {
  return code.scopesAt(address).filter(({ tag }) => tag !== Tag.lexicalBlock);
}

/** Clang gives line 0 to code that it merged from several lines. The line before stands in, if it is the same call's. */
function lineAt(code: UnitCode, address: number, call: Entry | undefined): SourcePlace | undefined {
  const found = code.rowsUpTo(address);
  if (!found) return undefined;
  const { rows, index } = found;
  const row = rows
    .slice(Math.max(0, index - MAX_ROWS_WITHOUT_LINE), index + 1)
    .findLast(
      (each) => each.line > 0 && (each === rows[index] || callsAt(code, each.address).at(-1) === call),
    );
  return row && placeOf(code, row.file, row.line, row.column);
}

function placeOf(code: UnitCode, fileIndex: number | undefined, line = 0, column = 0): SourcePlace {
  const file = fileIndex === undefined ? undefined : code.lines.path(fileIndex);
  if (file === undefined || line <= 0) return {};
  return column > 0 ? { file, line, column } : { file, line };
}
