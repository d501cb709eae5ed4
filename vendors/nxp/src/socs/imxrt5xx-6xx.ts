import { armDevices, CORTEX_M_PERIPHERAL_SPACE, cortexM33Core } from "@cache-device/arm";
import type { DeviceDescription, MemoryDescription, SocDescription } from "@cache-device/core";
import { KiB, MiB } from "@cache-device/core/model";
import { describeCache64 } from "../cache64/provider.js";
import { nxpDevices } from "../devices.js";
import { LPCAC, lpcac } from "../lpcac/provider.js";
import { withDma } from "../support/masters.js";
import { secureAliasesOf, withSecureAliases } from "../support/trustzone.js";
import { FLEXSPI0, FLEXSPI1, RT595_PERIPHERALS, RT685_PERIPHERALS } from "./imxrt5xx-6xx-peripherals.js";

const FLASH_CACHE = {
  name: "cache64_0",
  base: 0x4003_3000,
  size: 32 * KiB,
  level: 1,
  space: FLEXSPI0,
  startupPolicy: "write-through",
} as const;
const RAM_CACHE = {
  ...FLASH_CACHE,
  name: "cache64_1",
  base: 0x4003_4000,
  space: FLEXSPI1,
  startupPolicy: "write-back",
} as const;

function describeSoc(sramSize: number, caches: readonly DeviceDescription[]): SocDescription {
  const path = caches.map(({ name }) => name);
  const memories: MemoryDescription[] = [
    {
      name: "sram",
      labels: ["sram0"],
      kind: "ram",
      base: 0x2000_0000,
      size: sramSize,
      aliases: [0x0000_0000],
    },
    { name: "usb_sram", labels: ["sram1"], kind: "ram", base: 0x4014_0000, size: 16 * KiB },
  ];
  return {
    plugins: [armDevices, nxpDevices],
    memories,
    translations: secureAliasesOf([0x0000_0000, 0x2000_0000, 0x4000_0000]),
    peripheralSpace: CORTEX_M_PERIPHERAL_SPACE,
    devices: caches,
    masters: [
      { name: "cpu0", kind: "cpu", path },
      { name: "dma", kind: "dma", path, assumedReach: ["usb_sram"] },
      { name: "flash", kind: "flash", path: [] },
    ],
  };
}

/** Adds the Cortex-M33, and the peripherals that firmware needs in order to run. */
function withCpu(
  soc: SocDescription,
  interrupts: number,
  peripherals: readonly DeviceDescription[],
): SocDescription {
  const core = cortexM33Core({ interrupts, priorityBits: 3 });
  return {
    ...soc,
    plugins: [...core.plugins, nxpDevices],
    devices: [...core.devices, ...soc.devices, ...peripherals],
    masters: soc.masters.map((master) =>
      master.kind === "cpu" ? { ...master, path: [...core.path, ...master.path] } : master,
    ),
  };
}

const TWO_CACHES = describeSoc(5 * MiB, [
  describeCache64({ ...FLASH_CACHE, variant: "rt595" }),
  describeCache64({ ...RAM_CACHE, variant: "rt595" }),
]);
const ONE_CACHE = describeSoc(4.5 * MiB, [describeCache64({ ...FLASH_CACHE, variant: "rt685" })]);

/** The i.MX RT595. A board adds flash at 0x08000000 and RAM at 0x28000000, each behind a CACHE64. */
export const mimxrt595s = withCpu(TWO_CACHES, 74, RT595_PERIPHERALS);

/** The i.MX RT685. A board adds memory at 0x08000000, behind its CACHE64. */
export const mimxrt685s = withCpu(ONE_CACHE, 60, RT685_PERIPHERALS);

/** The RW610 and RW612. Their caches are at the RT595's addresses, and both lead to their one FlexSPI. */
export const rw61x: SocDescription = {
  ...withDma(TWO_CACHES, {
    path: [RAM_CACHE.name],
    translations: withSecureAliases([{ ...FLEXSPI0, base: 0x4800_0000 }]).map((alias) => ({
      ...alias,
      target: FLEXSPI0.base,
    })),
    unreachable: withSecureAliases([FLEXSPI0]).map((alias) => ({
      ...alias,
      reason: "DMA has no path through the first CACHE64",
      fix: "Add 0x40000000 to the address, for the uncached window onto the same memory.",
    })),
  }),
  memories: [{ name: "sram", kind: "ram", base: 0x2000_0000, size: 1216 * KiB, aliases: [0x0000_0000] }],
};

/** The LPC553x, whose memories all come from a devicetree. */
export const lpc553x: SocDescription = {
  ...ONE_CACHE,
  memories: [],
  devices: [
    {
      name: "lpcac",
      compatible: lpcac.compatible,
      base: 0x4000_0000,
      // 8 KiB, half of the MCX N947's.
      cache: { ...LPCAC, sets: LPCAC.sets / 2 },
      windows: withSecureAliases([{ base: 0x0000_0000, size: 256 * KiB }, FLEXSPI0]),
    },
    describeCache64({ ...FLASH_CACHE, variant: "rt595", base: 0x4002_e000, level: 2 }),
  ],
  masters: [
    {
      name: "cpu0",
      kind: "cpu",
      path: ["lpcac", "cache64_0"],
      sysCaches: { data: ["lpcac"], instruction: ["lpcac"] },
    },
    ...ONE_CACHE.masters.filter(({ kind }) => kind !== "cpu"),
  ],
};
