import type { CoreConfig } from "../config.js";
import {
  ACTIVE,
  BASEPRI,
  Control,
  CONTROL,
  FAULTMASK,
  GE,
  IPSR,
  isPrivileged,
  leaveTranslatedCode,
  OTHER_SP,
  OTHER_SP_LIMIT,
  PRIMASK,
  readApsr,
  selectStack,
  SP,
  SP_LIMIT,
  writeFlags,
} from "../state.js";
import { Exception } from "./faults.js";
import type { Nvic } from "./nvic.js";

/** The numbers that MRS and MSR use. Those below `MSP` are views of xPSR. */
const Special = {
  MSP: 8,
  PSP: 9,
  MSPLIM: 10,
  PSPLIM: 11,
  PRIMASK: 16,
  BASEPRI: 17,
  BASEPRI_MAX: 18,
  FAULTMASK: 19,
  CONTROL: 20,
} as const;
const View = { WITH_IPSR: 1, WITHOUT_APSR: 4 } as const;
const Mask = { GE: 1, FLAGS: 2 } as const;

/** The registers that MRS, MSR and CPS reach. One that the core lacks reads as 0 and ignores writes. */
export class SpecialRegisters {
  constructor(
    private readonly state: Int32Array,
    private readonly core: CoreConfig,
    private readonly nvic: Nvic,
  ) {}

  read(register: number): number {
    const { state } = this;
    if (register < Special.MSP)
      return (
        (register & View.WITH_IPSR ? state[IPSR]! : 0) | (register & View.WITHOUT_APSR ? 0 : readApsr(state))
      );
    if (register === Special.CONTROL) return state[CONTROL]!;
    const index = this.indexOf(register);
    return index !== undefined && isPrivileged(state) ? state[index]! : 0;
  }

  write(register: number, mask: number, value: number): void {
    const { state } = this;
    if (register < Special.MSP) {
      if (register & View.WITHOUT_APSR) return;
      if (mask & Mask.FLAGS) writeFlags(state, value);
      if (mask & Mask.GE) state[GE] = (value >> 16) & 0xf;
      return;
    }
    if (!isPrivileged(state)) return;
    leaveTranslatedCode(state);
    if (register === Special.CONTROL) return this.writeControl(value);
    const index = this.indexOf(register);
    if (index !== undefined) state[index] = this.valueAfterWrite(register, value, state[index]!);
  }

  changeMasks(disable: boolean, primask: boolean, faultmask: boolean): void {
    if (primask) this.write(Special.PRIMASK, 0, Number(disable));
    if (faultmask) this.write(Special.FAULTMASK, 0, Number(disable));
  }

  private indexOf(register: number): number | undefined {
    const isInUse = (register & 1) === (this.state[CONTROL]! & Control.SPSEL) >> 1;
    switch (register) {
      case Special.MSP:
      case Special.PSP:
        return isInUse ? SP : OTHER_SP;
      case Special.MSPLIM:
      case Special.PSPLIM:
        if (!this.core.armv8) return undefined;
        return isInUse ? SP_LIMIT : OTHER_SP_LIMIT;
      case Special.PRIMASK:
        return PRIMASK;
      case Special.BASEPRI:
      case Special.BASEPRI_MAX:
        return BASEPRI;
      case Special.FAULTMASK:
        return FAULTMASK;
      default:
        return undefined;
    }
  }

  private valueAfterWrite(register: number, value: number, previous: number): number {
    const { nvic } = this;
    const priority = value & nvic.priorityMask;
    switch (register) {
      case Special.MSP:
      case Special.PSP:
        return value & ~3;
      case Special.MSPLIM:
      case Special.PSPLIM:
        return value & ~7;
      case Special.BASEPRI:
        return priority;
      case Special.BASEPRI_MAX:
        return priority !== 0 && (previous === 0 || priority < previous) ? priority : previous;
      case Special.FAULTMASK:
        // The handlers of HardFault and NMI can clear it but not set it.
        return nvic.is(ACTIVE, Exception.HardFault) || nvic.is(ACTIVE, Exception.NMI)
          ? value & previous
          : value & 1;
      default:
        return value & 1;
    }
  }

  private writeControl(value: number): void {
    const { state } = this;
    if (state[IPSR] === 0) selectStack(state, (value & Control.SPSEL) !== 0);
    const writable = Control.nPRIV | (this.core.fpu === "none" ? 0 : Control.FPCA);
    state[CONTROL] = (state[CONTROL]! & ~writable) | (value & writable);
  }
}
