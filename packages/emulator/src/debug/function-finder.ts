import { Attribute, Tag } from "../dwarf/constants.js";
import type { DebugSections } from "../dwarf/sections.js";
import type { Entry } from "../dwarf/unit.js";
import type { ElfSymbol } from "../elf/elf.js";
import type { CodeMap } from "./code-map.js";
import { scopesWithin } from "./locals.js";
import {
  functionNameOf,
  isCalled,
  keywordOf,
  linkageNameOf,
  plainNameOf,
  readableFunctionName,
  withoutCopySuffix,
} from "./names.js";
import { isCode, type SymbolTable } from "./symbol-table.js";
import type { UnitCode } from "./unit-code.js";

/** The addresses at which a function is entered. Both lists are empty if the image has no such function. */
export interface FunctionAddresses {
  /** Of the copies that are called: the function, its overloads and the compiler's clones. */
  readonly entries: number[];
  /** Of the copies that are inlined. */
  readonly inlined: number[];
}

/** The code that GCC moves out of a function because it is seldom run is jumped to, never called. */
const COLD_PART = /\.cold(\.|$)/;

/** Finds functions by name. */
export class FunctionFinder {
  /** For each unit, the inlined calls in its live functions, by the entry of the function that they call. */
  private readonly inlinedCalls = new Map<UnitCode, Map<Entry, Entry[]>>();
  private allNames: Set<string> | undefined;

  constructor(
    private readonly sections: DebugSections,
    private readonly symbols: SymbolTable,
    private readonly map: CodeMap,
  ) {}

  find(name: string): FunctionAddresses {
    const symbols = this.symbolsCalled(name);
    const inlined = [...this.inlinedCopies(name)];
    // A name that fits as it is does not also stand for the functions that it abbreviates.
    const isExact = [...symbols, ...inlined].some(({ exact }) => exact);
    const addresses = (matches: Match[]): number[] =>
      [...new Set(matches.filter(({ exact }) => exact === isExact).map(({ address }) => address))].sort(
        (a, b) => a - b,
      );
    return { entries: addresses(symbols), inlined: addresses(inlined) };
  }

  has(name: string): boolean {
    return this.symbolsCalled(name).length > 0 || !this.inlinedCopies(name).next().done;
  }

  names(): ReadonlySet<string> {
    if (this.allNames) return this.allNames;
    const functions = this.symbols.all.filter(({ kind }) => kind === "function");
    const names = (this.allNames = new Set(functions.map(({ name }) => readableFunctionName(name))));
    for (const code of this.map.unitsWithCode()) {
      for (const origin of this.inlinedCallsOf(code).keys()) {
        const name = this.sections.attempt(() => functionNameOf(origin));
        if (name !== undefined) names.add(name);
      }
    }
    return names;
  }

  private symbolsCalled(wanted: string): Match[] {
    const keyword = keywordOf(wanted);
    const isCandidate = (symbol: ElfSymbol): boolean =>
      symbol.name.includes(keyword) &&
      isCode(symbol) &&
      (symbol.name === wanted || !COLD_PART.test(symbol.name));
    return this.symbols.all.filter(isCandidate).flatMap(({ name, address }) => {
      const exact = fit(wanted, name, () => readableFunctionName(name));
      return exact === undefined ? [] : [{ address, exact }];
    });
  }

  private *inlinedCopies(wanted: string): Generator<Match> {
    const keyword = keywordOf(wanted);
    // A search of the raw bytes is far quicker than reading every unit, and rules out most names.
    const isMentioned = [".debug_str", ".debug_info"].some((name) =>
      this.sections.open(name).includes(keyword),
    );
    for (const code of isMentioned ? this.map.unitsWithCode() : []) {
      for (const [origin, calls] of this.inlinedCallsOf(code)) {
        yield* (
          this.sections.attempt(() => {
            const plainName = plainNameOf(origin) ?? "";
            const symbol = linkageNameOf(origin) ?? plainName;
            if (!symbol.includes(keyword) && !plainName.includes(keyword)) return [];
            const exact = fit(wanted, symbol, () => functionNameOf(origin) ?? "");
            if (exact === undefined) return [];
            return calls
              .flatMap((call) => entryAddressOf(code, call) ?? [])
              .map((address) => ({ address, exact }));
          }) ?? []
        );
      }
    }
  }

  private inlinedCallsOf(code: UnitCode): Map<Entry, Entry[]> {
    const known = this.inlinedCalls.get(code);
    if (known) return known;
    const byOrigin = new Map<Entry, Entry[]>();
    this.inlinedCalls.set(code, byOrigin);
    for (const subprogram of new Set(code.functions.map(({ entry }) => entry))) {
      for (const call of scopesWithin(subprogram).filter(({ tag }) => tag === Tag.inlinedSubroutine)) {
        const origin = this.sections.attempt(() => call.reference(Attribute.abstractOrigin)) ?? call;
        if (!byOrigin.get(origin)?.push(call)) byOrigin.set(origin, [call]);
      }
    }
    return byOrigin;
  }
}

interface Match {
  readonly address: number;
  readonly exact: boolean;
}

/** True if `wanted` is the function's whole name, false if it is short for it, and `undefined` if it is neither. */
function fit(wanted: string, symbol: string, readableName: () => string): boolean | undefined {
  if (symbol === wanted || withoutCopySuffix(symbol) === wanted) return true;
  const readable = readableName();
  return isCalled(readable, wanted) ? readable === wanted : undefined;
}

/** The optimiser may have moved some of an inlined call's instructions ahead of the one that counts as its entry. */
function entryAddressOf(code: UnitCode, call: Entry): number | undefined {
  const start = code.rangesOf(call)[0]?.start;
  const offset = call.constant(Attribute.entryPc) ?? 0;
  return (
    call.address(Attribute.entryPc) ?? (start === undefined ? call.address(Attribute.lowPc) : start + offset)
  );
}
