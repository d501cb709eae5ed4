export type { ModelContext } from "./board/plugin.js";
export { ZEPHYR_CACHE_CALLS } from "./contract/cache-calls.js";
export { cacheInfoOf } from "./contract/cache-info.js";
export type { DmaCall, DriverCall, EntryPoint } from "./contract/calls.js";
export { baseOf, cacheOf, configOf } from "./contract/description.js";
export type { Diagnostic, DiagnosticNote, ModelWarning } from "./contract/diagnostic.js";
export { maintenanceOf, withNarrowAccess } from "./contract/driver.js";
export { geometryProblem, type CacheGeometry } from "./contract/geometry.js";
export {
  flagFields,
  partialRegister,
  Register,
  wordRegister,
  type Field,
  type FieldAccess,
  type FieldDefinition,
  type RegisterDefinition,
} from "./contract/register.js";
export { BaseCacheDriver, pollUntil } from "./drivers/base-driver.js";
export { isValidRange } from "./drivers/maintenance.js";
export { RegisterBlock } from "./drivers/register-block.js";
export { BATCH_SIZE, type AccessBatch, type BatchObserver } from "./simulator/access-batch.js";
export type { Access, AccessKind, Activity, BoardObserver, DataTap } from "./simulator/activity.js";
export { Bus } from "./simulator/bus.js";
export type { CachedLine, CacheOptions, LineOperation, LineScope } from "./simulator/cache-lines.js";
export { CardSlot, type CardImage } from "./simulator/card-slot.js";
export { Clock, type Alarm } from "./simulator/clock.js";
export type { DeviceModel, Instruction } from "./simulator/device-model.js";
export { DmaMover, type DmaCursor } from "./simulator/dma-mover.js";
export { FlatPort, type ProgramCounter } from "./simulator/flat-port.js";
export type { Hardware } from "./simulator/hardware.js";
export { SparseMemory, type ByteStore, type Memory } from "./simulator/memory.js";
export { Pacer, type Paced } from "./simulator/pacer.js";
export { insertChecksums } from "./simulator/network/checksums.js";
export { EthernetPort, type EthernetReceiver } from "./simulator/network/ethernet-port.js";
export type { EthernetFrame } from "./simulator/network/headers.js";
export { isInWindows, type Probe } from "./simulator/probe.js";
export type {
  AccessSnippet,
  AccessSnippets,
  Architecture,
  BootRom,
  BootVector,
  BufferedStore,
  FlashedImage,
  FrameRegisters,
  InterruptedFrame,
  MemoryPort,
  Processor,
  ProcessorFault,
  ProcessorHost,
  RunOutcome,
} from "./simulator/processor.js";
export { RegisterBank, type BankOwner, type WriteEffect } from "./simulator/register-bank.js";
export { RegisterTable, type RegisterRow } from "./simulator/register-table.js";
export { policyOf, WRITE_BACK, WRITE_THROUGH } from "./simulator/route.js";
export type {
  CacheEngine,
  CachePolicy,
  CachingReason,
  FaultRoute,
  Hop,
  LookupMonitor,
  MemoryRoute,
  LineCommand,
  Peripheral,
  PeripheralRoute,
  Route,
} from "./simulator/route.js";
export type { RunningProgram } from "./simulator/running-program.js";
export { SerialPort, type SerialReceiver, type SerialSource } from "./simulator/serial-port.js";
export type { Signal, SignalOutput, Signals } from "./simulator/signals.js";
export { Slowdown } from "./simulator/slowdown.js";
export { smallChangesOf } from "./simulator/small-changes.js";
export { SpiPort, type SpiDevice } from "./simulator/spi-port.js";
export { startupPolicyAt } from "./simulator/startup-policy.js";
export { TickCounter } from "./simulator/tick-counter.js";
export type { RunningTransfer, Transfer, TransferPlan } from "./simulator/transfer.js";
export { refuseUnmodelled } from "./simulator/unmodelled-peripherals.js";
export { streamWords, type WordStream } from "./simulator/word-stream.js";
export { formatSize, hex, KiB, MiB } from "./support/format.js";
export { groupBy } from "./support/group-by.js";
export type { Class } from "./support/look-up.js";
export { alignDown, alignUp, formatRange, intersect, isIndex } from "./support/ranges.js";
export { suggest } from "./support/suggest.js";
export { decodeText, utf16Encoding } from "./support/text.js";
