import type { AddressRange } from "@cache-device/core";
import {
  cacheOf,
  configOf,
  policyOf,
  WRITE_BACK,
  WRITE_THROUGH,
  type CacheEngine,
  type CachePolicy,
  type DeviceModel,
  type Instruction,
  type ModelContext,
  type Probe,
} from "@cache-device/core/model";
import type { MemoryAttributes } from "../mpu/attributes.js";
import { CortexMMpu } from "../mpu/model.js";
import { CACR, CCR } from "./registers.js";
import { ScbModel } from "./scb-model.js";

/** Settings of a Cortex-M7's data or instruction cache. */
export interface CortexM7CacheConfig {
  /** Tightly coupled memory, which is never cached. */
  readonly tcm: readonly AddressRange[];
  /** The names of the core's other devices. */
  readonly scb: string;
  readonly mpu: string;
}

/** Either L1 cache of a Cortex-M7. */
export class CortexM7CacheModel implements DeviceModel {
  /** Those of the System Control Block, which is on no path itself. */
  readonly instructions: Readonly<Record<string, Instruction>>;
  private readonly engine: CacheEngine;
  private readonly scb: ScbModel;
  private readonly mpu: CortexMMpu;
  private readonly config: CortexM7CacheConfig;
  private readonly holdsCode: boolean;
  /** A devicetree may take policies away, for firmware that never selects them. */
  private readonly allowed: CachePolicy;

  constructor(context: ModelContext<CortexM7CacheConfig>) {
    this.config = configOf(context.device);
    this.holdsCode = cacheOf(context.device).type === "instruction";
    this.allowed = policyOf(cacheOf(context.device).attributes);
    this.engine = context.createCache({ replacement: "random" });
    this.mpu = context.require(this.config.mpu, CortexMMpu);
    this.scb = context.require(this.config.scb, ScbModel);
    this.instructions = this.scb.instructions;
    this.scb.connect(this.holdsCode ? "instruction" : "data", this.engine);
  }

  route(probe: Probe): void {
    const enabled = this.scb.bank.get(this.holdsCode ? CCR.fields.IC : CCR.fields.DC);
    if (!enabled || probe.fetch !== this.holdsCode || this.config.tcm.some((range) => probe.inside(range)))
      return;
    const policy = this.policyFor(this.mpu.attributesOf(probe));
    if (!policy) return;
    const { writeBack, readAllocate, writeAllocate } = this.allowed;
    probe.cache(this.engine, {
      writeBack: policy.writeBack && writeBack,
      readAllocate: policy.readAllocate && readAllocate,
      writeAllocate: policy.writeAllocate && writeAllocate,
      reason: this.mpu.explain(probe),
    });
  }

  private policyFor({ caching, shareable }: MemoryAttributes): CachePolicy | undefined {
    const { bank } = this.scb;
    if (caching === "none") return undefined;
    if (this.holdsCode) return WRITE_THROUGH;
    // The core cannot snoop, so it keeps shareable data out of the cache unless told otherwise.
    if (shareable) return bank.get(CACR.fields.SIWT) ? WRITE_THROUGH : undefined;
    if (caching === "write-through" || bank.get(CACR.fields.FORCEWT)) return WRITE_THROUGH;
    return { ...WRITE_BACK, writeAllocate: caching === "write-back" };
  }
}
