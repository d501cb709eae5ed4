import type { BoardLayout, DeviceDescription } from "../contract/description.js";
import type { CacheDriver, RegisterPort } from "../contract/driver.js";
import type { CacheDevice } from "../drivers/cache-device.js";
import type { CacheGroup, SysCache } from "../drivers/cache-group.js";
import type { DmaCoherence } from "../drivers/dma-coherence.js";
import type { Bus } from "../simulator/bus.js";
import type { Clock } from "../simulator/clock.js";
import type { DeviceModel } from "../simulator/device-model.js";
import type { Hardware } from "../simulator/hardware.js";
import type { Signals } from "../simulator/signals.js";
import type { Allocator } from "./allocator.js";
import type { Token } from "./override.js";

const service = <Part>(name: string): Token<Part> => Symbol.for(`${name} of the board`);

/** The names of a board's parts: its services, and the parts of each device by the device's name. */
export const tokens = {
  device: (name: string): Token<DeviceDescription> => Symbol.for(`description of ${name}`),
  /** A CPU is a device too, so this also names the model that makes its `Processor`. */
  model: (name: string): Token<DeviceModel> => Symbol.for(`model of ${name}`),
  port: (name: string): Token<RegisterPort> => Symbol.for(`register port of ${name}`),
  driver: (name: string): Token<CacheDriver> => Symbol.for(`driver of ${name}`),
  cache: (name: string): Token<CacheDevice> => Symbol.for(`cache device of ${name}`),
  sysCache: (cpu: string, side: "data" | "instruction"): Token<SysCache> =>
    Symbol.for(`${side} sys cache of ${cpu}`),
  dmaCoherence: (cpu: string, dma = "dma"): Token<DmaCoherence> =>
    Symbol.for(`DMA coherence composer of ${cpu} and ${dma}`),
  deviceCaches: service<CacheGroup>("device caches"),
  layout: service<BoardLayout>("layout"),
  bus: service<Bus>("bus"),
  clock: service<Clock>("clock"),
  signals: service<Signals>("signals"),
  allocator: service<Allocator>("allocator"),
  hardware: service<Hardware>("hardware"),
};
