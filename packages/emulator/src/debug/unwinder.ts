import { evaluate } from "../dwarf/expression.js";
import type { RegisterRule, UnwindRow } from "../dwarf/unwind-row.js";
import { type ByteReader, MalformedError } from "../elf/byte-reader.js";
import type { DebugInfo } from "./debug-info.js";
import type { StackFrame } from "./stack-frame.js";

export const MAX_FRAMES = 64;
/** Garbage on a stack can lead to any number of addresses, and each would be remembered. */
const MAX_CACHED_SITES = 1 << 18;

/** What the unwinder needs to know about a CPU. Registers go by their DWARF numbers. */
export interface CallingConvention {
  /** The registers below this number are followed. */
  readonly registerCount: number;
  readonly stackPointer: number;
  readonly returnAddress: number;
  /** Clears the bits of a return address that select an instruction set. */
  readonly codeAddressMask: number;
  /**
   * If `returnAddress` stands for a return from an exception, changes `registers` to those of the interrupted code, and
   * gives its program counter. On entry, their stack pointer is the one that the handler started with.
   */
  unwindException?(returnAddress: number, registers: Uint32Array): number | undefined;
}

/** The machine whose stack is read. Reading changes nothing in it. */
export interface MachineState {
  readRegister(register: number): number;
  /** Gives `undefined` where there is no memory. */
  readWord(address: number): number | undefined;
}

/** What is known about an address that a frame is at. */
interface Site {
  readonly row: UnwindRow | undefined;
  /** Whether the return address has left its register, as it must have in a function that made a call. */
  readonly savesReturnAddress: boolean;
  readonly isCode: boolean;
  /** Whether a function starts at the next address. */
  readonly endsFunction: boolean;
  /** The start of the function, if it has a symbol. */
  readonly functionStart: number | undefined;
}

/** Walks the call stack by the image's call frame information. It stops, and never throws, where that makes no sense. */
export class Unwinder {
  private readonly knownSites = new Map<number, Site>();
  // The frame that the walk is at. Its fields are reused, so that a walk allocates nothing.
  private registers: Uint32Array;
  private callerRegisters: Uint32Array;
  private pc = 0;
  private site = 0;
  private known!: Site;
  private cfa: number | undefined;
  /** False in the innermost frame and in an interrupted one, where every register is as the function left it. */
  private isCaller = false;

  constructor(
    private readonly debug: DebugInfo,
    private readonly convention: CallingConvention,
    private readonly state: MachineState,
  ) {
    this.registers = new Uint32Array(convention.registerCount);
    this.callerRegisters = new Uint32Array(convention.registerCount);
  }

  /** The frames from the instruction at `pc` outwards. The machine's registers are those from before it. */
  frames(pc: number): StackFrame[] {
    const frames: StackFrame[] = [];
    this.start(pc);
    for (;;) {
      const stackPointer = this.registers[this.convention.stackPointer]!;
      const { site, cfa = stackPointer, isCaller, mayBeThreadExit } = this;
      const interrupted = frames.length > 0 && !isCaller;
      frames.push({ pc: this.pc, site, stackPointer, cfa, registers: this.registers.slice(), interrupted });
      if (!this.step()) return mayBeThreadExit ? frames.slice(0, -1) : frames;
      if (frames.length === MAX_FRAMES) return frames;
    }
  }

  /** Writes only the `site` of each frame, as far as there is room, and gives their number. */
  sites(pc: number, into: Uint32Array): number {
    const room = Math.min(into.length, MAX_FRAMES);
    this.start(pc);
    for (let count = 0; count < room; count++) {
      const { mayBeThreadExit } = this;
      into[count] = this.site;
      if (!this.step()) return mayBeThreadExit ? count : count + 1;
    }
    return room;
  }

  /**
   * An RTOS starts a thread with the start of a function for its return address. So does a call that is the last
   * instruction of the function before, but such a caller has a caller of its own.
   */
  private get mayBeThreadExit(): boolean {
    return this.isCaller && this.known.endsFunction;
  }

  private start(pc: number): void {
    const { registers } = this;
    for (let register = 0; register < registers.length; register++)
      registers[register] = this.state.readRegister(register);
    this.enter(pc, false);
  }

