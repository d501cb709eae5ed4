import type { MaintenanceOperation } from "@cache-device/core";
import {
  cacheOf,
  configOf,
  RegisterBank,
  startupPolicyAt,
  WRITE_THROUGH,
  type CacheEngine,
  type DeviceModel,
  type Instruction,
  type ModelContext,
  type Probe,
} from "@cache-device/core/model";
import {
  CCSIDR,
  CSSELR,
  DATA_INSTRUCTIONS,
  IDENTIFICATION,
  INVALIDATE_CODE,
  READ_CCSIDR,
  READ_SCTLR,
  SCTLR,
  SET_AND_WAY,
  WRITE_SCTLR,
} from "./registers.js";

/** Settings of a Cortex-A9's data or instruction cache. */
export interface CortexA9CacheConfig {
  /** The name of the core's coprocessor 15. */
  readonly cp15: string;
}

/** Coprocessor 15, whose instructions switch and maintain both L1 caches. They never reach an outer cache. */
export class Cp15Model implements DeviceModel {
  readonly bank: RegisterBank;
  readonly instructions: Record<string, Instruction> = {};
  /** Each cache's model puts its engine here. */
  readonly engines: { data?: CacheEngine; instruction?: CacheEngine } = {};

  constructor(context: ModelContext) {
    const { engines } = this;
    this.bank = new RegisterBank(context, [SCTLR]).onWrite(SCTLR, () => context.reroute());
    this.instructions[READ_SCTLR] = () => this.bank.read(SCTLR.offset, 4);
    this.define(WRITE_SCTLR, (value) => this.bank.write(SCTLR.offset, 4, value));
    this.defineIdentification();
    this.define(INVALIDATE_CODE.all, () => engines.instruction?.maintainAll("invalidate"));
    this.define(INVALIDATE_CODE.byAddress, (address) =>
      engines.instruction?.maintainRange("invalidate", address),
    );
    this.define("dccmvau", (address) => engines.data?.maintainRange("flush", address));
    // Everything in the model is over before the next step starts, and it predicts no branches.
    for (const name of ["dsb", "dmb", "isb", "bpiall"]) this.define(name, () => undefined);

    const { LEVEL, SET, WAY } = SET_AND_WAY.fields;
    for (const operation of Object.keys(DATA_INSTRUCTIONS) as MaintenanceOperation[]) {
      const { byAddress, bySetAndWay } = DATA_INSTRUCTIONS[operation];
      this.define(byAddress, (address) => engines.data?.maintainRange(operation, address));
      this.define(bySetAndWay, (operand) => {
        if (LEVEL.get(operand) === 0)
          engines.data?.maintainSetWay(operation, SET.get(operand), WAY.get(operand));
      });
    }
  }

  private defineIdentification(): void {
    let selection = 0;
    for (const [name, value] of Object.entries(IDENTIFICATION)) this.instructions[name] = () => value;
    this.define(CSSELR.write, (value) => (selection = value));
    this.instructions[CSSELR.read] = () => selection;
    this.instructions[READ_CCSIDR] = () => {
      const data = selection % 2 === 0;
      const engine = this.engines[data ? "data" : "instruction"];
      if (!engine) return 0;
      const shape = {
        LINE_SIZE: Math.log2(engine.lineSize / 16),
        WAYS: engine.ways - 1,
        SETS: engine.sets - 1,
      };
      return CCSIDR.encode({ ...shape, RA: true, WA: data, WB: data });
    };
  }

  private define(name: string, run: (operand: number) => void): void {
    this.instructions[name] = (operand = 0) => {
      run(operand >>> 0);
      return undefined;
    };
  }
}

/** Either L1 cache of a Cortex-A9. */
export class CortexA9CacheModel implements DeviceModel {
  private readonly engine: CacheEngine;
  private readonly cp15: Cp15Model;
  private readonly holdsCode: boolean;

  constructor(private readonly context: ModelContext<CortexA9CacheConfig>) {
    this.holdsCode = cacheOf(context.device).type === "instruction";
    this.engine = context.createCache({ replacement: "random" });
    this.cp15 = context.require(configOf(context.device).cp15, Cp15Model);
    this.cp15.engines[this.holdsCode ? "instruction" : "data"] = this.engine;
  }

  route(probe: Probe): void {
    const enabled = this.cp15.bank.get(this.holdsCode ? SCTLR.fields.I : SCTLR.fields.C);
    if (!enabled || probe.fetch !== this.holdsCode) return;
    const policy = startupPolicyAt(this.context.board, probe);
    // The data cache has no write-through mode, and treats such memory as not cacheable.
    if (policy && (this.holdsCode || policy.writeBack))
      probe.cache(this.engine, this.holdsCode ? WRITE_THROUGH : policy);
  }
}
