import type { DeviceDescription, MasterDescription } from "../contract/description.js";
import type { AddressRange } from "../support/ranges.js";
import type { Memory } from "./memory.js";
import type { CacheEngine, CachePolicy, LookupMonitor, Peripheral } from "./route.js";

/**
 * An address on its way along a master's path. Each model on the path says what happens to it.
 *
 * The answer is remembered for all neighbouring addresses that `inside` cannot tell apart. So decide by `inside`
 * alone, never by comparing `address`, and call `reroute` when a register changes the answer.
 */
export interface Probe {
  /** As translated by the models before this one. */
  readonly address: number;
  readonly master: MasterDescription;
  /** An instruction fetch, as opposed to a data access. */
  readonly fetch: boolean;
  /** Whether the address lies in `range`. */
  inside(range: AddressRange): boolean;
  /** The address as the master issued it, before any alias was folded or any model translated it. */
  readonly issued?: Pick<Probe, "inside">;
  /** Adds `offset` to the address for all that follows. */
  translate(offset: number): void;
  /** Sends the access through a cache, which tags it by the present address. */
  cache(engine: CacheEngine, policy: CachePolicy, monitor?: LookupMonitor): void;
  /** Says that the master may read here unasked. */
  speculate(): void;
  /** Makes writes fault. `reason` completes "cpu0 cannot write 0x...:". */
  forbidWrites(reason: string): void;
  /** Makes writes do nothing, with no fault, as flash that is not being programmed may. */
  ignoreWrites(): void;
  /** Sends writes to a peripheral based at `base`, such as a flash controller's page buffer. Reads go on. */
  divertWrites(peripheral: Peripheral, base: number): void;
  /** Ends the path at a memory, `position` bytes in. For an MMU, which places memories itself. */
  reach(memory: Memory, position: number): void;
  /** Ends the path at registers that are based at `base` and that only this path has. */
  reachPeripheral(peripheral: Peripheral, base: number): void;
  /** Ends the path in a bus fault. `reason` completes "cpu0 cannot read 0x...:", and `fix` is a sentence. */
  fault(reason: string, fix?: string): void;
}

/** Whether a probe's address lies in one of a device's windows. A device that lists none covers everything. */
export function isInWindows({ windows }: DeviceDescription, probe: Probe): boolean {
  return windows?.some((window) => probe.inside(window)) ?? true;
}
