import type { DeviceDescription, Provider } from "@cache-device/core";

/** A device of a provider, whose settings the compiler then checks. */
export function describeDevice<Config extends object>(
  { compatible }: Provider<Config>,
  name: string,
  base: number,
  config: NoInfer<Config>,
): DeviceDescription<Config> {
  return { name, compatible, base, config };
}
