import type { CompiledDriver, DriverOperation } from "@cache-device/conformance/compiled";
import { ConfigurationError, type CacheDriver, type DeviceDescription } from "@cache-device/core";

/** By the operation, the name of the function that does it. */
export type FunctionNames = Readonly<Partial<Record<DriverOperation, string>>>;

/** A program that is ready for its functions to be called. */
export interface LoadedProgram extends Pick<CompiledDriver, "locate"> {
  find(name: string): ((...parameters: number[]) => number | undefined) | undefined;
  /** Its `cache_device_driver_api`, if it has one. */
  findDriver(cache: string): CacheDriver | undefined;
}

/** By operation: how Zephyr's functions end, and the member of `cache_device_driver_api`, in the order of those. */
export const OPERATIONS: Readonly<
  Record<DriverOperation, { readonly zephyr: string; readonly member: string }>
> = {
  enable: { zephyr: "enable", member: "enable" },
  disable: { zephyr: "disable", member: "disable" },
  flushRange: { zephyr: "flush_range", member: "flush_range" },
  invalidateRange: { zephyr: "invd_range", member: "invalidate_range" },
  flushAndInvalidateRange: { zephyr: "flush_and_invd_range", member: "flush_and_invalidate_range" },
  flushAll: { zephyr: "flush_all", member: "flush_all" },
  invalidateAll: { zephyr: "invd_all", member: "invalidate_all" },
  flushAndInvalidateAll: { zephyr: "flush_and_invd_all", member: "flush_and_invalidate_all" },
};

const entriesOf = (names: FunctionNames): [DriverOperation, string][] =>
  (Object.keys(OPERATIONS) as DriverOperation[]).flatMap((operation) =>
    names[operation] === undefined ? [] : [[operation, names[operation]]],
  );

/** The sets of names that Zephyr may give a cache's functions, the likeliest first. */
function zephyrNames({ cache }: DeviceDescription): FunctionNames[] {
  const [data, instruction] = [
    ["cache_data", "arch_dcache"],
    ["cache_instr", "arch_icache"],
  ];
  const prefixes = { data, instruction, unified: [...data, ...instruction] }[cache!.type];
  return prefixes.map((prefix) =>
    Object.fromEntries(
      Object.entries(OPERATIONS).map(([operation, { zephyr }]) => [operation, `${prefix}_${zephyr}`]),
    ),
  );
}

/** Every function that `driverIn` may look for. */
export function namesToLookFor(device: DeviceDescription, given: FunctionNames): string[] {
  return (entriesOf(given).length > 0 ? [given] : zephyrNames(device)).flatMap((names) =>
    entriesOf(names).map(([, name]) => name),
  );
}

/** Vendors' functions with no range often take the base of the cache's registers, and the others ignore an argument. */
function functionsIn(
  program: LoadedProgram,
  { base = 0 }: DeviceDescription,
  names: FunctionNames,
): CompiledDriver["functions"] {
  const found = entriesOf(names).flatMap(([operation, name]) => {
    const target = program.find(name);
    const call = operation.endsWith("Range") ? target : () => target!(base);
    return target ? [[operation, { name, call }] as const] : [];
  });
  return Object.fromEntries(found);
}

function functionsOf(api: CacheDriver): CompiledDriver["functions"] {
  const found = (Object.keys(OPERATIONS) as DriverOperation[]).flatMap((operation) =>
    api[operation]
      ? [[operation, { name: OPERATIONS[operation].member, call: api[operation].bind(api) }] as const]
      : [],
  );
  return Object.fromEntries(found);
}

/** The functions that are named, or else the program's `cache_device_driver_api`, or else those with Zephyr's names. */
export function driverIn(
  program: LoadedProgram,
  device: DeviceDescription,
  given: FunctionNames,
): CompiledDriver {
  const locate = (): ReturnType<CompiledDriver["locate"]> => program.locate();
  const missing = entriesOf(given).find(([, name]) => !program.find(name));
  if (missing) throw new ConfigurationError(`the program has no function "${missing[1]}" that can be called`);
  if (entriesOf(given).length > 0) return { functions: functionsIn(program, device, given), locate };

  const api = program.findDriver(device.name);
  if (api) return { functions: functionsOf(api), getInfo: api.getInfo?.bind(api), locate };
  const candidates = zephyrNames(device);
  for (const names of candidates) {
    const functions = functionsIn(program, device, names);
    if (Object.keys(functions).length > 0) return { functions, locate };
  }
  throw new ConfigurationError(
    `the program has no cache_device_driver_api, and none of Zephyr's functions, such as ${candidates[0]!.invalidateRange!}. ` +
      "Name its own, as in --invalidate-range FUNCTION.",
  );
}
