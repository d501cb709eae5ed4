export { Allocator, type AllocationOptions, type MemoryBuffer } from "./board/allocator.js";
export type { SysCaches } from "./board/board-parts.js";
export type {
  AssemblyInstruction,
  CSupport,
  RefusedCall,
  ZephyrCacheCalls,
  ZephyrCacheDriver,
} from "./board/c-support.js";
export { inject, injectable } from "./board/container.js";
export { createBoard } from "./board/create-board.js";
export { findBoard } from "./board/find-board.js";
export { override, type Override, type Replacement, type Resolve, type Token } from "./board/override.js";
export type {
  Board,
  BoardDescription,
  BoardOptions,
  Plugin,
  Provider,
  RecognisedSoc,
  SocDescription,
  SocRecogniser,
} from "./board/plugin.js";
export { tokens } from "./board/tokens.js";
export type { CacheCalls } from "./contract/cache-calls.js";
export type { CacheAttribute, CacheDescription, CacheInfo, CacheType } from "./contract/cache-info.js";
export type { CacheRequest, DmaDirection } from "./contract/calls.js";
export type { CommandInput, CommandOption, CommandResult, PluginCommand } from "./contract/command.js";
export type {
  BoardLayout,
  DeviceDescription,
  MasterDescription,
  MemoryDescription,
  RegionDescription,
  Translation,
  UnreachableRange,
} from "./contract/description.js";
export type { CacheBinding, Devicetree, DevicetreeNode, PropertyBinding } from "./contract/devicetree.js";
export type { CacheDriver, MaintenanceOperation, RegisterPort } from "./contract/driver.js";
export { Result, resultName, type DriverResult } from "./contract/result.js";
export type { CacheDevice } from "./drivers/cache-device.js";
export { CacheGroup, SysCache } from "./drivers/cache-group.js";
export { DmaCoherence } from "./drivers/dma-coherence.js";
export type { CacheMaintenance } from "./drivers/maintenance.js";
export type { BusMaster } from "./simulator/bus-master.js";
export type { CacheStatistics } from "./simulator/cache-lines.js";
export type { ReplacementPolicy } from "./simulator/replacement.js";
export { BusFault, ConfigurationError, InputError, type SourceLocation } from "./support/errors.js";
export type { AddressRange } from "./support/ranges.js";
