import { unescapeIr, type DebugInfo } from "./debug-info.js";

/** What the source says of a variable, and the linker's output does not. */
export interface Variable {
  readonly name: string | undefined;
  readonly section: string;
  /** Where it is defined, by the path that the compiler saw. */
  readonly place?: { readonly file: string; readonly line: number };
  /** Given for a variable that is all zeros, of which the linker may see only a stand-in, or nothing. */
  readonly zeros?: { readonly size: number; readonly align: number };
}

/** A variable's segment is named by this and its index among the variables. */
export const VARIABLE_PREFIX = ".data.cachedev.";

const DEFINITION =
  /^(@(?!llvm\.)(?:"[^"]*"|\S+)) = ((?:(?!external |extern_weak )\w+ )*?)(global|constant) (.*)$/;
const ATTRIBUTES = /(?:, section "([^"]*)")?(, comdat(?:\([^)]*\))?)?, align (\d+)((?:, !\w+ !\d+)*)$/;
/** What WebAssembly's ABI, unlike any of our chips', gives every array of 16 bytes or more. */
const LARGE_ARRAY_ALIGNMENT = 16;
/** The tools would write out every zero of a frame buffer, several times. */
const MAX_ZEROS_LINKED = 0x10000;

/**
 * Gives each global of a file its own segment, so that the loader can place it, and appends it to `variables` in
 * source order.
 */
export function prepareVariables(lines: string[], debug: DebugInfo, variables: Variable[]): void {
  const emitted = debug.globals();
  const definitions = lines.flatMap((line, index) => {
    const [, symbol, linkage = "", kind, rest = ""] = DEFINITION.exec(line) ?? [];
    const attributes = ATTRIBUTES.exec(rest);
    if (!attributes) return [];
    const [, section, comdat = "", align, metadata = ""] = attributes;
    const entry = /!dbg (!\d+)/.exec(metadata)?.[1];
    const node = debug.field(entry, "var");
    const value = rest.slice(0, attributes.index);
    const rank = [debug.field(node, "file"), debug.field(node, "line"), emitted.indexOf(entry ?? "")].join();
    return [{ index, symbol, linkage, kind, value, section, comdat, align: Number(align), node, rank }];
  });
  // The compiler lists variables in the order of their first use.
  definitions.sort((a, b) => a.rank.localeCompare(b.rank, "en", { numeric: true }));

  for (const { index, symbol, linkage: declared, kind, value, section, comdat, align, node } of definitions) {
    // WebAssembly has no common symbols, and weak ones merge as well.
    const linkage = declared.replace("common ", "weak ");
    const zero = / (zeroinitializer|null|0|0\.0+e\+00)$/.test(value);
    // Of a variable that several files define, the linker keeps one, so the others must take no room.
    const size = comdat === "" && linkage === declared ? debug.sizeOf(node) : 0;
    const standIn = zero && size > MAX_ZEROS_LINKED;
    const lowered = align === LARGE_ARRAY_ALIGNMENT && node !== undefined;
    const alignment = lowered ? Math.min(align, debug.alignmentOf(node)) : align;
    const placement = `section "${VARIABLE_PREFIX}${variables.length}"${comdat}, align ${alignment}`;
    // Being weak, the stand-in tells the optimiser nothing about the size.
    const standInSymbol = `@__cachedev_variable_${variables.length}`;
    lines[index] = standIn
      ? `${standInSymbol} = weak global i8 0, ${placement}\n${symbol!} = ${linkage}alias i8, ptr ${standInSymbol}`
      : `${symbol!} = ${linkage}${kind!} ${value}, ${placement}`;

    const usualSection = kind === "constant" ? ".rodata" : zero ? ".bss" : ".data";
    const file = debug.field(debug.field(node, "file"), "filename");
    variables.push({
      ...(file !== undefined && { place: { file, line: Number(debug.field(node, "line")) } }),
      name: debug.field(node, "name"),
      // Code for GCC smuggles assembler flags in after a comma.
      section: section === undefined ? usualSection : unescapeIr(section).split(",")[0]!,
      ...(zero && size > 0 && { zeros: { size, align: alignment } }),
    });
  }
}
