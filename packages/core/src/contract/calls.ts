import type { MaintenanceOperation } from "./driver.js";

/** One request to a cache's driver. An operation without `address` and `size` is on the whole cache. */
export interface CacheRequest {
  readonly operation: MaintenanceOperation | "enable" | "disable";
  readonly address?: number;
  readonly size?: number;
}

/** Which way a transfer's bytes go. */
export type DmaDirection = "to-device" | "from-device" | "bidirectional";

/** A call into one cache's driver. */
export interface DriverCall extends CacheRequest {
  readonly cache: string;
}

/** A call of the DMA coherence composer. */
export interface DmaCall {
  readonly phase: "prepare" | "complete";
  readonly address: number;
  readonly size: number;
  readonly direction: DmaDirection;
}

/** A public function. A stack trace cut at it ends on the caller's line. */
export type EntryPoint = (...parameters: never[]) => unknown;
