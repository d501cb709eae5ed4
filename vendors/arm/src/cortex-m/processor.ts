import { BusFault, type AddressRange } from "@cache-device/core";
import { configOf, hex } from "@cache-device/core/model";
import type {
  Architecture,
  BootVector,
  BufferedStore,
  FrameRegisters,
  InterruptedFrame,
  MemoryPort,
  ModelContext,
  Processor,
  ProcessorHost,
  RunOutcome,
} from "@cache-device/core/model";
import { CCR } from "../cortex-m7/registers.js";
import type { CoreConfig } from "./config.js";
import { architectureOf, findVectorTable, unwindException } from "./debugger.js";
import { FloatUnit } from "./float/unit.js";
import { instructionSize } from "./instructions/decode.js";
import {
  ARCHITECTURAL_WORDS,
  ARM_STATE,
  Control,
  CONTROL,
  COUNT,
  createState,
  DEADLINE,
  EVENT,
  FPCCR,
  isPrivileged,
  ITSTATE,
  leaveTranslatedCode,
  LR,
  OTHER_SP,
  PC,
  readApsr,
  Sleep,
  SLEEP,
  SP,
  VTOR,
  writeFlags,
} from "./state.js";
import { System } from "./system.js";
import { Fault } from "./system/faults.js";
import { peekWord } from "./system/peek.js";
import { Fpccr } from "./system/stack-frames.js";
import { bufferedStores } from "./system/store-buffer.js";
import { BlockCache } from "./translator/block-cache.js";
import { advanceIt } from "./translator/translate.js";

/** Translated code counts in 32 bits. */
const MAX_CYCLES_PER_RUN = 2 ** 30;
/** V8 makes much worse code for a loop that it has to optimise while it runs, so translated loops return this often. */
const MAX_CYCLES_PER_CALL = 2000;

/** A Cortex-M that runs firmware, by translating it to JavaScript. */
export class CortexM implements Processor {
  readonly architecture: Architecture;
  private readonly core: CoreConfig;
  private readonly memory: MemoryPort;
  private readonly state = createState();
  private readonly system: System;
  private readonly breakpoints = new Set<number>();
  private readonly privilegedCode: BlockCache;
  private readonly unprivilegedCode: BlockCache;
  /** The instructions that had run when the latest run began. */
  private earlierCycles = 0;
  private yielded = false;

  constructor(context: ModelContext<CoreConfig>, host: ProcessorHost) {
    const { state } = this;
    const { memory } = host;
    const core = (this.core = configOf(context.device));
    const system = (this.system = new System(state, context, host));
    const [single, double] = [new FloatUnit(state, false), new FloatUnit(state, true)];
    const codeOf = (unprivileged: boolean): BlockCache =>
      new BlockCache(
        { core, unprivileged },
        { state, memory, runtime: system, single, double },
        {
          peek: (address) => system.guard.peekCode(address, unprivileged),
          fetch: (address, size) => system.guard.fetch(address, size, unprivileged),
        },
        this.breakpoints,
      );
    this.architecture = architectureOf(core);
    this.memory = memory;
    this.privilegedCode = codeOf(false);
    this.unprivilegedCode = codeOf(true);
  }

  get pc(): number {
    return this.state[PC]! >>> 0;
  }

  get cycles(): number {
    return this.earlierCycles + ((this.state[COUNT]! - this.earlierCycles) | 0);
  }

  findVectorTable(loaded: readonly AddressRange[], entry: number): number | undefined {
    return findVectorTable(this.memory, this.core.resetVectorTable, loaded, entry);
  }

  reset({ vectorTable = this.core.resetVectorTable, entry, stackPointer }: BootVector): void {
    const { state, memory } = this;
    const start = entry === undefined ? (peekWord(memory, vectorTable + 4) ?? 0) : entry | 1;
    state.fill(0);
    this.earlierCycles = 0;
    writeFlags(state, 0);
    state[VTOR] = vectorTable;
    state[SP] = (stackPointer ?? peekWord(memory, vectorTable) ?? 0) & ~3;
    state[LR] = -1;
    state[FPCCR] = this.core.fpu === "none" ? 0 : Fpccr.ASPEN | Fpccr.LSPEN;
    this.system.nvic.reset();
    this.system.updateMpu();
    this.jump(start);
    this.refetch();
  }

  run(cycles: number): RunOutcome {
    const { state } = this;
    this.earlierCycles = this.cycles;
    const end = (state[COUNT]! + Math.min(Math.ceil(cycles), MAX_CYCLES_PER_RUN)) | 0;
    this.yielded = false;
    do {
      if (!this.wake()) return "sleeping";
      if (this.system.exceptions.takePending()) continue;
      state[DEADLINE] = state[COUNT]! + Math.min((end - state[COUNT]!) | 0, MAX_CYCLES_PER_CALL);
      if (!this.execute(false)) return "breakpoint";
    } while (!this.hasYielded() && ((state[COUNT]! - end) | 0) < 0);
    return "ran";
  }

