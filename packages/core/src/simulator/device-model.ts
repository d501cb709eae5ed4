import type { BoardLayout, DeviceDescription } from "../contract/description.js";
import type { ModelWarning } from "../contract/diagnostic.js";
import type { Class } from "../support/look-up.js";
import type { AddressRange } from "../support/ranges.js";
import type { BusMaster } from "./bus-master.js";
import type { CacheOptions } from "./cache-lines.js";
import type { CardSlot } from "./card-slot.js";
import type { Clock } from "./clock.js";
import type { Memory } from "./memory.js";
import type { EthernetPort } from "./network/ethernet-port.js";
import type { Probe } from "./probe.js";
import type { BootRom, Processor, ProcessorHost } from "./processor.js";
import type { CacheEngine, Peripheral } from "./route.js";
import type { SerialPort } from "./serial-port.js";
import type { Signals } from "./signals.js";
import type { SpiPort } from "./spi-port.js";
import type { RunningTransfer, TransferPlan } from "./transfer.js";

/** A CPU instruction's effect. It gives its result, if it has one. */
export type Instruction = (...operands: number[]) => number | undefined;

/** The silicon of one device. All is optional: a device that only has registers needs none of it. */
export type DeviceModel = object & {
  /** Says what the device does to an access by a master that has it on its path. */
  route?(probe: Probe): void;
  /** Translation between the device's cache and the next level. Write-backs pass through it too. */
  routeBelow?(probe: Probe): void;
  /**
   * Spells out all of the device's state that any route depends on. When it comes back to an earlier text, the routes
   * of that time are used again. It pays for a device that software switches often, such as an MPU.
   */
  routeSettings?(): string;
  /** Instructions that the device adds to each CPU that has it on its path. */
  readonly instructions?: Readonly<Record<string, Instruction>>;
  /** Makes the CPU that the device is, at its reset values. Only a firmware image needs it, so load its code here. */
  createProcessor?(host: ProcessorHost): Promise<Processor>;
  /** The boot ROM that the device is. */
  readonly bootRom?: BootRom;
  /** Whether the flash controller that the device is now takes ordinary stores to flash as programming. */
  isProgrammingFlash?(): boolean;
  /** The wire of the UART that the device is. */
  readonly serialPort?: SerialPort;
  /** The cable of the Ethernet MAC that the device is. */
  readonly ethernetPort?: EthernetPort;
  /** The slot of the SD card controller that the device is. */
  readonly cardSlot?: CardSlot;
  /** The bus of the SPI master that the device is. */
  readonly spiPort?: SpiPort;
};

/** What the simulator gives a model. */
export interface DeviceContext<Config extends object = object> {
  readonly device: DeviceDescription<Config>;
  readonly board: BoardLayout;
  readonly clock: Clock;
  readonly signals: Signals;
  /** Makes the cache that the device describes. */
  createCache(options?: CacheOptions): CacheEngine;
  /** Puts registers on the bus. Their offsets count from `base`, which is the start of `range` by default. */
  mapRegisters(range: AddressRange, peripheral: Peripheral, base?: number): void;
  /** Another device's model, made first if need be. */
  require<Model extends DeviceModel>(name: string, type: Class<Model>): Model;
  memory(name: string): Memory;
  /** A bus master, for a model that moves data itself. */
  master(name: string): BusMaster;
  /** Says that software has set one of the device's DMA channels going. */
  beginTransfer(plan: TransferPlan): RunningTransfer;
  /** Says that `route` would now answer differently. List the tag addresses that now lead to other bytes. */
  reroute(remapped?: readonly AddressRange[]): void;
  warn(warning: ModelWarning): void;
}
