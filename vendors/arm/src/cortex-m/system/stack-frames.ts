import { BusFault } from "@cache-device/core";
import { hex, type MemoryPort } from "@cache-device/core/model";
import {
  ARM_STATE,
  Control,
  CONTROL,
  CPACR,
  ENABLED,
  FPCAR,
  FPCCR,
  FPDSCR,
  FPSCR,
  GE,
  IPSR,
  isPrivileged,
  ITSTATE,
  LR,
  PC,
  readApsr,
  S0,
  SP,
  SP_LIMIT,
  writeFlags,
} from "../state.js";
import { Exception, Fault, FAULT_CAUSES, type FaultCause } from "./faults.js";
import type { MemoryGuard } from "./memory-guard.js";
import type { Nvic } from "./nvic.js";

export const Fpccr = {
  LSPACT: 1,
  USER: 2,
  THREAD: 8,
  HFRDY: 16,
  MMRDY: 32,
  BFRDY: 64,
  LSPEN: 1 << 30,
  ASPEN: 1 << 31,
} as const;

/** The bits of the value that returns from an exception. */
export const ExcReturn = { PROCESS_STACK: 4, THREAD: 8, BASIC_FRAME: 16 } as const;

/** A frame has these, then xPSR, then perhaps the floating-point registers. */
export const STACKED_REGISTERS = [0, 1, 2, 3, 12, LR, PC];
const STACKED_FLOAT_REGISTERS = [...Array.from({ length: 16 }, (_, index) => S0 + index), FPSCR];
const [BASIC_FRAME_SIZE, EXTENDED_FRAME_SIZE] = [0x20, 0x68];
const Xpsr = { EXCEPTION: 0x1ff, PADDED: 1 << 9, THUMB: 1 << 24 } as const;

/** The bytes that a frame takes on the stack, with the word that aligned it. */
export const frameSize = (excReturn: number, xpsr: number): number =>
  (excReturn & ExcReturn.BASIC_FRAME ? BASIC_FRAME_SIZE : EXTENDED_FRAME_SIZE) + (xpsr & Xpsr.PADDED ? 4 : 0);

/** What an access to a frame is for, and the causes of its faults. */
interface Purpose {
  readonly doing: string;
  readonly memManage: FaultCause;
  readonly busFault: FaultCause;
}

const PUSH: Purpose = { doing: "pushing an exception's frame", memManage: "MSTKERR", busFault: "STKERR" };
const POP: Purpose = { doing: "popping an exception's frame", memManage: "MUNSTKERR", busFault: "UNSTKERR" };
const LAZY: Purpose = {
  doing: "saving the floating-point registers",
  memManage: "MLSPERR",
  busFault: "LSPERR",
};

/** Saves and restores the registers of the code that an exception interrupts. */
export class StackFrames {
  constructor(
    private readonly state: Int32Array,
    private readonly memory: MemoryPort,
    private readonly guard: MemoryGuard,
    private readonly nvic: Nvic,
  ) {}

  /** The stack pointer moves even if this faults. */
  push(): void {
    const { state } = this;
    const extended = (state[CONTROL]! & Control.FPCA) !== 0;
    const frame = (state[SP]! - (extended ? EXTENDED_FRAME_SIZE : BASIC_FRAME_SIZE)) & ~7;
    if (frame >>> 0 < state[SP_LIMIT]! >>> 0) {
      state[SP] = state[SP_LIMIT]!;
      throw new Fault(
        "STKOF",
        `an exception's frame does not fit above the stack's limit, ${hex(state[SP] >>> 0)}`,
      );
    }
    const words = [
      ...STACKED_REGISTERS.map((register) => state[register]!),
      this.xpsr | (state[SP]! & 4 ? Xpsr.PADDED : 0),
    ];
    if (extended && state[FPCCR]! & Fpccr.LSPEN) this.reserveFloats(frame + BASIC_FRAME_SIZE);
    else if (extended) words.push(...this.floats);
    try {
      this.store(PUSH, frame, words, isPrivileged(state));
    } finally {
      state[SP] = frame;
    }
  }

  /** Restores the registers from the frame at `state[stack]`. Nothing changes if this faults. */
  pop(excReturn: number, stack: number): void {
    const { state } = this;
    const toThread = (excReturn & ExcReturn.THREAD) !== 0;
    const extended = (excReturn & ExcReturn.BASIC_FRAME) === 0;
    const hasFloats = extended && (state[FPCCR]! & Fpccr.LSPACT) === 0;
    const privileged = !toThread || (state[CONTROL]! & Control.nPRIV) === 0;
    const words = this.load(state[stack]!, 8 + (hasFloats ? STACKED_FLOAT_REGISTERS.length : 0), privileged);
    const xpsr = words[7]!;
    if (((xpsr & Xpsr.EXCEPTION) === 0) !== toThread)
      throw new Fault(
        "INVPC",
        `the stacked xPSR, ${hex(xpsr >>> 0)}, is not of the mode that the exception returns to`,
      );

    STACKED_REGISTERS.forEach((register, index) => (state[register] = words[index]!));
    if (hasFloats)
      STACKED_FLOAT_REGISTERS.forEach((register, index) => (state[register] = words[8 + index]!));
    if (extended) state[FPCCR]! &= ~Fpccr.LSPACT;
    state[PC]! &= ~1;
    state[stack]! += frameSize(excReturn, xpsr);
    state[CONTROL] = (state[CONTROL]! & ~Control.FPCA) | (extended ? Control.FPCA : 0);
    this.xpsr = xpsr;
  }

