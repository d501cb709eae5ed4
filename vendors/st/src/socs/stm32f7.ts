import { cortexM7Soc } from "@cache-device/arm";
import type { AddressRange, MemoryDescription, SocDescription } from "@cache-device/core";
import { KiB, MiB } from "@cache-device/core/model";
import { stDevices } from "../devices.js";
import { flashController } from "../flash/model.js";
import { f7Banks } from "../flash/registers.js";
import { rcc } from "../rcc/provider.js";
import { factoryAreaOf, signatureRows, type SignatureLayout } from "../rcc/signature.js";
import { STM32F7_CLOCKS } from "../rcc/stm32f7.js";
import { describeDevice } from "../support/device.js";
import { MHZ } from "../support/time.js";
import { CORE, DTCM_BASE, FLASH_BASE, FLASH_INTERRUPT, NUCLEO_HSE } from "./common.js";
import { F7_PERIPHERALS } from "./stm32f7-peripherals.js";

/** What sets one STM32F7 apart from another. Sizes are in bytes. */
export interface F7Chip {
  /** What DBGMCU.IDCODE reads. */
  readonly idcode: number;
  readonly cpuid: number;
  readonly fpu: "single" | "double";
  /** Of each of the two caches. */
  readonly cacheSize: number;
  readonly flash: number;
  readonly dtcm: number;
  readonly sram1: number;
}

export const F746: F7Chip = {
  idcode: 0x1001_6449,
  cpuid: 0x410f_c271,
  fpu: "single",
  cacheSize: 4 * KiB,
  flash: MiB,
  dtcm: 64 * KiB,
  sram1: 240 * KiB,
};
export const F767: F7Chip = {
  idcode: 0x1001_6451,
  cpuid: 0x411f_c270,
  fpu: "double",
  cacheSize: 16 * KiB,
  flash: 2 * MiB,
  dtcm: 128 * KiB,
  sram1: 368 * KiB,
};

const ITCM = { base: 0, size: 16 * KiB };
const FLASH_ON_ITCM = 0x0020_0000;
const BACKUP_SRAM = { base: 0x4002_4000, size: 4 * KiB };
/** The registers of the FMC and of QUADSPI lie apart from the other peripherals. */
const MEMORY_CONTROLLERS = { base: 0xa000_0000, size: 0x2000 };
const SMALLEST_SECTOR = 32 * KiB;
const SIGNATURE: SignatureLayout = {
  uniqueId: 0x1ff0_f420,
  flashSize: 0x1ff0_f442,
  referenceVoltage: 0x1ff0_f44a,
  temperatures: [0x1ff0_f44c, 0x1ff0_f44e],
  resolution: 12,
};

/** What the core reaches by other ports than the one with the caches. */
export function uncachedRangesOf(chip: F7Chip): AddressRange[] {
  return [ITCM, { base: FLASH_ON_ITCM, size: chip.flash }, { base: DTCM_BASE, size: chip.dtcm }, BACKUP_SRAM];
}

/** An STM32F7 with an external oscillator of `hse` hertz. */
export function stm32f7(chip: F7Chip, hse: number): SocDescription {
  const { cpuid, fpu, cacheSize, flash, dtcm, sram1 } = chip;
  const core = cortexM7Soc({
    ...CORE,
    interrupts: 110,
    mpuRegions: 8,
    cpuid,
    fpu,
    resetFrequency: 16 * MHZ,
    dataCacheSize: cacheSize,
    instructionCacheSize: cacheSize,
    tcm: uncachedRangesOf(chip),
  });
  // The core has a port for other masters, which leads to its DTCM but not to its ITCM.
  const shared: MemoryDescription[] = [
    {
      name: "flash",
      labels: ["flash0"],
      kind: "flash",
      base: FLASH_BASE,
      size: flash,
      aliases: [FLASH_ON_ITCM],
    },
    { name: "dtcm", kind: "ram", base: DTCM_BASE, size: dtcm },
    { name: "sram1", labels: ["sram0", "sram"], kind: "ram", base: DTCM_BASE + dtcm, size: sram1 },
    { name: "sram2", kind: "ram", base: DTCM_BASE + dtcm + sram1, size: 16 * KiB },
    { name: "backup_sram", kind: "ram", ...BACKUP_SRAM },
  ];
  const identity = [
    { name: "DBGMCU.IDCODE", address: 0xe004_2000, reset: chip.idcode },
    ...signatureRows(SIGNATURE, flash),
  ];
  return {
    ...core,
    plugins: [...(core.plugins ?? []), stDevices],
    memories: [{ name: "itcm", kind: "ram", ...ITCM }, ...shared],
    mainRam: "sram1",
    peripheralSpace: [...(core.peripheralSpace ?? []), MEMORY_CONTROLLERS, factoryAreaOf(SIGNATURE)],
    devices: [
      ...core.devices,
      describeDevice(rcc, "rcc", 0x4002_3800, { tree: STM32F7_CLOCKS, hse, identity }),
      describeDevice(flashController, "flash_controller", 0x4002_3c00, {
        start: FLASH_BASE,
        interrupt: FLASH_INTERRUPT,
        banks: f7Banks(flash, SMALLEST_SECTOR),
      }),
      ...F7_PERIPHERALS,
    ],
    masters: core.masters.map((master) =>
      master.kind === "dma" ? { ...master, reaches: shared.map(({ name }) => name) } : master,
    ),
  };
}

/** The STM32F746 with 1 MiB of flash and an external oscillator of 8 MHz. */
export const stm32f746: SocDescription = stm32f7(F746, NUCLEO_HSE);

/** The STM32F767 with 2 MiB of flash and an external oscillator of 8 MHz. */
export const stm32f767: SocDescription = stm32f7(F767, NUCLEO_HSE);
