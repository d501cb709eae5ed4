// The services that every board has, and what each is made from.
import type { CacheInfo } from "../contract/cache-info.js";
import {
  addressLimitOf,
  type BoardLayout,
  type DeviceDescription,
  type MasterDescription,
} from "../contract/description.js";
import type { CacheDriver } from "../contract/driver.js";
import { CacheDevice } from "../drivers/cache-device.js";
import { CacheGroup, SysCache } from "../drivers/cache-group.js";
import { DmaCoherence } from "../drivers/dma-coherence.js";
import { Activity } from "../simulator/activity.js";
import { Bus } from "../simulator/bus.js";
import { Clock } from "../simulator/clock.js";
import { Hardware } from "../simulator/hardware.js";
import { Signals } from "../simulator/signals.js";
import { Allocator } from "./allocator.js";
import { cacheNamesOf } from "./board-parts.js";
import { makeInjectable, type Bindings, type BoardContainer } from "./container.js";
import type { Token } from "./override.js";
import type { BoardOptions } from "./plugin.js";
import { tokens } from "./tokens.js";

const ACTIVITY: Token<Activity> = Symbol("activity");
const OPTIONS: Token<BoardOptions> = Symbol("options");
const ADDRESS_LIMIT: Token<number> = Symbol("address limit");
// These differ from one cache device, group or composer to the next.
const DEVICE: Token<DeviceDescription> = Symbol("device");
const DRIVER: Token<CacheDriver> = Symbol("driver");
const INFO_ALLOWED: Token<boolean> = Symbol("info gate");
const MEMBERS: Token<readonly CacheDevice[]> = Symbol("members");
const RANGE_MEMBERS: Token<readonly CacheDevice[]> = Symbol("members that take ranges");
const READ_INFO: Token<() => CacheInfo | undefined> = Symbol("info reader");

makeInjectable(Bus, [tokens.layout, ACTIVITY]);
makeInjectable(Hardware, [tokens.layout, OPTIONS, ACTIVITY, tokens.bus, tokens.clock, tokens.signals]);
makeInjectable(Allocator, [tokens.layout]);
makeInjectable(CacheDevice, [DEVICE, DRIVER, INFO_ALLOWED, ACTIVITY, ADDRESS_LIMIT]);
makeInjectable(CacheGroup, [MEMBERS, ACTIVITY, ADDRESS_LIMIT]);
makeInjectable(SysCache, [MEMBERS, RANGE_MEMBERS, READ_INFO, ACTIVITY, ADDRESS_LIMIT]);
makeInjectable(DmaCoherence, [MEMBERS, ACTIVITY, ADDRESS_LIMIT]);

const ownCachesOf = ({ sysCaches }: MasterDescription): string[] => [
  ...new Set([...(sysCaches?.data ?? []), ...(sysCaches?.instruction ?? [])]),
];

export function registerServices(
  container: BoardContainer,
  layout: BoardLayout,
  options: BoardOptions,
): void {
  container.register(tokens.layout, () => layout);
  container.register(OPTIONS, () => options);
  container.register(ADDRESS_LIMIT, () => addressLimitOf(layout));
  container.registerClass(ACTIVITY, Activity);
  container.registerClass(tokens.bus, Bus);
  container.registerClass(tokens.clock, Clock);
  container.registerClass(tokens.signals, Signals);
  container.registerClass(tokens.hardware, Hardware);
  container.registerClass(tokens.allocator, Allocator);
  registerCacheCalls(container, layout, options);
}

/** Registers each cache device, the groups of them, and a composer for each pair of masters. */
function registerCacheCalls(container: BoardContainer, layout: BoardLayout, options: BoardOptions): void {
  const { resolve } = container;
  const caches = cacheNamesOf(layout);
  const devicesOf = (names: readonly string[]): CacheDevice[] =>
    names.map((name) => resolve(tokens.cache(name)));

  for (const name of caches) {
    container.registerClass(tokens.cache(name), CacheDevice, () => [
      [DEVICE, resolve(tokens.device(name))],
      [DRIVER, resolve(tokens.driver(name))],
      [INFO_ALLOWED, options.deviceCacheInfo ?? true],
    ]);
  }
  const owned = layout.masters.flatMap(ownCachesOf);
  container.registerClass(tokens.deviceCaches, CacheGroup, () => [
    [MEMBERS, devicesOf(caches.filter((name) => !owned.includes(name)))],
  ]);

  const sysCacheBindings = (cpu: MasterDescription, names: readonly string[] = []): Bindings => {
    const [first] = options.sysCacheInfo === false ? [] : names;
    const driver = first === undefined ? undefined : resolve(tokens.driver(first));
    return [
      [MEMBERS, devicesOf(names)],
      [RANGE_MEMBERS, devicesOf(cpu.sysCaches?.splitByAddress ? ownCachesOf(cpu) : names)],
      [READ_INFO, () => driver?.getInfo?.()],
    ];
  };
  const composerBindings = (cpu: MasterDescription, dma: string): Bindings => {
    const dmaPath = layout.masters.find(({ name }) => name === dma)?.path ?? [];
    // Invalidating a cache that DMA goes through would discard what DMA wrote.
    const between = cpu.path.filter((name) => {
      const { cache } = resolve(tokens.device(name));
      return cache && cache.type !== "instruction" && !dmaPath.includes(name);
    });
    return [[MEMBERS, devicesOf(between)]];
  };
  const masterNames = new Set(["dma", ...layout.masters.map(({ name }) => name)]);
  for (const cpu of layout.masters) {
    for (const side of ["data", "instruction"] as const)
      container.registerClass(tokens.sysCache(cpu.name, side), SysCache, () =>
        sysCacheBindings(cpu, cpu.sysCaches?.[side]),
      );
    for (const dma of masterNames)
      container.registerClass(tokens.dmaCoherence(cpu.name, dma), DmaCoherence, () =>
        composerBindings(cpu, dma),
      );
  }
}
