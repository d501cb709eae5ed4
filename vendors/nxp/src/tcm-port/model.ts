import type { AddressRange, DeviceDescription, Provider } from "@cache-device/core";
import { configOf, hex, type Probe } from "@cache-device/core/model";

/** A tightly coupled memory, at the addresses that only its own core has for it. */
export interface TcmWindow extends AddressRange {
  /** Where every other master finds its first byte. */
  readonly busAddress: number;
}

interface TcmPortConfig {
  readonly windows: readonly TcmWindow[];
}

/** The name of the device, which belongs on the path of each DMA master. */
export const TCM_PORT = "tcm_port";

function route(windows: readonly TcmWindow[], probe: Probe): void {
  for (const { base, size, busAddress } of windows) {
    if (probe.inside({ base: busAddress, size })) return probe.translate(base - busAddress);
    if (probe.inside({ base, size }))
      return probe.fault(`only the CPU has its TCM at ${hex(base)}, and DMA finds it at ${hex(busAddress)}`);
  }
}

/** The way from the RT1180's system bus into a core's tightly coupled memories. */
export const tcmPort: Provider<TcmPortConfig> = {
  compatible: "nxp,tcm-port",
  model: ({ device }) => ({ route: (probe: Probe) => route(configOf(device).windows, probe) }),
};

export function describeTcmPort(windows: readonly TcmWindow[]): DeviceDescription<TcmPortConfig> {
  return { name: TCM_PORT, compatible: tcmPort.compatible, config: { windows } };
}
