import { CortexMMpu } from "@cache-device/arm";
import type { AddressRange } from "@cache-device/core";
import {
  baseOf,
  isInWindows,
  startupPolicyAt,
  WRITE_BACK,
  WRITE_THROUGH,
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
  /** The name of the core's MPU, which gives each address its policy. With none, the policies of start-up stay. */
  readonly mpu?: string;
}

/** XCACHE sits on one bus of a Cortex-M33 and holds its code and data alike. Other masters go round it. */
export class XcacheModel extends ControllerModel<XcacheConfig, ControlRegisters> {
  private readonly mpu: CortexMMpu | undefined;

  constructor(context: ModelContext<XcacheConfig>) {
    super(context, XCACHE_REGISTERS);
    const mpu = context.device.config?.mpu;
    this.mpu = mpu === undefined ? undefined : context.require(mpu, CortexMMpu);
    context.mapRegisters({ base: baseOf(context.device), size: REGISTER_BLOCK_SIZE }, this.bank);
  }

  protected policyAt(probe: Probe): CachePolicy | undefined {
    const { device, board } = this.context;
    if (!isInWindows(device, probe) || device.config?.tcm.some((range) => probe.inside(range)))
      return undefined;
    if (!this.mpu) return startupPolicyAt(board, probe);
    const { caching } = this.mpu.attributesOf(probe);
    if (caching === "none") return undefined;
    const policy = caching === "write-through" ? WRITE_THROUGH : WRITE_BACK;
    return { ...policy, writeAllocate: caching === "write-back", reason: this.mpu.explain(probe) };
  }

  /** A secure and a non-secure address share a line. */
  protected override tagOf(address: number): number {
    return nonSecure(address);
  }
}
