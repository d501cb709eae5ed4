import { ConfigurationError, type AddressRange } from "@cache-device/core";

/** What a chip's maker chooses about its Cortex-M. Only `mpuRegions` matters unless a firmware image runs. */
export interface CortexMOptions {
  /** The NVIC's external lines; 240 by default. */
  readonly interrupts?: number;
  /** From 3 to 8; 4 by default. */
  readonly priorityBits?: number;
  /** By default 16 on a Cortex-M7, and 8 on a Cortex-M4 or M33. */
  readonly mpuRegions?: number;
  /** By default `double` on a Cortex-M7, and `single` on a Cortex-M4 or M33. */
  readonly fpu?: "none" | "single" | "double";
  /** The value of the CPUID register, which holds the core's revision. */
  readonly cpuid?: number;
  /** In hertz, until the chip's clock model sets another. */
  readonly resetFrequency?: number;
  /** The value of VTOR at reset; 0 by default. */
  readonly resetVectorTable?: number;
  /** What SysTick counts when it is not set to the CPU's clock: a fraction of that clock, or a frequency in hertz. */
  readonly sysTickReference?: { readonly divider: number } | { readonly frequency: number };
}

/** What sets one kind of core apart. */
interface CoreKind {
  readonly armv8: boolean;
  /** It also has the instructions of Armv8.1-M, which the model lacks. */
  readonly armv81?: boolean;
  /** The floating-point unit is FPv5, which adds rounding, selection, minimum and maximum to FPv4. */
  readonly fpv5: boolean;
  /** An unaligned access to Device memory faults. The Cortex-M4 splits it into aligned ones. */
  readonly alignsDeviceAccesses: boolean;
  /** Stores to Normal memory wait in a buffer that a store to Device memory can overtake. */
  readonly reordersStores: boolean;
  readonly cpuid: number;
  readonly mpuRegions: number;
  readonly fpu: NonNullable<CortexMOptions["fpu"]>;
}

const M7: CoreKind = {
  armv8: false,
  fpv5: true,
  alignsDeviceAccesses: true,
  reordersStores: true,
  cpuid: 0x411f_c271,
  mpuRegions: 16,
  fpu: "double",
};
const SMALL = { ...M7, reordersStores: false, mpuRegions: 8, fpu: "single" } as const;

const CORES = {
  "Cortex-M4": { ...SMALL, fpv5: false, alignsDeviceAccesses: false, cpuid: 0x410f_c241 },
  "Cortex-M7": M7,
  "Cortex-M33": { ...SMALL, armv8: true, cpuid: 0x410f_d213 },
  "Cortex-M55": { ...M7, armv8: true, armv81: true, cpuid: 0x410f_d220 },
  "Cortex-M85": { ...M7, armv8: true, armv81: true, cpuid: 0x410f_d230 },
} satisfies Record<string, CoreKind>;

export type CoreName = keyof typeof CORES;

/** Settings of an `arm,cortex-m` device. */
export type CoreConfig = CoreKind &
  Required<Omit<CortexMOptions, "resetFrequency">> &
  Pick<CortexMOptions, "resetFrequency"> & {
    readonly name: CoreName;
    /** Tightly coupled memory, which is always Normal memory and has no store buffer before it. */
    readonly tcm: readonly AddressRange[];
    /** The device that has the cache registers and CCR, if the core has caches. */
    readonly scb: string | undefined;
  };

export const MAX_INTERRUPTS = 480;

export function configureCore(
  name: CoreName,
  options: CortexMOptions,
  tcm: readonly AddressRange[] = [],
  scb?: string,
): CoreConfig {
  const kind: CoreKind = CORES[name];
  const {
    interrupts = 240,
    priorityBits = 4,
    mpuRegions = kind.mpuRegions,
    fpu = kind.fpu,
    cpuid = kind.cpuid,
    resetFrequency,
    resetVectorTable = 0,
    sysTickReference = { divider: 1 },
  } = options;
  const check = (option: string, value: number, least: number, greatest: number): void => {
    if (Number.isInteger(value) && value >= least && value <= greatest) return;
    throw new ConfigurationError(`a ${name}'s ${option} must be from ${least} to ${greatest}, not ${value}`);
  };
  check("interrupts", interrupts, 1, MAX_INTERRUPTS);
  check("priorityBits", priorityBits, 3, 8);
  check("mpuRegions", mpuRegions, 4, 16);
  const chosen = { interrupts, priorityBits, mpuRegions, fpu, cpuid, resetVectorTable, sysTickReference };
  return { ...kind, ...chosen, resetFrequency, name, tcm, scb };
}
