import { CORTEX_M_PERIPHERAL_SPACE, cortexM33Core } from "@cache-device/arm";
import type { SocDescription } from "@cache-device/core";
import { KiB } from "@cache-device/core/model";
import { nxpDevices } from "../devices.js";
import { secureAliasesOf } from "../support/trustzone.js";
import { describeXcache } from "../xcache/provider.js";
import { tcmSeenByDma, type TcmWindow } from "./tcm-windows.js";

/** Each FlexSPI is on both buses, and so behind both caches. */
export const FLEXSPI1 = { base: 0x2800_0000, aliases: [0x0200_0000] };
export const FLEXSPI2 = { base: 0x0400_0000, aliases: [0x2200_0000] };

const CODE_BUS = { base: 0x0000_0000, size: 0x2000_0000 };
const SYSTEM_BUS = { base: 0x2000_0000, size: 0xe000_0000 };
const CODE_TCM = { base: 0x0ffe_0000, size: 128 * KiB };
const SYSTEM_TCM = { base: 0x2000_0000, size: 128 * KiB };

const XCACHE = { size: 16 * KiB, tcm: [CODE_TCM, SYSTEM_TCM], mpu: "mpu" };

/** Where other masters reach the TCMs of the Cortex-M7, with the default split between the two. */
export const CORTEX_M7_TCM_WINDOWS: readonly TcmWindow[] = [
  { base: 0x0000_0000, size: 256 * KiB, busAddress: 0x203c_0000 },
  { base: 0x2000_0000, size: 256 * KiB, busAddress: 0x2040_0000 },
];

const core = cortexM33Core({ mpuRegions: 16, mpuSetsCaching: true });

/** The Cortex-M33 side of the i.MX RT1189. A board adds FlexSPI memories and SDRAM. */
export const mimxrt1189: SocDescription = {
  plugins: [...core.plugins, nxpDevices],
  memories: [
    { name: "itcm", kind: "ram", ...CODE_TCM },
    { name: "dtcm", kind: "ram", ...SYSTEM_TCM },
    // The first 16 KiB of OCRAM1 are closed to software.
    { name: "ocram1", kind: "ram", base: 0x2048_4000, size: 496 * KiB },
    { name: "ocram2", kind: "ram", base: 0x2050_0000, size: 256 * KiB },
  ],
  translations: secureAliasesOf([0x0000_0000, 0x2000_0000, 0x4000_0000, 0x8000_0000]),
  peripheralSpace: CORTEX_M_PERIPHERAL_SPACE,
  devices: [
    // The chip's DMA engines and clocks have no model, so it gets no CPU and refuses firmware images.
    ...core.devices.filter(({ name }) => name === XCACHE.mpu),
    describeXcache({ ...XCACHE, name: "xcache_pc", base: 0x4440_0000, bus: CODE_BUS }),
    describeXcache({ ...XCACHE, name: "xcache_ps", base: 0x4440_0800, bus: SYSTEM_BUS }),
  ],
  masters: [
    {
      name: "cpu0",
      kind: "cpu",
      path: [...core.path, "xcache_pc", "xcache_ps"],
      // RAM on the code bus is dirty in xcache_pc, so a flush of all data has to reach that too.
      sysCaches: { data: ["xcache_ps", "xcache_pc"], instruction: ["xcache_pc"], splitByAddress: true },
    },
    {
      name: "dma",
      kind: "dma",
      path: [],
      assumedReach: ["flash", "sdram"],
      ...tcmSeenByDma([
        { ...CODE_TCM, busAddress: 0x201e_0000 },
        { ...SYSTEM_TCM, busAddress: 0x2020_0000 },
      ]),
    },
    { name: "flash", kind: "flash", path: [] },
  ],
};
