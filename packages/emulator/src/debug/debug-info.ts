import { hex } from "@cache-device/core/model";
import { DebugSections } from "../dwarf/sections.js";
import { type UnwindRow, unwindRowAt } from "../dwarf/unwind-row.js";
import type { Elf } from "../elf/elf.js";
import { CodeMap } from "./code-map.js";
import { returnsValue, variablesOfType } from "./declarations.js";
import { type FunctionAddresses, FunctionFinder } from "./function-finder.js";
import { localAt, type LocalVariable, type Variable } from "./locals.js";
import { readableFunctionName, readableVariableName } from "./names.js";
import { type SourceFrame, sourceFramesAt } from "./source-frames.js";
import type { StackFrame } from "./stack-frame.js";
import { isCode, type SymbolExtent, SymbolTable } from "./symbol-table.js";

export type { FunctionAddresses, LocalVariable, SourceFrame, Variable };

/** How to read an image's debug information. */
export interface DebugOptions {
  /** Clears the bits of a function's address that select an instruction set. */
  readonly codeAddressMask?: number;
  /** Called at most once, when damage is first met. */
  readonly onNotice?: (message: string) => void;
}

/** What is read only when it is first needed. */
interface Indexes {
  readonly symbols: SymbolTable;
  readonly map: CodeMap;
  readonly finder: FunctionFinder;
}

/**
 * The names and source lines of an image's addresses. Only what a question needs is read. Nothing here throws on a
 * damaged file: an answer comes from DWARF, or else from the symbols, or else is the address.
 */
export class DebugInfo {
  private readonly sections: DebugSections;
  private readonly codeAddressMask: number;
  private built: Indexes | undefined;
  private readonly frames = new Map<number, readonly SourceFrame[]>();

  constructor(
    readonly elf: Elf,
    { codeAddressMask = 0xffffffff, onNotice }: DebugOptions = {},
  ) {
    this.codeAddressMask = codeAddressMask;
    let hasNoticed = false;
    this.sections = new DebugSections(elf, (problem) => {
      if (hasNoticed) return;
      hasNoticed = true;
      onNotice?.(
        `${elf.file}: Some debug information cannot be read (${problem}), so names and lines may be missing.`,
      );
    });
  }

  get symbols(): SymbolTable {
    return this.indexes.symbols;
  }

  /** False for a stripped image. */
  get hasSymbols(): boolean {
    return this.symbols.all.length > 0;
  }

  /** False for an image that was built without `-g`. */
  get hasSourceLines(): boolean {
    if (this.sections.open(".debug_line").atEnd) return false;
    // A toolchain's libraries may have lines where the program has none.
    const { symbols, map } = this.indexes;
    const main = symbols.all.find((symbol) => symbol.name === "main" && isCode(symbol));
    return main ? map.unitAt(main.address) !== undefined : map.unitsWithCode().length > 0;
  }

  /** The function at an address and those that it is inlined into, innermost first. There is at least one. */
  framesAt(address: number): readonly SourceFrame[] {
    let frames = this.frames.get(address);
    if (!frames) {
      const fallbackName = (): string => {
        const extent = this.codeSymbolAt(address);
        return extent ? readableFunctionName(extent.symbol.name) : hex(address);
      };
      frames = this.sections.attempt(() => sourceFramesAt(this.indexes.map, address, fallbackName)) ?? [
        { function: fallbackName(), inlined: false },
      ];
      this.frames.set(address, frames);
    }
    return frames;
  }

  /** The readable name of the function that was called to reach an address, or else the address. */
  functionAt(address: number): string {
    return this.framesAt(address).at(-1)!.function;
  }

  /** The symbol of the code at an address. */
  codeSymbolAt(address: number): SymbolExtent | undefined {
    return this.symbols.covering(address).find(({ symbol }) => isCode(symbol));
  }

  /** Takes a symbol or a readable name. The latter may leave out template arguments and outer scopes. */
  findFunction(name: string): FunctionAddresses {
    return this.indexes.finder.find(name);
  }

  /** Whether `findFunction` would find it. This is quicker, since it stops at the first copy. */
  hasFunction(name: string): boolean {
    return this.indexes.finder.has(name);
  }

  /** The readable names of all functions, inlined ones too. This reads every unit. */
  functionNames(): ReadonlySet<string> {
    return this.indexes.finder.names();
  }

  /** The variable with a symbol that has the byte at an address. */
  variableAt(address: number): Variable | undefined {
    const extent = this.symbols.covering(address).find(({ symbol }) => symbol.kind !== "function");
    return (
      extent && {
        name: readableVariableName(extent.symbol.name),
        address: extent.start,
        size: extent.end - extent.start,
      }
    );
  }

  /** Takes a symbol or a readable name. A global wins over a static of the same name. */
  findVariable(name: string): Variable | undefined {
    const { symbols } = this;
    const keyword = name.replace(/^.*::/, "");
    const symbol =
      symbols.named(name).find(({ kind }) => kind !== "function") ??
      symbols.all.find(
        (each) =>
          each.kind !== "function" && each.name.includes(keyword) && readableVariableName(each.name) === name,
      );
    if (!symbol) return undefined;
    const { address, size } = symbol;
    const end = symbols.covering(address).find((extent) => extent.symbol === symbol)?.end ?? address + size;
    return { name: readableVariableName(symbol.name), address, size: end - address };
  }

  /** The variables whose type, behind any typedef or qualifier, has this name. */
  variablesOfType(type: string): Variable[] {
    const names = this.sections.attempt(() => variablesOfType(this.indexes.map, type)) ?? [];
    return names.flatMap((name) => this.findVariable(name) ?? []);
  }

  /** Whether the function at an address is known to return something. */
  returnsValue(address: number): boolean {
    return this.sections.attempt(() => returnsValue(this.indexes.map, address)) ?? false;
  }

  /** The variable or parameter of a frame that has the byte at an address. */
  localAt(address: number, frame: StackFrame): LocalVariable | undefined {
    return this.sections.attempt(() => localAt(this.indexes.map, address, frame));
  }

  /** How to find the caller from an address, if the image says. */
  unwindRowAt(address: number): UnwindRow | undefined {
    return this.sections.attempt(() => {
      const description = this.indexes.map.frameDescriptionAt(address);
      return description && unwindRowAt(description, address);
    });
  }

  private get indexes(): Indexes {
    if (this.built) return this.built;
    const { sections, codeAddressMask } = this;
    const symbols = new SymbolTable(sections.attempt(() => this.elf.readSymbols(codeAddressMask)) ?? []);
    const atZero = symbols.all.filter((symbol) => symbol.address === 0 && symbol.section && isCode(symbol));
    const map = new CodeMap(sections, atZero, codeAddressMask);
    return (this.built = { symbols, map, finder: new FunctionFinder(sections, symbols, map) });
  }
}
