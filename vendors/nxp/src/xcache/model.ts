import type { AddressRange } from "@cache-device/core";
import {
  baseOf,
  isInWindows,
  startupPolicyAt,
  type CachePolicy,
  type ModelContext,
  type Probe,
} from "@cache-device/core/model";
import { ControllerModel } from "../controller/model.js";
import type { ControlRegisters } from "../controller/registers.js";
import { nonSecure } from "../support/trustzone.js";
import { REGISTER_BLOCK_SIZE, XCACHE_REGISTERS } from "./registers.js";

/** Settings of an `nxp,xcache` device. */
export interface XcacheConfig {
  /** Tightly coupled memory, which lies in a window but is never cached. */
  readonly tcm: readonly AddressRange[];
}

/** XCACHE sits on one bus of a Cortex-M33 and holds its code and data alike. Other masters go round it. */
export class XcacheModel extends ControllerModel<XcacheConfig, ControlRegisters> {
  constructor(context: ModelContext<XcacheConfig>) {
    super(context, XCACHE_REGISTERS);
    context.mapRegisters({ base: baseOf(context.device), size: REGISTER_BLOCK_SIZE }, this.bank);
  }

  protected policyAt(probe: Probe): CachePolicy | undefined {
    const { device, board } = this.context;
    if (!isInWindows(device, probe) || device.config?.tcm.some((range) => probe.inside(range)))
      return undefined;
    return startupPolicyAt(board, probe);
  }

  /** A secure and a non-secure address share a line. */
  protected override tagOf(address: number): number {
    return nonSecure(address);
  }
}
