import type { AddressRange, DeviceDescription, Provider } from "@cache-device/core";
import { describeCache } from "../controller/description.js";
import { XcacheDriver } from "./driver.js";
import { XcacheModel, type XcacheConfig } from "./model.js";

export const xcache: Provider<XcacheConfig> = {
  compatible: "nxp,xcache",
  model: (context) => new XcacheModel(context),
  driver: (device, port) => new XcacheDriver(device, port),
  startup: (device, port) => new XcacheDriver(device, port).start(),
};

const LINE_SIZE = 16;

interface Instance extends XcacheConfig {
  readonly name: string;
  readonly base: number;
  readonly size: number;
  /** The addresses on its bus, secure ones too. */
  readonly bus: AddressRange;
}

export function describeXcache({
  name,
  base,
  size,
  bus,
  ...config
}: Instance): DeviceDescription<XcacheConfig> {
  return {
    name,
    compatible: xcache.compatible,
    base,
    cache: describeCache(1, size, LINE_SIZE),
    windows: [bus],
    config,
  };
}
