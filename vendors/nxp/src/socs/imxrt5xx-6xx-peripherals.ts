// What the i.MX RT595 and RT685 have besides their memories, core and caches.
import type { AddressRange, DeviceDescription } from "@cache-device/core";
import { MiB } from "@cache-device/core/model";
import { imxrt5xx6xxRom } from "../boot/imxrt5xx-6xx-rom.js";
import { imxrt595Clocks, imxrt685Clocks, PRSTCTL0, PRSTCTL1 } from "../clocks/imxrt5xx-6xx.js";
import { CLOCKS } from "../clocks/model.js";
import { flexcomm } from "../flexcomm/model.js";
import { flexspi } from "../flexspi/model.js";
import { lpcDma } from "../lpc-dma/model.js";
import { osTimer } from "../os-timer/model.js";

export const FLEXSPI0 = { base: 0x0800_0000, size: 128 * MiB };
export const FLEXSPI1 = { base: 0x2800_0000, size: 128 * MiB };

/** The DMA channel is the one that serves its receiver. The next serves its transmitter. */
type Flexcomm = readonly [number: number, base: number, interrupt: number, channel: number, resetBit: number];

const FLEXCOMMS: readonly Flexcomm[] = [
  [0, 0x4010_6000, 14, 0, 8],
  [1, 0x4010_7000, 15, 2, 9],
  [2, 0x4010_8000, 16, 4, 10],
  [3, 0x4010_9000, 17, 6, 11],
  [4, 0x4012_2000, 18, 8, 12],
  [5, 0x4012_3000, 19, 10, 13],
  [6, 0x4012_4000, 43, 12, 14],
  [7, 0x4012_5000, 44, 14, 15],
  [14, 0x4012_6000, 20, 26, 22],
];
const MORE_RT595_FLEXCOMMS: readonly Flexcomm[] = [
  [8, 0x4020_9000, 60, 16, 16],
  [9, 0x4020_a000, 61, 18, 17],
  [10, 0x4020_b000, 62, 20, 18],
  [11, 0x4020_c000, 63, 32, 19],
  [12, 0x4020_d000, 64, 34, 20],
  [13, 0x4020_e000, 65, 22, 21],
  [16, 0x4012_8000, 66, 28, 25],
];

function describeFlexcomm([number, base, interrupt, channel, bit]: Flexcomm): DeviceDescription {
  const requests = { receiveRequest: channel, transmitRequest: channel + 1 };
  const config = { interrupt, ...requests, reset: { address: PRSTCTL0, bit } };
  return { name: `flexcomm${number}`, compatible: flexcomm.compatible, base, config };
}

function describeFlexspi(name: string, base: number, window: AddressRange): DeviceDescription {
  return { name, compatible: flexspi.compatible, base, config: { interrupt: 42, window } };
}

function sharedPeripherals(clocks: string, channels: number): DeviceDescription[] {
  return [
    { name: CLOCKS, compatible: clocks, base: 0x4000_1000 },
    ...[1, 54].map((interrupt, index) => ({
      name: `dma${index}`,
      compatible: lpcDma.compatible,
      base: 0x4010_4000 + index * 0x1000,
      config: {
        interrupt,
        channels,
        triggerSelects: 0x4002_6200 + index * 0x200,
        reset: { address: PRSTCTL1, bit: 23 + index },
      },
    })),
    {
      name: "os_timer",
      compatible: osTimer.compatible,
      base: 0x4011_3000,
      config: { interrupt: 41, reset: { address: PRSTCTL0, bit: 27 } },
    },
    describeFlexspi("flexspi0", 0x4013_4000, FLEXSPI0),
    ...FLEXCOMMS.map(describeFlexcomm),
  ];
}

const describeRom = (open: number, read: number, close: number): DeviceDescription => ({
  name: "boot_rom",
  compatible: imxrt5xx6xxRom.compatible,
  config: { open, read, close },
});

export const RT685_PERIPHERALS: readonly DeviceDescription[] = [
  describeRom(0x1300_9ff9, 0x1300_a057, 0x1300_a047),
  ...sharedPeripherals(imxrt685Clocks.compatible, 33),
];

export const RT595_PERIPHERALS: readonly DeviceDescription[] = [
  describeRom(0x1300_7fff, 0x1300_805d, 0x1300_804d),
  ...sharedPeripherals(imxrt595Clocks.compatible, 37),
  describeFlexspi("flexspi1", 0x4013_c000, FLEXSPI1),
  ...MORE_RT595_FLEXCOMMS.map(describeFlexcomm),
];