  get isFpuEnabled(): boolean {
    const access = (this.state[CPACR]! >> 20) & 3;
    return access === 3 || (access === 1 && isPrivileged(this.state));
  }

  /** Comes before a floating-point instruction: finishes lazy stacking, and starts a context if there is none. */
  useFpu(): void {
    const { state } = this;
    if (!this.isFpuEnabled) {
      throw new Fault("NOCP", "a floating-point instruction while the FPU is off", {
        fix: "Give access to CP10 and CP11 in CPACR first, as SystemInit() does.",
      });
    }
    if (state[FPCCR]! & Fpccr.LSPACT) {
      this.store(LAZY, state[FPCAR]!, this.floats, (state[FPCCR]! & Fpccr.USER) === 0);
      state[FPCCR]! &= ~Fpccr.LSPACT;
    }
    if (state[FPCCR]! & Fpccr.ASPEN && !(state[CONTROL]! & Control.FPCA)) {
      state[FPSCR] = state[FPDSCR]!;
      state[CONTROL]! |= Control.FPCA;
    }
  }

  private get floats(): number[] {
    return STACKED_FLOAT_REGISTERS.map((register) => this.state[register]!);
  }

  private get xpsr(): number {
    const { state } = this;
    const it = state[ITSTATE]!;
    return (
      readApsr(state) |
      ((it & 3) << 25) |
      ((it >> 2) << 10) |
      (state[ARM_STATE] ? 0 : Xpsr.THUMB) |
      state[IPSR]!
    );
  }

  private set xpsr(value: number) {
    const { state } = this;
    writeFlags(state, value);
    state[GE] = (value >> 16) & 0xf;
    const it = ((value >> 25) & 3) | (((value >> 10) & 0x3f) << 2);
    // With no mask these bits say where to resume a load or store of several registers, which the model restarts.
    state[ITSTATE] = it & 0xf ? it : 0;
    state[ARM_STATE] = value & Xpsr.THUMB ? 0 : 1;
    state[IPSR] = value & Xpsr.EXCEPTION;
  }

  /** Leaves the floating-point registers where they are until the handler first uses one. */
  private reserveFloats(address: number): void {
    const { state, nvic } = this;
    const isReady = (exception: number): boolean => nvic.is(ENABLED, exception) && nvic.canPreempt(exception);
    state[FPCAR] = address;
    state[FPCCR] =
      (state[FPCCR]! & (Fpccr.ASPEN | Fpccr.LSPEN)) |
      Fpccr.LSPACT |
      (isPrivileged(state) ? 0 : Fpccr.USER) |
      (state[IPSR] === 0 ? Fpccr.THREAD : 0) |
      (isReady(Exception.HardFault) ? Fpccr.HFRDY : 0) |
      (isReady(Exception.MemManage) ? Fpccr.MMRDY : 0) |
      (isReady(Exception.BusFault) ? Fpccr.BFRDY : 0);
  }

  private store(purpose: Purpose, base: number, words: readonly number[], privileged: boolean): void {
    try {
      words.forEach((word, index) => {
        const address = (base + 4 * index) | 0;
        if (!privileged) this.guard.checkUnprivileged(address, 4, true);
        this.memory.store32(address, word);
      });
    } catch (error) {
      throw this.faultOf(purpose, error);
    }
  }

  private load(base: number, count: number, privileged: boolean): number[] {
    const words: number[] = [];
    try {
      for (let address = base; words.length < count; address = (address + 4) | 0) {
        if (!privileged) this.guard.checkUnprivileged(address, 4, false);
        words.push(this.memory.load32(address));
      }
    } catch (error) {
      throw this.faultOf(POP, error);
    }
    return words;
  }

  private faultOf({ doing, memManage, busFault }: Purpose, error: unknown): unknown {
    const fault = error instanceof BusFault ? this.guard.faultOf(error) : error;
    if (!(fault instanceof Fault)) return error;
    const cause = FAULT_CAUSES[fault.faultCause][0] === "MemManage" ? memManage : busFault;
    const fix = "Check the stack pointer, and that the stack is large enough.";
    return new Fault(cause, `while ${doing}, ${fault.message}`, { ...fault.details, fix });
  }
}
