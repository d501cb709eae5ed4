import { cortexM7Soc } from "@cache-device/arm";
import type { DeviceDescription, SocDescription } from "@cache-device/core";
import { KiB, MiB } from "@cache-device/core/model";
import { adc } from "../adc/model.js";
import { imxrt10xxRom } from "../boot/imxrt10xx-rom.js";
import { imxrt1060Clocks } from "../clocks/imxrt1060.js";
import { CLOCKS } from "../clocks/model.js";
import { nxpDevices } from "../devices.js";
import { edma } from "../edma/provider.js";
import { flexram, FLEXRAM_SIZE } from "../flexram/model.js";
import { flexspi } from "../flexspi/model.js";
import { gpt } from "../gpt/model.js";
import { lpi2c } from "../lpi2c/model.js";
import { lpspi } from "../lpspi/model.js";
import { lpuart } from "../lpuart/model.js";
import { pit } from "../pit/model.js";
import { sai } from "../sai/model.js";
import { withDma } from "../support/masters.js";

const [ITCM, DTCM] = [0x0000_0000, 0x2000_0000];
const BLOCK_SIZE = 0x4000;

/** FlexRAM can give either TCM all of its banks. */
export const LARGEST_TCM = [ITCM, DTCM].map((base) => ({ base, size: FLEXRAM_SIZE }));

/** What the i.MX RT1050, RT1060 and RT1064 choose about their Cortex-M7. */
export const RT1060_CORE = { interrupts: 160, priorityBits: 4, sysTickReference: { frequency: 100e3 } };

/** The peripherals that those three chips share, but for the eDMA. */
export const RT1060_PERIPHERALS: readonly DeviceDescription[] = [
  { name: "boot_rom", compatible: imxrt10xxRom.compatible },
  { name: CLOCKS, compatible: imxrt1060Clocks.compatible, base: 0x400f_c000 },
  ...[2, 66, 4, 68, 6, 70, 8, 72].map((transmitRequest, index) => ({
    name: `lpuart${index + 1}`,
    compatible: lpuart.compatible,
    base: 0x4018_4000 + index * BLOCK_SIZE,
    config: { interrupt: 20 + index, transmitRequest, receiveRequest: transmitRequest + 1 },
  })),
  ...[13, 77, 15, 79].map((receiveRequest, index) => ({
    name: `lpspi${index + 1}`,
    compatible: lpspi.compatible,
    base: 0x4039_4000 + index * BLOCK_SIZE,
    config: { interrupt: 32 + index, receiveRequest, transmitRequest: receiveRequest + 1 },
  })),
  ...[17, 81, 18, 82].map((request, index) => ({
    name: `lpi2c${index + 1}`,
    compatible: lpi2c.compatible,
    base: 0x403f_0000 + index * BLOCK_SIZE,
    config: { interrupt: 28 + index, request },
  })),
  ...[24, 88].map((request, index) => ({
    name: `adc${index + 1}`,
    compatible: adc.compatible,
    base: 0x400c_4000 + index * BLOCK_SIZE,
    config: { interrupt: 67 + index, request },
  })),
  ...[
    { interrupts: [56, 56], requests: [20, 19] },
    { interrupts: [57, 57], requests: [22, 21] },
    { interrupts: [59, 58], requests: [84, 83] },
  ].map((config, index) => ({
    name: `sai${index + 1}`,
    compatible: sai.compatible,
    base: 0x4038_4000 + index * BLOCK_SIZE,
    config,
  })),
  {
    name: "flexspi1",
    compatible: flexspi.compatible,
    base: 0x402a_8000,
    config: { interrupt: 108, receiveRequest: 28, window: { base: 0x6000_0000, size: 256 * MiB } },
  },
  {
    name: "flexspi2",
    compatible: flexspi.compatible,
    base: 0x402a_4000,
    config: { interrupt: 107, receiveRequest: 60, window: { base: 0x7000_0000, size: 256 * MiB } },
  },
  { name: "gpt1", compatible: gpt.compatible, base: 0x401e_c000, config: { interrupt: 100 } },
  { name: "gpt2", compatible: gpt.compatible, base: 0x401f_0000, config: { interrupt: 101 } },
  { name: "pit", compatible: pit.compatible, base: 0x4008_4000, config: { interrupt: 122 } },
];

const core = withDma(
  cortexM7Soc({
    ...RT1060_CORE,
    dataCacheSize: 32 * KiB,
    instructionCacheSize: 32 * KiB,
    tcm: LARGEST_TCM,
  }),
  { assumedReach: ["itcm"] },
);

/** The i.MX RT1062, with FlexRAM divided as its fuses have it. A board adds flash at 0x60000000 and SDRAM at 0x80000000. */
export const mimxrt1062: SocDescription = {
  ...core,
  plugins: [...(core.plugins ?? []), nxpDevices],
  memories: [
    { name: "itcm", kind: "ram", base: ITCM, size: 128 * KiB, capacity: FLEXRAM_SIZE },
    { name: "dtcm", kind: "ram", base: DTCM, size: 128 * KiB, capacity: FLEXRAM_SIZE },
    { name: "ocram2", kind: "ram", base: 0x2020_0000, size: 512 * KiB },
    { name: "ocram", kind: "ram", base: 0x2028_0000, size: 256 * KiB, capacity: FLEXRAM_SIZE },
  ],
  devices: [
    ...core.devices,
    { name: "edma", compatible: edma.compatible, base: 0x400e_8000, config: { mux: 0x400e_c000 } },
    { name: "flexram", compatible: flexram.compatible, base: 0x400a_c000 },
    ...RT1060_PERIPHERALS,
  ],
  masters: core.masters.map((master) =>
    master.kind === "flash" ? master : { ...master, path: [...master.path, "flexram"] },
  ),
};
