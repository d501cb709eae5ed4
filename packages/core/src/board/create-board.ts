import type { DeviceDescription } from "../contract/description.js";
import type { RegisterPort } from "../contract/driver.js";
import type { DeviceModel } from "../simulator/device-model.js";
import type { Hardware } from "../simulator/hardware.js";
import { UnmodelledPeripherals } from "../simulator/unmodelled-peripherals.js";
import { BusFault, ConfigurationError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import { BoardParts } from "./board-parts.js";
import { BoardContainer } from "./container.js";
import { driverPort } from "./driver-port.js";
import { genericCache } from "./generic-cache.js";
import type { Board, BoardDescription, BoardOptions, Provider } from "./plugin.js";
import { registerServices } from "./services.js";
import { tokens } from "./tokens.js";
import { validateBoard } from "./validate.js";

/** Puts one board together in its own container. */
class Assembly {
  private readonly container = new BoardContainer();
  private readonly providers: ReadonlyMap<string, Provider>;
  /** Each device after those that it depends on. */
  private readonly startOrder: DeviceDescription[] = [];

  constructor(
    private readonly description: BoardDescription,
    private readonly options: BoardOptions,
  ) {
    validateBoard(description);
    const plugins = [...(description.plugins ?? []), ...(options.plugins ?? [])];
    const providers = [genericCache, ...plugins.flatMap((plugin) => plugin.providers)];
    this.providers = new Map(providers.map((provider) => [provider.compatible, provider]));
  }

  build(): Board {
    const { description, options, container } = this;
    registerServices(container, description, options);
    for (const device of description.devices) this.register(device);
    for (const replaced of options.overrides ?? []) container.override(replaced);
    for (const { name } of description.devices) this.resolveModel(name);
    const { bus, activity } = this.hardware;
    if (options.unmodelledPeripherals === "warn") bus.useStandIn(new UnmodelledPeripherals(activity));
    bus.reroute();

    if (!options.fromReset) {
      // Start-up code is not under test, so it gets the true port even where a driver's is replaced.
      this.start((device) => this.providerOf(device).startup?.(device, this.portOf(device), description));
    }
    this.start(({ name, cache }) => cache && container.resolve(tokens.driver(name)).init?.());
    return Object.assign(new BoardParts(container.resolve), { description, options });
  }

  private get hardware(): Hardware {
    return this.container.resolve(tokens.hardware);
  }

  /** A fault this early comes from the description, such as a CPU's own cache that is on no CPU's path. */
  private start(step: (device: DeviceDescription) => unknown): void {
    for (const device of this.startOrder) {
      try {
        step(device);
      } catch (error) {
        if (!(error instanceof BusFault)) throw error;
        throw new ConfigurationError(`device "${device.name}" cannot start: ${error.message}`, {
          cause: error,
        });
      }
    }
  }

  private register({ name, ...rest }: DeviceDescription): void {
    const { container } = this;
    const described = (): DeviceDescription => container.resolve(tokens.device(name));
    container.register(tokens.device(name), () => ({ name, ...rest }));
    container.register(tokens.port(name), () => this.portOf(described()));
    container.register(tokens.model(name), () => {
      const device = described();
      for (const dependency of device.dependsOn ?? []) this.resolveModel(dependency);
      const context = this.hardware.contextFor(device, (other) => this.resolveModel(other));
      return this.providerOf(device).model({ ...context, board: this.description });
    });
    container.register(tokens.driver(name), () => {
      const device = described();
      return this.providerOf(device).driver?.(device, container.resolve(tokens.port(name))) ?? {};
    });
  }

  private resolveModel(name: string): DeviceModel {
    const model = this.container.resolve(tokens.model(name));
    if (!this.hardware.bus.models.has(name))
      this.startOrder.push(this.container.resolve(tokens.device(name)));
    this.hardware.bus.models.set(name, model);
    return model;
  }

  private providerOf({ name, compatible }: DeviceDescription): Provider {
    const provider = this.providers.get(compatible);
    if (provider) return provider;
    throw new ConfigurationError(
      `device "${name}" is a "${compatible}", which no plugin provides. Install its vendor's package and add it ` +
        `to the plugins. ${suggest(compatible, this.providers.keys())}`,
    );
  }

  private portOf({ name }: DeviceDescription): RegisterPort {
    return driverPort(name, this.hardware);
  }
}

/** Makes a board as its start-up code leaves it. Throws `ConfigurationError` for a wrong description. */
export function createBoard(description: BoardDescription, options: BoardOptions = {}): Board {
  try {
    return new Assembly(description, options).build();
  } catch (error) {
    // Start-up code faults if a device's registers are where the CPU cannot reach them.
    if (!(error instanceof ConfigurationError || error instanceof BusFault)) throw error;
    throw new ConfigurationError(`board "${description.name}": ${error.message}`, { cause: error });
  }
}
