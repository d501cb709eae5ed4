import type { MaintenanceOperation } from "@cache-device/core";
import {
  baseOf,
  RegisterBank,
  type CacheEngine,
  type DeviceModel,
  type Instruction,
  type ModelContext,
} from "@cache-device/core/model";
import {
  CACR,
  CCR,
  CCSIDR,
  CSSELR,
  DATA_MAINTENANCE,
  DCCMVAU,
  ICIALLU,
  ICIMVAU,
  SCB_REGISTERS,
} from "./registers.js";

/** The instruction by which a boot ROM's model says that it has invalidated both caches since power-on. */
const INVALIDATE_CACHES = "invalidate-caches";

const SIDES = {
  data: { enable: CCR.fields.DC, call: "SCB_EnableDCache()", how: "Write DCISW for every set and way" },
  instruction: { enable: CCR.fields.IC, call: "SCB_EnableICache()", how: "Write ICIALLU" },
};
type Side = keyof typeof SIDES;

/** The System Control Block, through which software reaches both L1 caches. */
export class ScbModel implements DeviceModel {
  readonly bank: RegisterBank;
  /** Each cache's model puts its engine here. A core can be built without either. */
  readonly engines: { data?: CacheEngine; instruction?: CacheEngine } = {};
  readonly instructions: Readonly<Record<string, Instruction>> = {
    [INVALIDATE_CACHES]: () => {
      for (const side of this.junk) this.engines[side]?.maintainAll("invalidate");
      this.junk.clear();
      return undefined;
    },
  };
  /** The caches whose tags are still as they came up at power-on. */
  private readonly junk = new Set<Side>(["data", "instruction"]);
  /** The data cache's lines that have been invalidated while it was in that state. */
  private readonly invalidatedLines = new Set<number>();

  constructor(private readonly context: ModelContext) {
    const { engines } = this;
    this.bank = new RegisterBank(context, SCB_REGISTERS)
      .onWrite(CCR, (value, previous) => this.switchCaches(value, previous))
      .onWrite(CACR, () => context.reroute())
      .onRead(CCSIDR, () => this.describeSelectedCache())
      .onWrite(ICIALLU, () => engines.instruction?.maintainAll("invalidate"))
      .onWrite(ICIALLU, () => this.junk.delete("instruction"));

    for (const operation of Object.keys(DATA_MAINTENANCE) as MaintenanceOperation[]) {
      const { bySetAndWay } = DATA_MAINTENANCE[operation];
      const { SET, WAY } = bySetAndWay.fields;
      this.bank.onSetAndWay(bySetAndWay, (value) => {
        if (operation === "invalidate" && this.junk.size > 0) this.countInvalidatedLine(value);
        engines.data?.maintainSetWay(operation, SET.get(value), WAY.get(value));
      });
    }

    // One by one, as the registers between them belong to other parts of the core.
    const base = baseOf(context.device);
    for (const { offset } of SCB_REGISTERS)
      context.mapRegisters({ base: base + offset, size: 4 }, this.bank, base);
  }

  /** @internal Gives the block one of its caches. */
  connect(side: Side, cache: CacheEngine): void {
    const { bank } = this;
    this.engines[side] = cache;
    if (side === "instruction") return void bank.onLineAddress(ICIMVAU, { cache, operation: "invalidate" });
    bank.onLineAddress(DCCMVAU, { cache, operation: "flush" });
    for (const operation of Object.keys(DATA_MAINTENANCE) as MaintenanceOperation[])
      bank.onLineAddress(DATA_MAINTENANCE[operation].byAddress, { cache, operation });
  }

  routeSettings(): string {
    return `${this.bank.get(CCR)} ${this.bank.get(CACR)}`;
  }

  private countInvalidatedLine(operand: number): void {
    const engine = this.engines.data;
    if (!engine || !this.junk.has("data")) return;
    const { SET, WAY } = DATA_MAINTENANCE.invalidate.bySetAndWay.fields;
    this.invalidatedLines.add(
      (SET.get(operand) % engine.sets) * engine.ways + (WAY.get(operand) % engine.ways),
    );
    if (this.invalidatedLines.size === engine.sets * engine.ways) this.junk.delete("data");
  }

  private switchCaches(ccr: number, previous: number): void {
    if (((ccr ^ previous) & (CCR.fields.DC.mask | CCR.fields.IC.mask)) === 0) return;
    for (const side of this.junk) {
      const { enable, call, how } = SIDES[side];
      if (!enable.get(ccr)) continue;
      this.junk.delete(side);
      this.context.warn({
        kind: "invalid-setting",
        message: `the ${side} cache is switched on with no invalidate since reset, and its tags hold junk after power-on`,
        fix: `${how} first, as ${call} does.`,
      });
    }
    this.context.reroute();
  }

  private describeSelectedCache(): number {
    const engine = this.bank.get(CSSELR.fields.InD) ? this.engines.instruction : this.engines.data;
    if (!engine) return 0;
    const shape = {
      LineSize: Math.log2(engine.lineSize) - 4,
      Associativity: engine.ways - 1,
      NumSets: engine.sets - 1,
    };
    return CCSIDR.encode({ ...shape, WA: 1, RA: 1, WB: 1, WT: 1 });
  }
}
