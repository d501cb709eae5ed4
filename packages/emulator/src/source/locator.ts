import type { SourceLocation } from "@cache-device/core";
import type { Processor } from "@cache-device/core/model";
import { existsSync } from "node:fs";
import { isAbsolute, relative, sep } from "node:path";
import type { DebugInfo } from "../debug/debug-info.js";
import type { SourceFrame } from "../debug/source-frames.js";
import type { StackFrame } from "../debug/stack-frame.js";
import { Unwinder } from "../debug/unwinder.js";
import type { DebuggerView } from "../memory/debugger-view.js";

/** Deep enough for a driver's stack under an RTOS. Recursion would otherwise make ever new places. */
const MAX_DEPTH = 24;

/** No instruction can return, be called again and come to the same place in so few cycles. */
const MAX_CYCLES_OF_TIGHT_LOOP = 8;

/** These write for whoever calls them, so their own lines say little. */
const GENERAL_FUNCTION = /^(__aeabi_|z_early_)?(mem(cpy|move|set|clr)|strn?c(py|at))\d?$/;

/** A spread would take many times as long. */
function numbersOf(registers: Uint32Array): number[] {
  const numbers: number[] = [];
  registers.forEach((value) => numbers.push(value));
  return numbers;
}

/** A call stack. Looking its lines up is slow and seldom needed, so that waits until one is asked for. */
class LazyLocation implements SourceLocation {
  /** The stacks that go on from this one to one more caller, by the caller's site. */
  longer: Map<number, LazyLocation> | undefined;
  private resolved: SourceLocation | undefined;

  constructor(
    readonly sites: readonly number[],
    private readonly resolve: (sites: readonly number[]) => SourceLocation,
  ) {}

  get file(): string {
    return this.place.file;
  }

  get line(): number {
    return this.place.line;
  }

  get column(): number | undefined {
    return this.place.column;
  }

  get function(): string | undefined {
    return this.place.function;
  }

  get caller(): SourceLocation | undefined {
    return this.place.caller;
  }

  private get place(): SourceLocation {
    return (this.resolved ??= this.resolve(this.sites));
  }
}

/** The latest call of a function that has no source, as it was at its latest store. */
interface LibraryCall {
  stack: number | undefined;
  returnAddress: number | undefined;
  cycles: number;
  location: SourceLocation;
}

/** A path as a person in the current folder would write it. */
function shorten(file: string): string {
  const path = isAbsolute(file) ? relative("", file) : file;
  return path.startsWith(`..${sep}`) ? file : path;
}

/** Says where in its source the firmware is. */
export class Locator {
  private readonly unwinder: Unwinder;
  private readonly sites = new Uint32Array(MAX_DEPTH);
  private readonly root: LazyLocation;
  private readonly sourceExists = new Map<string, boolean>();
  private registers: number[];
  /** By instruction, its line with no callers, or `false` if its line is a caller's. */
  private readonly fixedLines = new Map<number, SourceLocation | false>();
  private latest: LazyLocation;
  private latestCycles = 0;
  private readonly call: LibraryCall;

  constructor(
    private readonly debug: DebugInfo,
    private readonly cpu: Processor,
    view: DebuggerView,
  ) {
    this.registers = cpu.registers();
    this.latest = this.root = new LazyLocation([], this.resolve);
    this.call = { stack: undefined, returnAddress: undefined, cycles: 0, location: this.root };
    const unwindException = (returnAddress: number, registers: Uint32Array): number | undefined => {
      const interrupted = cpu.unwindException(returnAddress, numbersOf(registers));
      interrupted?.registers.forEach((value, number) => (registers[number] = value ?? 0));
      return interrupted?.pc;
    };
    this.unwinder = new Unwinder(
      debug,
      { ...cpu.architecture, registerCount: this.registers.length, unwindException },
      { readRegister: (number) => this.registers[number]!, readWord: (address) => view.read(address, 4) },
    );
  }

  /** The line now running, with its callers. It is the same object for the same stack. */
  readonly locate = (): SourceLocation => {
    const { pc, cycles } = this.cpu;
    const elapsed = cycles - this.latestCycles;
    if (this.latest.sites[0] !== pc || elapsed < 0 || elapsed > MAX_CYCLES_OF_TIGHT_LOOP)
      this.latest = this.unwind();
    this.latestCycles = cycles;
    return this.latest;
  };

  /** The line now running without its callers, unless it needs them, as an instruction with no source does. */
  readonly fixedLine = (): SourceLocation | undefined => {
    const { pc } = this.cpu;
    let line = this.fixedLines.get(pc | 0);
    if (line === undefined) {
      const own = new LazyLocation([pc], this.resolve);
      const isSame = (called: SourceLocation): boolean =>
        own.file === called.file && own.line === called.line;
      const frames = this.debug.framesAt(pc);
      const isGeneral = GENERAL_FUNCTION.test(frames.at(-1)!.function);
      line = !isGeneral && (frames.some(this.canBeOpened) || isSame(this.locate())) && own;
      this.fixedLines.set(pc | 0, line);
    }
    return line === false ? undefined : line;
  };

  /** As `locate`, but it unwinds the stack only where the line depends on that. */
  readonly locateQuickly = (): SourceLocation => this.fixedLine() ?? this.callersLine();

  /** A library's `memset` may store millions of times in one call, from several instructions, so it is unwound once. */
  private callersLine(): SourceLocation {
    const { cycles, architecture } = this.cpu;
    const registers = this.cpu.registers();
    const [stack, returnAddress] = [
      registers[architecture.stackPointer],
      registers[architecture.returnAddress],
    ];
    const { call } = this;
    const elapsed = cycles - call.cycles;
    const isSameCall =
      call.stack === stack &&
      call.returnAddress === returnAddress &&
      elapsed >= 0 &&
      elapsed <= MAX_CYCLES_OF_TIGHT_LOOP;
    if (!isSameCall) [call.stack, call.returnAddress, call.location] = [stack, returnAddress, this.locate()];
    call.cycles = cycles;
    return call.location;
  }

  private unwind(): LazyLocation {
    this.registers = this.cpu.registers();
    const depth = this.unwinder.sites(this.cpu.pc, this.sites);
    let location = this.root;
    for (let index = 0; index < depth; index++) {
      const site = this.sites[index]!;
      let next = location.longer?.get(site | 0);
      if (!next) {
        next = new LazyLocation([...location.sites, site], this.resolve);
        (location.longer ??= new Map()).set(site | 0, next);
      }
      location = next;
    }
    return location;
  }

  /** The frames of the stack now in use, innermost first. */
  frames(): StackFrame[] {
    this.registers = this.cpu.registers();
    return this.unwinder.frames(this.cpu.pc);
  }

  /** Starts at the innermost line that the user can open. If no source is on this machine, any known line will do. */
  readonly resolve = (sites: readonly number[]): SourceLocation => {
    const frames = sites.flatMap((site) => this.debug.framesAt(site));
    let first = frames.findIndex(this.canBeOpened);
    if (first === -1) first = frames.findIndex(({ line }) => line);
    return frames.slice(Math.max(first, 0)).reduceRight<SourceLocation | undefined>(
      (caller, { file = this.debug.elf.file, line = 0, column, function: name }) => ({
        file: shorten(file),
        line,
        ...(column && { column }),
        function: name,
        ...(caller && { caller }),
      }),
      undefined,
    )!;
  };

  private readonly canBeOpened = ({ file, line }: SourceFrame): boolean => {
    if (!line || file === undefined) return false;
    if (!this.sourceExists.has(file)) this.sourceExists.set(file, existsSync(file));
    return this.sourceExists.get(file)!;
  };
}
