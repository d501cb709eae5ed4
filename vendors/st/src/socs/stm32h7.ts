import { cortexM7Soc } from "@cache-device/arm";
import type {
  AddressRange,
  DeviceDescription,
  MasterDescription,
  MemoryDescription,
  SocDescription,
} from "@cache-device/core";
import { KiB, MiB } from "@cache-device/core/model";
import { stDevices } from "../devices.js";
import { flashController } from "../flash/model.js";
import { h7Banks, type FlashBank } from "../flash/registers.js";
import { rcc } from "../rcc/provider.js";
import { factoryAreaOf, signatureRows, type SignatureLayout } from "../rcc/signature.js";
import { STM32H7_CLOCKS } from "../rcc/stm32h7.js";
import { describeDevice } from "../support/device.js";
import { MHZ } from "../support/time.js";
import { CORE, DTCM_BASE, FLASH_BASE, FLASH_INTERRUPT, NUCLEO_HSE } from "./common.js";
import { h7MasterDevices } from "./stm32h7-masters.js";
import { H723_PERIPHERALS, H7_PERIPHERALS } from "./stm32h7-peripherals.js";

/** What sets one STM32H7 apart from another. Sizes are in bytes. */
export interface H7Chip {
  /** What DBGMCU.IDCODE reads. */
  readonly idcode: number;
  readonly cpuid: number;
  /** Of each of the two caches. */
  readonly cacheSize: number;
  readonly flash: number;
  readonly axiSram: number;
  /** SRAM1 and those that follow it. */
  readonly ahbSrams: readonly number[];
  readonly sram4: number;
  readonly signature: SignatureLayout;
  /** The banks that the flash controller's model erases. With none, the controller has no model. */
  readonly flashBanks: readonly FlashBank[];
  /** Before the name of each SRAM but the AXI's, where Zephyr numbers them otherwise than ST does. */
  readonly sramPrefix?: string;
  /** Those that the STM32H743 lacks. */
  readonly peripherals?: readonly DeviceDescription[];
}

export const H743: H7Chip = {
  idcode: 0x2003_6450,
  cpuid: 0x411f_c271,
  cacheSize: 16 * KiB,
  flash: 2 * MiB,
  axiSram: 512 * KiB,
  ahbSrams: [128 * KiB, 128 * KiB, 32 * KiB],
  sram4: 64 * KiB,
  signature: {
    uniqueId: 0x1ff1_e800,
    flashSize: 0x1ff1_e880,
    referenceVoltage: 0x1ff1_e860,
    temperatures: [0x1ff1_e820, 0x1ff1_e840],
    resolution: 16,
  },
  flashBanks: h7Banks(2 * MiB),
};
export const H750: H7Chip = { ...H743, flash: 128 * KiB, flashBanks: h7Banks(128 * KiB) };
export const H723: H7Chip = {
  ...H743,
  idcode: 0x1001_6483,
  cpuid: 0x411f_c272,
  cacheSize: 32 * KiB,
  flash: MiB,
  axiSram: 320 * KiB,
  ahbSrams: [16 * KiB, 16 * KiB],
  sram4: 16 * KiB,
  flashBanks: h7Banks(MiB),
  peripherals: H723_PERIPHERALS,
};
export const H7A3: H7Chip = {
  ...H743,
  idcode: 0x1001_6480,
  cpuid: 0x411f_c272,
  axiSram: MiB,
  ahbSrams: [64 * KiB, 64 * KiB],
  sram4: 32 * KiB,
  signature: {
    uniqueId: 0x08ff_f800,
    flashSize: 0x08ff_f80c,
    referenceVoltage: 0x08ff_f810,
    temperatures: [0x08ff_f814, 0x08ff_f818],
    resolution: 16,
  },
  flashBanks: [],
  sramPrefix: "ahb_",
};

const AHB_SRAM_BASE = 0x3000_0000;
const AHB_SRAM_ON_CODE_BUS = 0x1000_0000;

