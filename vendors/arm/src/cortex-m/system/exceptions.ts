import { hex, type ProcessorHost } from "@cache-device/core/model";
import { CCR } from "../../cortex-m7/registers.js";
import type { CoreConfig } from "../config.js";
import {
  ACTIVE,
  ARM_STATE,
  BFAR,
  CFSR,
  Control,
  CONTROL,
  ENABLED,
  EVENT,
  EXCLUSIVE,
  FAULTMASK,
  HFSR,
  IPSR,
  ITSTATE,
  leaveTranslatedCode,
  LR,
  MMFAR,
  OTHER_SP,
  PC,
  SCR,
  selectStack,
  Sleep,
  SLEEP,
  SP,
  VTOR,
} from "../state.js";
import { Exception, Fault, FAULT_CAUSES } from "./faults.js";
import { Scr, type Nvic } from "./nvic.js";
import { ExcReturn, type StackFrames } from "./stack-frames.js";
import type { VectorReader } from "./vector-table.js";

/** The registers that keep the address of a fault, and their bits in CFSR that say so. */
const FAULT_ADDRESSES = { DACCVIOL: [MMFAR, 1 << 7], PRECISERR: [BFAR, 1 << 15] } as const;
const RETURN_TO_HANDLER = 0xffff_ffe1 | 0;

/** Exception entry and return, and the escalation of faults. */
export class Exceptions {
  constructor(
    private readonly state: Int32Array,
    private readonly core: CoreConfig,
    private readonly host: ProcessorHost,
    private readonly nvic: Nvic,
    private readonly frames: StackFrames,
    private readonly readVector: VectorReader,
    private readonly readCcr: () => number,
    /** Called when the priority may have become negative or stopped being so, which the MPU must hear of at once. */
    private readonly priorityChanged: () => void,
  ) {}

  /** Enters the handler of the most urgent pending exception, if that can preempt. */
  takePending(): boolean {
    const { state, nvic } = this;
    if (!nvic.canPreempt(nvic.nextPending)) return false;
    const control = state[CONTROL]!;
    const excReturn =
      RETURN_TO_HANDLER |
      (control & Control.FPCA ? 0 : ExcReturn.BASIC_FRAME) |
      (state[IPSR] === 0 ? ExcReturn.THREAD : 0) |
      (control & Control.SPSEL ? ExcReturn.PROCESS_STACK : 0);
    this.host.interrupted();
    try {
      this.frames.push();
    } catch (error) {
      this.raiseIfFault(error);
    }
    this.enter(excReturn);
    return true;
  }

  /** Goes on as BX does, and gives the new PC. */
  exchange(target: number): number {
    const { state } = this;
    leaveTranslatedCode(state);
    if (state[IPSR] !== 0 && target >> 24 === -1) {
      this.leave(target);
    } else {
      state[ARM_STATE] = ~target & 1;
      state[PC] = target & ~1;
    }
    return state[PC]!;
  }

  /** Records a fault in the status registers. */
  record({ faultCause, details }: Fault): void {
    const { state } = this;
    const [name, bit] = FAULT_CAUSES[faultCause];
    state[name === "HardFault" ? HFSR : CFSR]! |= 1 << bit;
    if (faultCause !== "DACCVIOL" && faultCause !== "PRECISERR") return;
    const [register, valid] = FAULT_ADDRESSES[faultCause];
    state[register] = details.address ?? 0;
    state[CFSR]! |= valid;
  }

  /** Makes a fault's exception pending, or HardFault if that one cannot be taken, and tells the host. */
  raise(fault: Fault): void {
    const { state, nvic } = this;
    this.record(fault);
    const [name] = FAULT_CAUSES[fault.faultCause];
    let exception: number = Exception[name];
    let outcome = "";
    if (!nvic.canPreempt(Exception.HardFault)) {
      state[SLEEP] = Sleep.LOCKED_UP;
      outcome = " and locks up";
    } else if (!nvic.is(ENABLED, exception) || !nvic.canPreempt(exception)) {
      state[HFSR]! |= 1 << FAULT_CAUSES.FORCED[1];
      exception = Exception.HardFault;
      outcome = ", escalated to HardFault";
    }
    if (state[SLEEP] !== Sleep.LOCKED_UP) nvic.pend(exception);
    leaveTranslatedCode(state);
    const message = `the CPU takes a ${name} (${fault.faultCause})${outcome}: ${fault.message}`;
    this.host.fault({ ...fault.details, message });
  }

