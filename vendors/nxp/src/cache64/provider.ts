import type { DeviceDescription, Provider } from "@cache-device/core";
import { describeCache } from "../controller/description.js";
import { withSecureAliases } from "../support/trustzone.js";
import type { Cache64Config } from "./config.js";
import { Cache64Driver } from "./driver.js";
import { Cache64Model } from "./model.js";

export const cache64: Provider<Cache64Config> = {
  compatible: "nxp,cache64",
  model: (context) => new Cache64Model(context),
  driver: (device, port) => new Cache64Driver(device, port),
  startup: (device, port) => new Cache64Driver(device, port).start(),
};

const LINE_SIZE = 32;

interface Instance extends Cache64Config {
  readonly name: string;
  readonly base: number;
  readonly size: number;
  readonly level: number;
}

export function describeCache64({
  name,
  base,
  size,
  level,
  ...config
}: Instance): DeviceDescription<Cache64Config> {
  return {
    name,
    compatible: cache64.compatible,
    base,
    cache: describeCache(level, size, LINE_SIZE),
    windows: withSecureAliases(config.folds ?? [config.space]),
    config,
  };
}
