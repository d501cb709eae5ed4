// The CPU's state is one array of 32-bit words, which translated code indexes with constants. These are its indexes.

export const SP = 13;
export const LR = 14;
export const PC = 15;

// Each flag is kept in the form that is cheapest to compute.
/** Negative when the N flag is set. */
export const N = 16;
/** Zero when the Z flag is set. */
export const Z = 17;
/** 0 or 1. */
export const C = 18;
/** Negative when the V flag is set. */
export const V = 19;
/** 0 or 1. */
export const Q = 20;
export const GE = 21;
/** Inside a translated block it is set only while an instruction that can fault runs. */
export const ITSTATE = 22;
/** 1 when the Thumb bit is clear, so that the next instruction faults. */
export const ARM_STATE = 23;
export const IPSR = 24;
export const PRIMASK = 25;
export const FAULTMASK = 26;
export const BASEPRI = 27;
export const CONTROL = 28;
/** Whichever of MSP and PSP is not in use. */
export const OTHER_SP = 29;
/** The limits of `SP` and of `OTHER_SP`. They stay 0 before Armv8-M. */
export const SP_LIMIT = 30;
export const OTHER_SP_LIMIT = 31;
/** 1 between a load-exclusive and whatever ends the reservation. */
export const EXCLUSIVE = 32;
export const EXCLUSIVE_ADDRESS = 33;
/** The event register of WFE. */
export const EVENT = 34;
/** One of `Sleep`. */
export const SLEEP = 35;
export const FPSCR = 36;

// Memory-mapped registers that instructions or exceptions depend on.
export const FPCCR = 37;
export const FPCAR = 38;
export const FPDSCR = 39;
export const CPACR = 40;
export const VTOR = 41;
export const SCR = 42;
export const PRIGROUP = 43;
export const CFSR = 44;
export const HFSR = 45;
export const MMFAR = 46;
export const BFAR = 47;

/** Bit maps of 512 bits, by exception number. */
export const ENABLED = 48;
export const PENDING = 64;
export const ACTIVE = 80;

/** S0 to S31. A double-precision register is two of them, low word first. */
export const S0 = 96;
export const ARCHITECTURAL_WORDS = 128;

/** Two double-precision temporaries, for the instructions that chain operations. */
export const FLOAT_TEMPORARIES = [128, 130] as const;
/** The low 32 bits of the number of instructions that have run. */
export const COUNT = 132;
/** Translated code returns at the end of the first block that brings `COUNT` up to this. */
export const DEADLINE = 133;
/** The count at the latest barrier. */
export const LAST_BARRIER = 134;
/** The latest stores, by their count modulo `STORE_LOG_LENGTH`: the address, size, pc and count of each. */
export const STORE_LOG = 136;
export const STORE_LOG_LENGTH = 32;

export const createState = (): Int32Array => new Int32Array(STORE_LOG + 4 * STORE_LOG_LENGTH);

/** Makes translated code return at the end of the block, so that the CPU looks at its interrupts and its mode. */
export function leaveTranslatedCode(state: Int32Array): void {
  state[DEADLINE] = state[COUNT]!;
}

export const Sleep = { AWAKE: 0, UNTIL_INTERRUPT: 1, UNTIL_EVENT: 2, LOCKED_UP: 3 } as const;

export const Control = { nPRIV: 1, SPSEL: 2, FPCA: 4 } as const;

export const isPrivileged = (state: Int32Array): boolean =>
  state[IPSR] !== 0 || (state[CONTROL]! & Control.nPRIV) === 0;

/** Makes PSP or MSP the stack pointer in use. */
export function selectStack(state: Int32Array, process: boolean): void {
  if (process === ((state[CONTROL]! & Control.SPSEL) !== 0)) return;
  const [sp, limit] = [state[SP]!, state[SP_LIMIT]!];
  state[SP] = state[OTHER_SP]!;
  state[SP_LIMIT] = state[OTHER_SP_LIMIT]!;
  state[OTHER_SP] = sp;
  state[OTHER_SP_LIMIT] = limit;
  state[CONTROL]! ^= Control.SPSEL;
}

export function readApsr(state: Int32Array): number {
  return (
    (state[N]! & (1 << 31)) |
    (state[Z] === 0 ? 1 << 30 : 0) |
    (state[C]! << 29) |
    ((state[V]! >>> 31) << 28) |
    (state[Q]! << 27) |
    (state[GE]! << 16)
  );
}

/** Sets N, Z, C, V and Q from their places in APSR. */
export function writeFlags(state: Int32Array, apsr: number): void {
  state[N] = apsr & (1 << 31);
  state[Z] = ~apsr & (1 << 30);
  state[C] = (apsr >>> 29) & 1;
  state[V] = (apsr << 3) & (1 << 31);
  state[Q] = (apsr >>> 27) & 1;
}