  private enter(pc: number, isCaller: boolean): void {
    this.pc = pc;
    this.isCaller = isCaller;
    this.site = isCaller ? pc - 1 : pc;
    this.known = this.siteAt(this.site);
    this.cfa = this.frameAddress(this.known.row);
  }

  private frameAddress(row: UnwindRow | undefined): number | undefined {
    const stackPointer = this.registers[this.convention.stackPointer]!;
    if (!row) return stackPointer;
    const base = row.cfaExpression ? this.compute(row.cfaExpression, []) : this.registers[row.cfaRegister];
    if (base === undefined) return undefined;
    const cfa = (base + row.cfaOffset) >>> 0;
    return cfa >= stackPointer ? cfa : undefined;
  }

  /** Moves to the caller, or to the code that was interrupted. Gives false if there is none. */
  private step(): boolean {
    const { convention, known, cfa } = this;
    if (cfa === undefined || (this.isCaller && !known.savesReturnAddress)) return false;
    if (!this.restoreRegisters(known.row, cfa)) return false;
    const returnAddress = this.registers[known.row?.returnColumn ?? convention.returnAddress];
    if (returnAddress === undefined) return false;

    const isOrdinary = this.siteAt(((returnAddress & convention.codeAddressMask) >>> 0) - 1).isCode;
    const interruptedPc = isOrdinary
      ? undefined
      : convention.unwindException?.(returnAddress, this.registers);
    const pc = ((interruptedPc ?? returnAddress) & convention.codeAddressMask) >>> 0;
    if (interruptedPc !== undefined) {
      this.enter(pc, false);
      return true;
    }
    if (pc === 0) return false;
    this.enter(pc, true);
    return this.isPlausibleCaller(this.known, known);
  }

  private isPlausibleCaller(caller: Site, callee: Site): boolean {
    if (!caller.isCode) return false;
    // A return address that is still in its register and leads to the same function is left from a call that it made.
    return (
      callee.savesReturnAddress ||
      callee.functionStart === undefined ||
      callee.functionStart !== caller.functionStart
    );
  }

  /** With no row, the function is taken to be a leaf that has not touched the stack. */
  private restoreRegisters(row: UnwindRow | undefined, cfa: number): boolean {
    const { registers, callerRegisters } = this;
    if (!row) return true;
    for (let register = 0; register < registers.length; register++)
      callerRegisters[register] = registers[register]!;
    callerRegisters[this.convention.stackPointer] = cfa;
    for (const rule of row.rules) {
      if (rule.register >= registers.length) continue;
      const value = this.recover(rule, cfa);
      if (value !== undefined) callerRegisters[rule.register] = value;
      else if (rule.register === row.returnColumn) return false;
    }
    this.registers = callerRegisters;
    this.callerRegisters = registers;
    return true;
  }

  private recover({ kind, operand, expression }: RegisterRule, cfa: number): number | undefined {
    if (kind === "lost") return undefined;
    if (kind === "register") return this.registers[operand];
    const address = expression ? this.compute(expression, [cfa]) : (cfa + operand) >>> 0;
    return kind === "saved" && address !== undefined ? this.state.readWord(address) : address;
  }

  private compute(expression: ByteReader, stack: number[]): number | undefined {
    const readWord = (address: number): number | undefined => this.state.readWord(address);
    try {
      return evaluate(expression, { registers: this.registers, readWord }, stack)[0]?.value;
    } catch (error) {
      if (error instanceof MalformedError) return undefined;
      throw error;
    }
  }

  private siteAt(address: number): Site {
    // As a signed key, every address is a small integer to V8, which needs no allocation.
    let site = this.knownSites.get(address | 0);
    if (site) return site;
    const { debug } = this;
    const row = debug.unwindRowAt(address);
    site = {
      row,
      savesReturnAddress: row?.rules.some(({ register }) => register === row.returnColumn) ?? false,
      isCode:
        row !== undefined ||
        debug.elf.segments.some(
          ({ executable, runAddress, memorySize }) =>
            executable && address >= runAddress && address < runAddress + memorySize,
        ),
      endsFunction: debug.codeSymbolAt(address + 1)?.start === address + 1,
      functionStart: debug.codeSymbolAt(address)?.start,
    };
    if (this.knownSites.size === MAX_CACHED_SITES) this.knownSites.clear();
    this.knownSites.set(address | 0, site);
    return site;
  }
}
