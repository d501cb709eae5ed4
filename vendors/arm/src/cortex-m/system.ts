import { configOf, hex, type ModelContext, type ProcessorHost } from "@cache-device/core/model";
import { CCR } from "../cortex-m7/registers.js";
import { ScbModel } from "../cortex-m7/scb-model.js";
import { CortexMMpu, SET_FAULTMASK } from "../mpu/model.js";
import type { CoreConfig } from "./config.js";
import type { Runtime } from "./instructions/runtime.js";
import { CoreRegisters, InertRegisters } from "./registers/core-register.js";
import { debugRegisters } from "./registers/debug.js";
import { nvicRegisters } from "./registers/nvic-registers.js";
import { configurationControl, systemControlRegisters } from "./registers/system-control.js";
import { SysTick } from "./registers/systick.js";
import {
  COUNT,
  EVENT,
  isPrivileged,
  LAST_BARRIER,
  leaveTranslatedCode,
  Sleep,
  SLEEP,
  SP_LIMIT,
} from "./state.js";
import { Exceptions } from "./system/exceptions.js";
import { Exception, Fault } from "./system/faults.js";
import { MemoryGuard, NON_SECURE_TARGET } from "./system/memory-guard.js";
import { Nvic } from "./system/nvic.js";
import { Semihosting } from "./system/semihosting.js";
import { SpecialRegisters } from "./system/special-registers.js";
import { StackFrames } from "./system/stack-frames.js";
import { vectorReader } from "./system/vector-table.js";

const SEMIHOSTING_BREAKPOINT = 0xab;
/** The System Control Space of the security state that never runs. Start-up code sets it up all the same. */
const NON_SECURE_ALIAS = { base: 0xe002_e000, size: 0x1000 };
/** BXNS and BLXNS. */
const TO_NON_SECURE = { mask: ~0xf8, value: 0x4704 };
const COPROCESSOR_SPACE = 0xec00_0000 | 0;

/** All of a Cortex-M but its instructions: it joins the parts, puts their registers on the bus, and serves translated code. */
export class System implements Runtime {
  readonly nvic: Nvic;
  readonly guard: MemoryGuard;
  readonly exceptions: Exceptions;
  readonly readCcr: () => number;
  private readonly core: CoreConfig;
  private readonly sysTick: SysTick;
  private readonly frames: StackFrames;
  private readonly special: SpecialRegisters;
  private readonly semihosting: Semihosting;
  private mpuKnowsOfFaultMask = false;

  constructor(
    private readonly state: Int32Array,
    private readonly context: ModelContext<CoreConfig>,
    host: ProcessorHost,
  ) {
    const core = (this.core = configOf(context.device));
    const scb = core.scb === undefined ? undefined : context.require(core.scb, ScbModel);
    const ownCcr = configurationControl(core);
    this.readCcr = scb ? () => scb.bank.get(CCR) : () => ownCcr.read();
    const nvic = (this.nvic = new Nvic(state, core, context.signals));
    this.guard = new MemoryGuard(
      core,
      host.memory,
      () => context.master("cpu0"),
      context.require("mpu", CortexMMpu),
      this.readCcr,
    );
    this.frames = new StackFrames(state, host.memory, this.guard, nvic);
    this.exceptions = new Exceptions(
      state,
      core,
      host,
      nvic,
      this.frames,
      vectorReader(context, host.memory),
      this.readCcr,
      () => this.updateMpu(),
    );
    this.special = new SpecialRegisters(state, core, nvic);
    this.semihosting = new Semihosting(host, context.clock);
    this.sysTick = new SysTick(context.clock, core.sysTickReference, () => nvic.pend(Exception.SysTick));

    const registers = new CoreRegisters([
      ...(scb ? [] : [ownCcr]),
      ...nvicRegisters(nvic, core),
      ...systemControlRegisters(state, core, nvic, () => this.requestReset()),
      ...this.sysTick.registers,
      ...debugRegisters(context.clock, (byte) => host.print(byte)),
    ]);
    for (const range of registers.ranges) context.mapRegisters(range, registers, 0);
    if (core.armv8) context.mapRegisters(NON_SECURE_ALIAS, new InertRegisters(), 0);
    context.reroute();
  }

  /** The MPU steps aside at a negative priority. It hears of that by an instruction, which a witness can replay. */
  updateMpu(): void {
    if (this.nvic.hasNegativePriority === this.mpuKnowsOfFaultMask) return;
    this.mpuKnowsOfFaultMask = !this.mpuKnowsOfFaultMask;
    this.context.master("cpu0").execute(SET_FAULTMASK, Number(this.mpuKnowsOfFaultMask));
  }