  step(): RunOutcome {
    if (!this.wake()) return "sleeping";
    if (!this.system.exceptions.takePending()) this.execute(true);
    return "ran";
  }

  yield(): void {
    this.yielded = true;
    leaveTranslatedCode(this.state);
  }

  refetch(range?: AddressRange): void {
    this.privilegedCode.refetch(range);
    this.unprivilegedCode.refetch(range);
    leaveTranslatedCode(this.state);
  }

  setBreakpoint(address: number, set: boolean): void {
    if (!set) return void this.breakpoints.delete(address | 0);
    this.breakpoints.add(address | 0);
    this.privilegedCode.forget(address);
    this.unprivilegedCode.forget(address);
    leaveTranslatedCode(this.state);
  }

  registers(): number[] {
    const registers: number[] = [];
    for (let number = 0; number <= PC; number++) registers.push(this.state[number]! >>> 0);
    return registers;
  }

  setRegister(number: number, value: number): void {
    if (!(number >= 0 && number <= PC)) throw new RangeError(`a Cortex-M has no core register ${number}`);
    this.state[number] = value & (number === PC ? ~1 : number === SP ? ~3 : -1);
  }

  jump(target: number): void {
    this.state[ITSTATE] = 0;
    this.system.exchange(target | 0);
  }

  save(saved: Int32Array = new Int32Array(ARCHITECTURAL_WORDS)): Int32Array {
    for (let index = 0; index < ARCHITECTURAL_WORDS; index++) saved[index] = this.state[index]!;
    writeFlags(saved, readApsr(saved));
    return saved;
  }

  restore(saved: Int32Array): void {
    this.state.set(saved);
    this.system.updateMpu();
  }

  unwindException(returnAddress: number, registers: FrameRegisters): InterruptedFrame | undefined {
    const { state } = this;
    const processStack = state[state[CONTROL]! & Control.SPSEL ? SP : OTHER_SP]! >>> 0;
    return unwindException(this.memory, processStack, returnAddress, registers);
  }

  bufferedStores(): readonly BufferedStore[] {
    return bufferedStores(this.state, this.system.guard);
  }

  private hasYielded(): boolean {
    return this.yielded;
  }

  /** Ends sleep if anything calls for that, and gives whether the CPU is awake. */
  private wake(): boolean {
    const { state } = this;
    const { nvic } = this.system;
    const sleep = state[SLEEP];
    if (sleep === Sleep.AWAKE) return true;
    if (sleep === Sleep.LOCKED_UP) return false;
    if (sleep === Sleep.UNTIL_EVENT && state[EVENT]) state[EVENT] = 0;
    else if (!nvic.canPreempt(nvic.nextPending, sleep === Sleep.UNTIL_INTERRUPT)) return false;
    state[SLEEP] = Sleep.AWAKE;
    return true;
  }

  /** Runs one instruction, or up to the deadline. Gives false at a breakpoint. */
  private execute(once: boolean): boolean {
    const { state } = this;
    const code = isPrivileged(state) ? this.privilegedCode : this.unprivilegedCode;
    try {
      if (state[ARM_STATE]) throw this.armStateFault();
      if (!once && state[ITSTATE] === 0) return code.run();
      if (!once && this.breakpoints.has(state[PC]!)) return false;
      code.step();
    } catch (error) {
      const fault = error instanceof BusFault ? this.system.guard.faultOf(error) : error;
      if (!(fault instanceof Fault)) throw error;
      if (this.ignores(fault)) this.skipInstruction(fault);
      else this.system.exceptions.raise(fault);
    }
    return true;
  }

  private armStateFault(): Fault {
    // A fault of the fetch comes first.
    this.system.guard.fetch(this.state[PC]!, 2, !isPrivileged(this.state));
    return new Fault("INVSTATE", `a jump to ${hex(this.pc)} without the Thumb bit`, {
      fix: "Check the function pointer, vector or return address: it may be null, or overwritten.",
    });
  }

  /** This is how firmware probes for memory that may be absent. */
  private ignores({ faultCause }: Fault): boolean {
    const { nvic, readCcr } = this.system;
    return (
      faultCause === "PRECISERR" && nvic.hasNegativePriority && CCR.fields.BFHFNMIGN.get(readCcr()) === 1
    );
  }

  private skipInstruction(fault: Fault): void {
    const { state } = this;
    this.system.exceptions.record(fault);
    state[PC]! += instructionSize(this.memory.peekCode(state[PC]!) ?? 0);
    state[ITSTATE] = advanceIt(state[ITSTATE]!);
    state[COUNT]!++;
  }
}
