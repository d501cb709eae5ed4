// What a CPU model and the program that runs firmware on it need of each other. Neither names the other.
import type { AddressRange } from "../support/ranges.js";

/** JavaScript that makes one access with no call, where it can. It goes in a block of its own. */
export interface AccessSnippet {
  /** Statements that come first, and change nothing. */
  readonly prepare: string;
  /** An expression for whether `perform` may be used. It is false for an unaligned address. */
  readonly test: string;
  /** An expression that makes the access, and gives what a load gives. */
  readonly perform: string;
}

/**
 * The quickest accesses of a port, as source for a CPU model that translates to JavaScript. Operands are
 * expressions that need no parentheses, and may be evaluated more than once.
 */
export interface AccessSnippets {
  /** What the source refers to. These names, and those that it declares, start with `port`. */
  readonly constants: Readonly<Record<string, unknown>>;
  /** Whether they may be used. That changes only between runs of the CPU. */
  isUsable(): boolean;
  load(size: 1 | 2 | 4, address: string): AccessSnippet;
  /** `pc` is the address of the instruction, since the CPU's own need not be exact during a snippet. */
  store(size: 1 | 2 | 4, address: string, value: string, pc: number): AccessSnippet;
}

/**
 * How a CPU model reaches memory and registers. Addresses and values are signed 32-bit numbers, which JavaScript
 * engines keep unboxed. Any alignment is allowed, narrow loads are zero-extended, and a refusal throws `BusFault`.
 */
export interface MemoryPort {
  load8(address: number): number;
  load16(address: number): number;
  load32(address: number): number;
  store8(address: number, value: number): void;
  store16(address: number, value: number): void;
  store32(address: number, value: number): void;
  /**
   * Fetches instructions that are about to run. The CPU may run them again without fetching, until it is told to
   * `refetch`.
   */
  fetch(address: number, size: number): Uint8Array;
  /** The half-word that a fetch would give, or `undefined` where it would fault. Nothing sees this read. */
  peekCode(address: number): number | undefined;
  /** A byte as a debugger sees it, or `undefined` outside memory. Nothing sees this read. */
  peek(address: number): number | undefined;
  readonly snippets?: AccessSnippets;
}

/** A fault that the CPU takes. */
export interface ProcessorFault {
  /** One clause that decodes it, with no capital and no full stop. */
  readonly message: string;
  readonly fix?: string;
  /** The data address at fault, if there is one. */
  readonly address?: number;
}

/** What a CPU model is given. While it calls any of this, its `pc`, registers and `cycles` are exact. */
export interface ProcessorHost {
  readonly memory: MemoryPort;
  /** A byte for the debug console. */
  print(byte: number): void;
  /** The firmware has told the debugger that it has ended. */
  exit(status: number): void;
  /** Comes before the fault's handler is entered. Unless the host then calls `yield`, the handler runs. */
  fault(fault: ProcessorFault): void;
  /** An interrupt handler is about to be entered. */
  interrupted(): void;
}

/** Where execution starts. What is left out comes from the vector table. */
export interface BootVector {
  readonly vectorTable?: number;
  readonly entry?: number;
  readonly stackPointer?: number;
}

/** A store that may not have reached memory yet. */
export interface BufferedStore extends AddressRange {
  /** The instruction that made it. */
  readonly pc: number;
}

/** The registers of one stack frame, by their DWARF numbers. One that is not known is `undefined`. */
export type FrameRegisters = readonly (number | undefined)[];

/** The code that an exception interrupted. */
export interface InterruptedFrame {
  /** The instruction that runs when the handler returns. */
  readonly pc: number;
  readonly registers: FrameRegisters;
}

/** What a debugger needs to know of an architecture. Registers go by their DWARF numbers. */
export interface Architecture {
  /** For people: `Arm Cortex-M7`. */
  readonly name: string;
  /** `e_machine` of its ELF files. */
  readonly elfMachine: number;
  readonly stackPointer: number;
  readonly returnAddress: number;
  /** The registers that carry a call's first arguments. The first also carries its result. */
  readonly argumentRegisters: readonly number[];
  /** Keeps the address in a function's symbol or a return address, and drops any mode bits. */
  readonly codeAddressMask: number;
  /** If the CPU has a store buffer, the words for it in a finding. */
  readonly storeBuffer?: {
    /** The call that empties it, such as `__DSB()`. */
    readonly barrier: string;
    /** For how many instructions the model assumes that a store may wait. */
    readonly window: number;
  };
}

/** Why `run` has returned. */
export type RunOutcome = "ran" | "sleeping" | "breakpoint";

/** A CPU that runs firmware. Addresses here are unsigned. */
export interface Processor {
  readonly architecture: Architecture;
  /** The instruction now running, or between runs the next one. */
  readonly pc: number;
  /** Instructions run since reset. Each takes one cycle. Time spent asleep is not counted. */
  readonly cycles: number;
  /** Where the vector table is among the ranges that an image loads, if it is in any. */
  findVectorTable(loaded: readonly AddressRange[], entry: number): number | undefined;
  reset(boot: BootVector): void;
  /**
   * Takes what interrupts are due, and runs about `cycles` instructions: it may finish a basic block. It returns
   * sooner if the CPU sleeps, before an instruction with a breakpoint, or after the block in which `yield` is called.
   */
  run(cycles: number): RunOutcome;
  /** Runs exactly one instruction, even one that has a breakpoint, or enters one handler. */
  step(): RunOutcome;
  yield(): void;
  /** Fetches in this range, or anywhere, may now give other bytes or be judged otherwise. */
  refetch(range?: AddressRange): void;
  /** A breakpoint needs no memory at its address. */
  setBreakpoint(address: number, set: boolean): void;
  /** A copy of the registers now in use, unsigned. */
  registers(): number[];
  setRegister(number: number, value: number): void;
  /** Goes on at the address in a function pointer or a return address, as a return instruction would. */
  jump(target: number): void;
  /**
   * All that instructions can change inside the CPU, except `cycles`. Equal arrays mean equal states. It may reuse
   * `spare`, which is an earlier result.
   */
  save(spare?: Int32Array): Int32Array;
  restore(state: Int32Array): void;
  /** What a handler interrupted, if `returnAddress` is one that returns from a handler. `registers` are as at its entry. */
  unwindException(returnAddress: number, registers: FrameRegisters): InterruptedFrame | undefined;
  /** The stores that a write to a device's register could overtake now, oldest first. */
  bufferedStores(): readonly BufferedStore[];
}

/** What a chip's boot ROM sees of the image that has been flashed. */
export interface FlashedImage {
  /** A little-endian word that the image loads, or `undefined` where it loads none. */
  word(address: number): number | undefined;
}

/** A chip's boot ROM, which is in no image. */
export interface BootRom {
  /** Does what the ROM does before the firmware starts. Gives `undefined` for an image with no boot header. */
  boot?(image: FlashedImage): BootVector | undefined;
  /** The ROM's functions that firmware calls, by their addresses. Each gets the call's arguments and gives its result. */
  readonly functions?: ReadonlyMap<number, (...parameters: number[]) => number>;
}