  refuseInstruction(encoding: number, size: number): never {
    const instruction = `the instruction ${hex(encoding >>> 0, 2 * size)}`;
    const { name, armv8, armv81 } = this.core;
    if (armv8 && (encoding & TO_NON_SECURE.mask) === TO_NON_SECURE.value)
      throw new Fault(
        "UNDEFINSTR",
        `${instruction} enters the non-secure state, which the model does not have`,
        {
          fix: "Check an image that runs in one security state.",
        },
      );
    const fix = armv81
      ? "The model has only the instructions of Armv8.0-M, so build with -mcpu=cortex-m33. Check too that this is code."
      : `Check that this is code, and that -mcpu and -mfpu are those of the chip's ${name}.`;
    const isForCoprocessor =
      (encoding & COPROCESSOR_SPACE) === COPROCESSOR_SPACE && ((encoding >> 24) & 3) !== 3;
    const isForFpu = ((encoding >> 9) & 7) === 0b101;
    if (isForCoprocessor && !(isForFpu && this.frames.isFpuEnabled))
      throw new Fault("NOCP", `${instruction} is for a coprocessor that is absent or off`, { fix });
    throw new Fault("UNDEFINSTR", `${instruction} is undefined`, { fix });
  }

  refuseUnaligned(address: number, size: number): never {
    throw new Fault(
      "UNALIGNED",
      `an unaligned access at ${hex(address >>> 0)}, by an instruction that needs a multiple of ${size}`,
      {
        address: address >>> 0,
        fix: "Align the data, or copy it with memcpy() instead of casting its address.",
      },
    );
  }

  overflowStack(pointer: number): never {
    const limit = hex(this.state[SP_LIMIT]! >>> 0);
    throw new Fault(
      "STKOF",
      `the stack pointer would go to ${hex(pointer >>> 0)}, below its limit, ${limit}`,
      {
        fix: "Make the stack larger.",
      },
    );
  }

  checkUnaligned(address: number, size: number): void {
    this.guard.checkUnaligned(address, size);
  }

  checkUnprivileged(address: number, size: number, write: boolean): void {
    this.guard.checkUnprivileged(address, size, write);
  }

  divideByZero(): void {
    if (CCR.fields.DIV_0_TRP.get(this.readCcr()))
      throw new Fault("DIVBYZERO", "a division by zero, which CCR.DIV_0_TRP traps");
  }

  exchange(target: number): number {
    return this.exceptions.exchange(target);
  }

  useFpu(): void {
    this.frames.useFpu();
  }

  readSpecial(register: number): number {
    return this.special.read(register);
  }

  writeSpecial(register: number, mask: number, value: number): void {
    this.special.write(register, mask, value);
    this.updateMpu();
  }

  changeMasks(disable: boolean, primask: boolean, faultmask: boolean): void {
    this.special.changeMasks(disable, primask, faultmask);
    this.updateMpu();
  }

  testTarget(address: number, unprivileged: boolean, nonSecure: boolean): number {
    if (nonSecure) return NON_SECURE_TARGET;
    return this.guard.testTarget(address, isPrivileged(this.state), unprivileged);
  }

  supervisorCall(): void {
    this.exceptions.supervisorCall();
  }

  breakpoint(number: number): void {
    const { state } = this;
    if (number !== SEMIHOSTING_BREAKPOINT)
      throw new Fault("DEBUGEVT", `BKPT ${number} stops the program, as a failed assertion often does`);
    state[0] = this.semihosting.call(state[0]!, state[1]!);
  }

  waitForInterrupt(): void {
    this.sleep(Sleep.UNTIL_INTERRUPT);
  }

  waitForEvent(): void {
    if (this.state[EVENT]) this.state[EVENT] = 0;
    else this.sleep(Sleep.UNTIL_EVENT);
  }

  private sleep(kind: number): void {
    const { state } = this;
    state[SLEEP] = kind;
    // Time passes with no instruction counted, and the store buffer drains.
    state[LAST_BARRIER] = state[COUNT]!;
    leaveTranslatedCode(state);
  }

  private requestReset(): void {
    this.context.warn({
      kind: "unmodelled-register",
      message: "the firmware asks for a system reset, which the model does not have, so the CPU stops",
      fix: "What would run after the reset is not checked. If an error led to it, see the callers.",
    });
    this.sysTick.stop();
    this.sleep(Sleep.LOCKED_UP);
  }
}
