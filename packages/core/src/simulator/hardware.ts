import { cacheOf, type BoardLayout, type DeviceDescription } from "../contract/description.js";
import { ConfigurationError } from "../support/errors.js";
import { expectInstance, lookUp, type Class } from "../support/look-up.js";
import type { Activity } from "./activity.js";
import type { BusMaster } from "./bus-master.js";
import type { Bus } from "./bus.js";
import type { CacheOptions } from "./cache-lines.js";
import type { Clock } from "./clock.js";
import type { DeviceContext, DeviceModel } from "./device-model.js";
import type { Memory } from "./memory.js";
import { ObservedTransfer } from "./observed-transfer.js";
import type { ReplacementPolicy } from "./replacement.js";
import type { CacheEngine } from "./route.js";
import { RoutedMaster } from "./routed-master.js";
import { SetAssociativeCache } from "./set-associative-cache.js";
import type { Signals } from "./signals.js";

/** What a board's options say of all its caches. */
export interface ReplacementOptions {
  readonly replacement?: ReplacementPolicy;
  readonly seed?: number;
}

/** The simulated side of a board, which drivers never see. For tests and tools. */
export class Hardware {
  readonly masters: ReadonlyMap<string, BusMaster>;
  readonly memories: ReadonlyMap<string, Memory>;
  private readonly engines = new Map<string, CacheEngine>();
  private readonly requirements: { readonly device: string; readonly required: string }[] = [];

  /** @internal */
  constructor(
    private readonly board: BoardLayout,
    private readonly options: ReplacementOptions,
    readonly activity: Activity,
    readonly bus: Bus,
    readonly clock: Clock,
    readonly signals: Signals,
  ) {
    this.masters = new Map(
      board.masters.map((master) => [master.name, new RoutedMaster(master, bus.wireMaster(master))]),
    );
    this.memories = new Map(bus.memories.map((memory) => [memory.description.name, memory]));
  }

  get caches(): ReadonlyMap<string, CacheEngine> {
    return this.engines;
  }

  /** Every device's model, by the device's name. */
  get models(): ReadonlyMap<string, DeviceModel> {
    return this.bus.models;
  }

  /** The lines of a cache. */
  cache(name: string): CacheEngine {
    return lookUp("cache", name, this.engines);
  }

  /** A device's model. */
  model<Model extends DeviceModel>(name: string, type: Class<Model>): Model {
    return expectInstance(`model of "${name}"`, lookUp("device", name, this.models), type);
  }

  /** The devices that decide routes: those on a master's path, and all that their models require. */
  routingDevices(): ReadonlySet<string> {
    const devices = new Set(this.board.masters.flatMap(({ path }) => path));
    for (const name of devices)
      for (const { device, required } of this.requirements) if (device === name) devices.add(required);
    return devices;
  }

  /** @internal */
  contextFor(device: DeviceDescription, resolveModel: (name: string) => DeviceModel): DeviceContext {
    return {
      device,
      board: this.board,
      clock: this.clock,
      signals: this.signals,
      createCache: (options = {}) => this.createCache(device, options),
      mapRegisters: (range, peripheral, base = range.base) =>
        this.bus.mapRegisters(device.name, range, peripheral, base),
      require: (name, type) => {
        this.requirements.push({ device: device.name, required: name });
        return expectInstance(`model of "${name}", which "${device.name}" needs,`, resolveModel(name), type);
      },
      memory: (name) => lookUp("memory", name, this.memories),
      master: (name) => lookUp("master", name, this.masters),
      beginTransfer: (plan) => new ObservedTransfer(plan, device.name, this.activity, this.clock),
      reroute: (remapped) => this.bus.rerouteFor(device.name, remapped),
      warn: (warning) => this.activity.warn(warning),
    };
  }

  private createCache(device: DeviceDescription, options: CacheOptions): CacheEngine {
    const { name } = device;
    if (this.engines.has(name)) throw new ConfigurationError(`device "${name}" makes a second cache`);
    const below = this.bus.routesBelow(name);
    const replacement = this.options.replacement ?? options.replacement;
    const engine = new SetAssociativeCache(
      name,
      cacheOf(device),
      { ...options, replacement },
      {
        activity: this.activity,
        seed: this.options.seed ?? 0,
        routeBelow: (address) => below.at(address),
        reroute: () => this.bus.reroute(),
      },
    );
    this.engines.set(name, engine);
    return engine;
  }
}
