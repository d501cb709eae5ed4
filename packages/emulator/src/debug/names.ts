import { Attribute, Tag } from "../dwarf/constants.js";
import type { Entry } from "../dwarf/unit.js";
import { demangle } from "./demangler.js";

/** What compilers add to tell copies and statics of one name apart, as in `send.constprop.0` and `buffer.1`. */
const COPY_SUFFIX = /(\.(\d+|constprop|isra|part|cold|lto_priv|localalias|llvm|specialized|__uniq))+$/;
const QUALIFIERS = /( const| volatile| &&?)+$/;
const ABI_TAG = /\[abi:\w+\]/g;
const NAMED_SCOPES: readonly number[] = [
  Tag.namespace,
  Tag.classType,
  Tag.structureType,
  Tag.unionType,
  Tag.enumerationType,
  Tag.subprogram,
];
const MAX_QUALIFIERS = 32;

export function withoutCopySuffix(symbol: string): string {
  return symbol.replace(COPY_SUFFIX, "");
}

/** A function's symbol as its author would write it, without parameters. */
export function readableFunctionName(symbol: string): string {
  const name = withoutCopySuffix(symbol);
  return demangledFunction(name) ?? name;
}

/** A variable's symbol as its author would write it. */
export function readableVariableName(symbol: string): string {
  const name = withoutCopySuffix(symbol);
  // Clang calls a C function's static `function.variable`.
  return demangle(name)?.replace(ABI_TAG, "") ?? name.replace(/^\w+\.(?=\w+$)/, "");
}

function demangledFunction(symbol: string): string | undefined {
  const text = demangle(symbol)?.replace(ABI_TAG, "").replace(QUALIFIERS, "");
  return text === undefined ? undefined : withoutParameters(text);
}

function withoutParameters(text: string): string {
  if (!text.endsWith(")")) return text;
  for (let index = text.length - 1, depth = 0; index > 0; index--) {
    if (text[index] === ")") depth++;
    else if (text[index] === "(" && --depth === 0) return text.slice(0, index);
  }
  return text;
}

/** Whether a user who types `wanted` means this readable name. Template arguments and outer scopes may be left out. */
export function isCalled(readable: string, wanted: string): boolean {
  return [readable, withoutTemplateArguments(readable)].some(
    (name) => name === wanted || name.endsWith(`::${wanted}`),
  );
}

/** A word that every spelling of a function's name has in it, mangled or not. It may be empty. */
export function keywordOf(wanted: string): string {
  if (/\boperator\b/.test(wanted)) return "";
  return /\w*$/.exec(withoutTemplateArguments(withoutCopySuffix(wanted)))![0];
}

function withoutTemplateArguments(name: string): string {
  // Rust puts `::` before arguments. Its `<Type as Trait>` at the start of a name is no argument.
  const shorter = name.replace(/(?<=[\w\])])(::)?<[^<>]*>/g, "");
  return shorter === name ? name : withoutTemplateArguments(shorter);
}

export function plainNameOf(entry: Entry): string | undefined {
  return entry.holderOf(Attribute.name)?.string(Attribute.name);
}

/** The symbol that an entry's function has, or would have if it were not inlined. */
export function linkageNameOf(entry: Entry): string | undefined {
  for (const holder of entry.lineage()) {
    const name = holder.string(Attribute.linkageName) ?? holder.string(Attribute.mipsLinkageName);
    if (name !== undefined) return name;
  }
  return undefined;
}

/** The readable name of a function's entry, or of an inlined copy's. */
export function functionNameOf(entry: Entry): string | undefined {
  const symbol = linkageNameOf(entry);
  const demangled = symbol === undefined ? undefined : demangledFunction(withoutCopySuffix(symbol));
  const name = plainNameOf(entry);
  if (demangled !== undefined || name === undefined) return demangled ?? symbol;

  const parts = [name];
  let scope = entry.lineage().at(-1)?.parent;
  for (let steps = 0; scope && steps < MAX_QUALIFIERS; steps++, scope = scope.lineage().at(-1)?.parent) {
    if (!NAMED_SCOPES.includes(scope.tag)) continue;
    parts.unshift(
      plainNameOf(scope) ?? (scope.tag === Tag.namespace ? "(anonymous namespace)" : "{unnamed type}"),
    );
  }
  return parts.join("::");
}