  supervisorCall(): void {
    if (this.nvic.canPreempt(Exception.SVCall)) return this.nvic.pend(Exception.SVCall);
    this.raise(
      new Fault("FORCED", "SVC runs where its exception cannot preempt", {
        fix: "Do not use SVC with interrupts masked, or in a handler whose priority is as high as SVCall's.",
      }),
    );
  }

  private raiseIfFault(error: unknown): void {
    if (!(error instanceof Fault)) throw error;
    this.raise(error);
  }

  /** Goes to the handler of the most urgent pending exception. The frame is on the stack already. */
  private enter(excReturn: number): void {
    const { state, nvic } = this;
    if (state[SLEEP] === Sleep.LOCKED_UP) return;
    const exception = nvic.nextPending;
    const address = (state[VTOR]! + 4 * exception) | 0;
    const vector = this.readVector(address);
    if (vector === undefined) {
      if (exception <= Exception.HardFault) nvic.activate(exception);
      this.raise(
        new Fault(
          "VECTTBL",
          `no memory is at ${hex(address >>> 0)}, where VTOR puts the vector of exception ${exception}`,
        ),
      );
      return this.enter(excReturn);
    }
    nvic.activate(exception);
    selectStack(state, false);
    state[CONTROL]! &= ~Control.FPCA;
    state[IPSR] = exception;
    state[LR] = excReturn;
    state[PC] = vector & ~1;
    state[ARM_STATE] = ~vector & 1;
    state[ITSTATE] = state[EXCLUSIVE] = 0;
    state[EVENT] = 1;
    state[SLEEP] = Sleep.AWAKE;
    this.priorityChanged();
  }

  private leave(excReturn: number): void {
    const { state, nvic } = this;
    const exception = state[IPSR]!;
    const problem = this.whyInvalid(excReturn, exception);
    if (exception !== Exception.NMI) state[FAULTMASK] = 0;
    nvic.deactivate(exception);
    this.priorityChanged();
    try {
      if (problem) throw new Fault("INVPC", `the exception return ${hex(excReturn >>> 0)} ${problem}`);
      if (!nvic.canPreempt(nvic.nextPending)) return this.resume(excReturn);
      this.host.interrupted();
    } catch (error) {
      this.raiseIfFault(error);
    }
    // Tail-chaining: the next handler takes over the frame.
    this.enter(excReturn);
  }

  private resume(excReturn: number): void {
    const { state } = this;
    const process = (excReturn & ExcReturn.PROCESS_STACK) !== 0;
    this.frames.pop(excReturn, process ? OTHER_SP : SP);
    selectStack(state, process);
    state[EXCLUSIVE] = 0;
    state[EVENT] = 1;
    if (state[IPSR] === 0 && state[SCR]! & Scr.SLEEPONEXIT) state[SLEEP] = Sleep.UNTIL_INTERRUPT;
  }

  private whyInvalid(excReturn: number, exception: number): string | undefined {
    const { nvic, core } = this;
    const toThread = (excReturn & ExcReturn.THREAD) !== 0;
    // Armv8-M uses bit 0 for the security state.
    const isReserved = (excReturn & 2) !== 0 || (!core.armv8 && (excReturn & 1) === 0);
    if (isReserved || (!toThread && excReturn & ExcReturn.PROCESS_STACK)) return "is a reserved value";
    if (!nvic.is(ACTIVE, exception)) return `is from exception ${exception}, which is not active`;
    if (toThread && nvic.activeCount > 1 && !core.armv8 && !CCR.fields.NONBASETHRDENA.get(this.readCcr()))
      return "goes to thread mode while other exceptions are active";
    return undefined;
  }
}
