import { ConfigurationError, type Provider } from "@cache-device/core";
import {
  baseOf,
  type Class,
  type ModelContext,
  type Peripheral,
  type SerialPort,
  type SpiPort,
} from "@cache-device/core/model";

/** The model of a peripheral with one block of registers. */
export interface Block {
  readonly registers: Peripheral;
  readonly serialPort?: SerialPort;
  readonly spiPort?: SpiPort;
}

/** Makes a block's model when it is first used. A chip has dozens of blocks, and most runs use few or none. */
export class OnDemand<Model extends Block = Block> {
  private made: Model | undefined;

  constructor(
    context: ModelContext,
    size: number,
    private readonly make: () => Model,
  ) {
    context.mapRegisters(
      { base: baseOf(context.device), size },
      {
        nameAt: (offset) => this.model.registers.nameAt?.(offset),
        read: (offset, width) => this.model.registers.read(offset, width),
        write: (offset, width, value) => this.model.registers.write(offset, width, value),
      },
    );
  }

  get model(): Model {
    return (this.made ??= this.make());
  }
}

/** The provider of a block with `size` bytes of registers, whose model is made on demand. */
export function blockProvider<Config extends object>(
  compatible: string,
  size: number,
  Model: new (context: ModelContext<Config>) => Block,
): Provider<Config> {
  return { compatible, model: (context) => new OnDemand(context, size, () => new Model(context)) };
}

/** As `blockProvider`, for a block with a wire to the world outside. Asking for that makes the model too. */
export function wiredProvider<Config extends object>(
  compatible: string,
  size: number,
  Model: new (context: ModelContext<Config>) => Block,
  wire: "serialPort" | "spiPort",
): Provider<Config> {
  return {
    compatible,
    model(context) {
      const block = new OnDemand(context, size, () => new Model(context));
      return Object.defineProperty(block, wire, { get: () => block.model[wire] });
    },
  };
}

/** Another block's model, made now if need be. */
export function requireBlock<Model extends Block>(
  context: ModelContext,
  name: string,
  type: Class<Model>,
): Model {
  const { model } = context.require<OnDemand>(name, OnDemand);
  if (model instanceof type) return model;
  throw new ConfigurationError(`"${context.device.name}" needs "${name}" to be a ${type.name}`);
}