const TCMS: readonly MemoryDescription[] = [
  { name: "itcm", labels: ["itcmram"], kind: "ram", base: 0, size: 64 * KiB },
  { name: "dtcm", labels: ["dtcmram"], kind: "ram", base: DTCM_BASE, size: 128 * KiB },
];
export const H7_TCM: readonly AddressRange[] = TCMS.map(({ base, size }) => ({ base, size }));

function ahbSramsOf({ ahbSrams, sramPrefix = "" }: H7Chip): MemoryDescription[] {
  return ahbSrams.map((size, index) => {
    const offset = ahbSrams.slice(0, index).reduce((sum, earlier) => sum + earlier, 0);
    // Only the chips with three of them are known to have the alias.
    const aliases = ahbSrams.length === 3 ? [AHB_SRAM_ON_CODE_BUS + offset] : [];
    return {
      name: `${sramPrefix}sram${index + 1}`,
      kind: "ram",
      base: AHB_SRAM_BASE + offset,
      size,
      aliases,
    };
  });
}

function engine(name: string, ...memories: readonly (readonly MemoryDescription[])[]): MasterDescription {
  return { name, kind: "dma", path: [], reaches: memories.flat().map((memory) => memory.name) };
}

/** An STM32H7 with an external oscillator of `hse` hertz. */
export function stm32h7(chip: H7Chip, hse: number): SocDescription {
  const core = cortexM7Soc({
    ...CORE,
    interrupts: 163,
    cpuid: chip.cpuid,
    resetFrequency: 64 * MHZ,
    dataCacheSize: chip.cacheSize,
    instructionCacheSize: chip.cacheSize,
    tcm: H7_TCM,
  });
  // The memories of the chip's three power domains.
  const d1: MemoryDescription[] = [
    { name: "flash", labels: ["flash0"], kind: "flash", base: FLASH_BASE, size: chip.flash },
    {
      name: "axi_sram",
      labels: ["sram0", "axi", "ram_d1"],
      kind: "ram",
      base: 0x2400_0000,
      size: chip.axiSram,
    },
  ];
  const d2 = ahbSramsOf(chip);
  const d3: MemoryDescription[] = [
    {
      name: `${chip.sramPrefix ?? ""}sram4`,
      labels: ["ram_d3"],
      kind: "ram",
      base: 0x3800_0000,
      size: chip.sram4,
    },
    { name: "backup_sram", kind: "ram", base: 0x3880_0000, size: 4 * KiB },
  ];
  const identity = [
    { name: "DBGMCU.IDCODE", address: 0x5c00_1000, reset: chip.idcode },
    ...signatureRows(chip.signature, chip.flash),
  ];
  return {
    ...core,
    plugins: [...(core.plugins ?? []), stDevices],
    memories: [...TCMS, ...d1, ...d2, ...d3],
    mainRam: "axi_sram",
    peripheralSpace: [...(core.peripheralSpace ?? []), factoryAreaOf(chip.signature)],
    devices: [
      ...core.devices,
      describeDevice(rcc, "rcc", 0x5802_4400, { tree: STM32H7_CLOCKS, hse, identity }),
      describeDevice(flashController, "flash_controller", 0x5200_2000, {
        start: FLASH_BASE,
        interrupt: FLASH_INTERRUPT,
        banks: chip.flashBanks,
      }),
      ...H7_PERIPHERALS,
      ...h7MasterDevices(H7_TCM),
      ...(chip.peripherals ?? []),
    ],
    masters: [
      ...core.masters.map((master) => (master.kind === "dma" ? engine("dma", d1, d2, d3) : master)),
      engine("bdma", d3),
      engine("mdma", TCMS, d1, d2, d3),
      engine("eth", d1, d2, d3),
      engine("sdmmc1", d1),
      engine("sdmmc2", d1, d2, d3),
    ],
  };
}

/** The STM32H743 with 2 MiB of flash and an external oscillator of 8 MHz. */
export const stm32h743: SocDescription = stm32h7(H743, NUCLEO_HSE);
