import { cortexM7Soc } from "@cache-device/arm";
import type { DeviceDescription, SocDescription } from "@cache-device/core";
import { KiB, MiB } from "@cache-device/core/model";
import { CLOCKS } from "../clocks/model.js";
import { PMC, same70Clocks } from "../clocks/same70.js";
import { microchipDevices } from "../devices.js";
import { eefc } from "../eefc/model.js";
import { spi } from "../spi/model.js";
import { usart } from "../usart/model.js";
import type { XdmacConfig } from "../xdmac/config.js";
import { xdmac } from "../xdmac/provider.js";

// The chip carves its TCM out of the SRAM. Each has its largest size here, so that any division fits.
const ITCM = { base: 0x0000_0000, size: 128 * KiB };
const DTCM = { base: 0x2000_0000, size: 128 * KiB };
const FLASH = { base: 0x0040_0000, size: 2 * MiB };

const ROM = { base: 0x0080_0000, size: 16 * KiB };

const XDMAC: XdmacConfig = {
  interrupt: 58,
  onlyOnInterface1: [
    { name: "flash", ...FLASH },
    { name: "the peripherals", base: 0x4000_0000, size: 0x2000_0000 },
    { name: "QSPI", base: 0x8000_0000, size: 0x2000_0000 },
  ],
};

/** A peripheral's interrupt and clock have its identifier for their number. Its receive request follows the other. */
function serial(name: string, base: number, id: number, transmitRequest: number): DeviceDescription {
  const config = { interrupt: id, clock: id, transmitRequest, receiveRequest: transmitRequest + 1 };
  return { name, compatible: (name.startsWith("spi") ? spi : usart).compatible, base, config };
}

const core = cortexM7Soc({
  dataCacheSize: 16 * KiB,
  instructionCacheSize: 16 * KiB,
  tcm: [ITCM, DTCM],
  interrupts: 74,
  priorityBits: 3,
  sysTickReference: { divider: 2 },
});

/** The SAM E70Q21. A board adds SDRAM at 0x70000000. */
export const same70q21: SocDescription = {
  ...core,
  plugins: [...(core.plugins ?? []), microchipDevices],
  memories: [
    { name: "sram", labels: ["sram0"], kind: "ram", base: 0x2040_0000, size: 384 * KiB },
    { name: "itcm", kind: "ram", ...ITCM },
    { name: "dtcm", kind: "ram", ...DTCM },
    { name: "flash", labels: ["flash0"], kind: "flash", ...FLASH },
    { name: "rom", kind: "rom", ...ROM },
  ],
  devices: [
    ...core.devices,
    { name: CLOCKS, compatible: same70Clocks.compatible, base: PMC },
    { name: "xdmac", compatible: xdmac.compatible, base: 0x4007_8000, config: XDMAC },
    {
      name: "eefc",
      compatible: eefc.compatible,
      base: 0x400e_0c00,
      config: { interrupt: 6, flash: FLASH.base },
    },
    serial("usart0", 0x4002_4000, 13, 7),
    serial("usart1", 0x4002_8000, 14, 9),
    serial("usart2", 0x4002_c000, 15, 11),
    serial("uart0", 0x400e_0800, 7, 20),
    serial("uart1", 0x400e_0a00, 8, 22),
    serial("uart2", 0x400e_1a00, 44, 24),
    serial("uart3", 0x400e_1c00, 45, 26),
    serial("uart4", 0x400e_1e00, 46, 28),
    serial("spi0", 0x4000_8000, 21, 1),
    serial("spi1", 0x4005_8000, 42, 3),
  ],
  masters: core.masters.map((master) =>
    master.kind === "dma"
      ? { ...master, unreachable: [{ ...ROM, reason: "it has no path to rom" }], assumedReach: ["itcm"] }
      : master,
  ),
};
