import type { ProcessorFault } from "@cache-device/core/model";

export const Exception = {
  NMI: 2,
  HardFault: 3,
  MemManage: 4,
  BusFault: 5,
  UsageFault: 6,
  SVCall: 11,
  PendSV: 14,
  SysTick: 15,
  FIRST_INTERRUPT: 16,
} as const;

/** For each cause of a fault, its exception and its bit: in HFSR for a HardFault, and otherwise in CFSR. */
export const FAULT_CAUSES = {
  IACCVIOL: ["MemManage", 0],
  DACCVIOL: ["MemManage", 1],
  MUNSTKERR: ["MemManage", 3],
  MSTKERR: ["MemManage", 4],
  MLSPERR: ["MemManage", 5],
  IBUSERR: ["BusFault", 8],
  PRECISERR: ["BusFault", 9],
  UNSTKERR: ["BusFault", 11],
  STKERR: ["BusFault", 12],
  LSPERR: ["BusFault", 13],
  UNDEFINSTR: ["UsageFault", 16],
  INVSTATE: ["UsageFault", 17],
  INVPC: ["UsageFault", 18],
  NOCP: ["UsageFault", 19],
  STKOF: ["UsageFault", 20],
  UNALIGNED: ["UsageFault", 24],
  DIVBYZERO: ["UsageFault", 25],
  VECTTBL: ["HardFault", 1],
  FORCED: ["HardFault", 30],
  DEBUGEVT: ["HardFault", 31],
} as const satisfies Record<string, readonly [keyof typeof Exception, number]>;

export type FaultCause = keyof typeof FAULT_CAUSES;

/** Abandons the instruction that is running. */
export class Fault extends Error {
  constructor(
    readonly faultCause: FaultCause,
    message: string,
    readonly details: Omit<ProcessorFault, "message"> = {},
  ) {
    super(message);
  }
}
