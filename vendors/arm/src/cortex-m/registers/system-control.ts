// The System Control Block, except for the cache and MPU registers, which work without a CPU model too.
import type { CoreConfig } from "../config.js";
import {
  ACTIVE,
  BFAR,
  CFSR,
  CPACR,
  ENABLED,
  FPCAR,
  FPCCR,
  FPDSCR,
  HFSR,
  IPSR,
  leaveTranslatedCode,
  MMFAR,
  PENDING,
  PRIGROUP,
  SCR,
  VTOR,
} from "../state.js";
import { Exception } from "../system/faults.js";
import type { Nvic } from "../system/nvic.js";
import { fixed, stateRegister, stored, type CoreRegister } from "./core-register.js";
import { priorityRegister } from "./nvic-registers.js";

const { NMI, MemManage, BusFault, UsageFault, SVCall, PendSV, SysTick } = Exception;
const DEBUG_MONITOR = 12;
const CONFIGURABLE: readonly number[] = [
  MemManage,
  BusFault,
  UsageFault,
  SVCall,
  DEBUG_MONITOR,
  PendSV,
  SysTick,
];

/** The exceptions that ICSR can make pending, with the bit for that. The bit below it clears all but NMI. */
const ICSR_BITS = [
  [NMI, 31],
  [PendSV, 28],
  [SysTick, 26],
] as const;

/** The bit map, the exception and the bit of each flag of SHCSR. */
const SHCSR_BITS = [
  [ACTIVE, MemManage, 0],
  [ACTIVE, BusFault, 1],
  [ACTIVE, UsageFault, 3],
  [ACTIVE, SVCall, 7],
  [ACTIVE, PendSV, 10],
  [ACTIVE, SysTick, 11],
  [PENDING, UsageFault, 12],
  [PENDING, MemManage, 13],
  [PENDING, BusFault, 14],
  [PENDING, SVCall, 15],
  [ENABLED, MemManage, 16],
  [ENABLED, BusFault, 17],
  [ENABLED, UsageFault, 18],
] as const;

const Aircr = { KEY: 0x05fa, KEY_AS_READ: 0xfa05, SYSRESETREQ: 4 } as const;

/** MVFR0 and MVFR1, by which CMSIS tells the kinds of FPU apart. */
const FPU_FEATURES = {
  none: [0, 0],
  single: [0x1011_0021, 0x1100_0011],
  double: [0x1011_0221, 0x1200_0011],
} as const;

function interruptControl(state: Int32Array, nvic: Nvic): CoreRegister {
  return {
    name: "ICSR",
    address: 0xe000_ed04,
    read() {
      const pending = ICSR_BITS.reduce(
        (bits, [exception, bit]) => bits | (Number(nvic.is(PENDING, exception)) << bit),
        0,
      );
      const hasInterrupt = state
        .subarray(PENDING, ACTIVE)
        .some((bits, word) => (word === 0 ? bits >>> 16 : bits) !== 0);
      const returnsToBase = nvic.activeCount <= 1;
      return (
        pending |
        (Number(hasInterrupt) << 22) |
        (nvic.nextPending << 12) |
        (Number(returnsToBase) << 11) |
        state[IPSR]!
      );
    },
    write(value) {
      for (const [exception, bit] of ICSR_BITS) {
        if ((value >> bit) & 1) nvic.pend(exception);
        else if ((value >> (bit - 1)) & 1 && exception !== NMI) nvic.unpend(exception);
      }
    },
  };
}

function handlerControl(nvic: Nvic): CoreRegister {
  return {
    name: "SHCSR",
    address: 0xe000_ed24,
    read: () =>
      SHCSR_BITS.reduce((bits, [map, exception, bit]) => bits | (Number(nvic.is(map, exception)) << bit), 0),
    write(value, lanes) {
      for (const [map, exception, bit] of SHCSR_BITS)
        if ((lanes >> bit) & 1) nvic.set(map, exception, ((value >> bit) & 1) === 1);
    },
  };
}

function floatingPointRegisters(state: Int32Array, core: CoreConfig): CoreRegister[] {
  const ifPresent = (bits: number): number => (core.fpu === "none" ? 0 : bits);
  return [
    stateRegister("CPACR", 0xe000_ed88, state, CPACR, ifPresent(0x00f0_0000)),
    stateRegister("FPCCR", 0xe000_ef34, state, FPCCR, ifPresent(0xc000_017b)),
    stateRegister("FPCAR", 0xe000_ef38, state, FPCAR, ifPresent(~7)),
    stateRegister("FPDSCR", 0xe000_ef3c, state, FPDSCR, ifPresent(0x07c0_0000)),
    fixed("MVFR0", 0xe000_ef40, FPU_FEATURES[core.fpu][0]),
    fixed("MVFR1", 0xe000_ef44, FPU_FEATURES[core.fpu][1]),
    fixed("MVFR2", 0xe000_ef48, ifPresent(core.fpv5 ? 0x40 : 0)),
  ];
}

/** Start-up code writes these even where it uses one security state. */
const securityRegisters = (): CoreRegister[] => [
  stored("NSACR", 0xe000_ed8c),
  stored("SAU_CTRL", 0xe000_edd0),
  fixed("SAU_TYPE", 0xe000_edd4, 0),
];

/** The CCR of a core that has no caches. */
export const configurationControl = ({ armv8 }: CoreConfig): CoreRegister =>
  stored("CCR", 0xe000_ed14, armv8 ? 0x201 : 0x200, armv8 ? 0x51a : 0x11b);

export function systemControlRegisters(
  state: Int32Array,
  core: CoreConfig,
  nvic: Nvic,
  requestReset: () => void,
): CoreRegister[] {
  const faultStatus = (name: string, address: number, index: number): CoreRegister => ({
    name,
    address,
    read: () => state[index]!,
    write: (value) => (state[index]! &= ~value),
  });
  return [
    fixed("CPUID", 0xe000_ed00, core.cpuid),
    interruptControl(state, nvic),
    stateRegister("VTOR", 0xe000_ed08, state, VTOR, ~0x7f),
    {
      name: "AIRCR",
      address: 0xe000_ed0c,
      read: () => (Aircr.KEY_AS_READ << 16) | (state[PRIGROUP]! << 8),
      write(value) {
        if (value >>> 16 !== Aircr.KEY) return;
        state[PRIGROUP] = (value >> 8) & 7;
        leaveTranslatedCode(state);
        if (value & Aircr.SYSRESETREQ) requestReset();
      },
    },
    stateRegister("SCR", 0xe000_ed10, state, SCR, 0b1_0110),
    ...[1, 2, 3].map((number) =>
      priorityRegister(`SHPR${number}`, 0xe000_ed14 + 4 * number, nvic, 4 * number, (exception) =>
        CONFIGURABLE.includes(exception),
      ),
    ),
    handlerControl(nvic),
    faultStatus("CFSR", 0xe000_ed28, CFSR),
    faultStatus("HFSR", 0xe000_ed2c, HFSR),
    fixed("DFSR", 0xe000_ed30, 0),
    stateRegister("MMFAR", 0xe000_ed34, state, MMFAR),
    stateRegister("BFAR", 0xe000_ed38, state, BFAR),
    fixed("AFSR", 0xe000_ed3c, 0),
    ...floatingPointRegisters(state, core),
    ...(core.armv8 ? securityRegisters() : []),
    ...(core.scb === undefined
      ? [stored("ACTLR", 0xe000_e008)]
      : [stored("ITCMCR", 0xe000_ef90), stored("DTCMCR", 0xe000_ef94)]),
  ];
}
