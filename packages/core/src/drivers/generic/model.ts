import { cacheOf } from "../../contract/description.js";
import { maintenanceOf } from "../../contract/driver.js";
import type { DeviceModel, Instruction, DeviceContext } from "../../simulator/device-model.js";
import { isInWindows, type Probe } from "../../simulator/probe.js";
import { RegisterBank } from "../../simulator/register-bank.js";
import { policyOf, type CacheEngine } from "../../simulator/route.js";
import {
  ADDRESS_HIGH,
  ADDRESS_LOW,
  COMMAND,
  CTRL,
  instructionsOf,
  REGISTER_BLOCK_SIZE,
} from "./registers.js";

/** A cache that does just what its description says. */
export class GenericCacheModel implements DeviceModel {
  readonly instructions: Record<string, Instruction> = {};
  private readonly engine: CacheEngine;
  private readonly bank: RegisterBank;

  constructor(private readonly context: DeviceContext) {
    this.engine = context.createCache();
    this.bank = new RegisterBank(context, [CTRL, COMMAND, ADDRESS_LOW, ADDRESS_HIGH])
      .onWrite(CTRL, () => context.reroute())
      .onWrite(COMMAND, (command) => this.run(command));

    const { name, base } = context.device;
    if (base !== undefined) {
      context.mapRegisters({ base, size: REGISTER_BLOCK_SIZE }, this.bank);
      return;
    }
    const { read, write } = instructionsOf(name);
    this.instructions[read] = (offset = 0) => this.bank.read(offset, 4);
    this.instructions[write] = (offset = 0, value = 0) => {
      this.bank.write(offset, 4, value);
      return undefined;
    };
  }

  routeSettings(): string {
    return String(this.bank.get(CTRL));
  }

  route(probe: Probe): void {
    const { device, board } = this.context;
    const { type, attributes } = cacheOf(device);
    if (!this.bank.get(CTRL.fields.ENABLE) || type === (probe.fetch ? "data" : "instruction")) return;
    if (!isInWindows(device, probe)) return;
    const caching = board.regions?.findLast((region) => region.caching && probe.inside(region))?.caching;
    if (caching === "none") return;
    const policy = policyOf(attributes);
    const inFlash = board.memories.some(
      ({ kind, base, size, aliases = [] }) =>
        kind === "flash" && [base, ...aliases].some((start) => probe.inside({ base: start, size })),
    );
    const writeThrough = caching === undefined ? inFlash : caching === "write-through";
    const forced = this.bank.get(CTRL.fields.WRITE_THROUGH);
    probe.cache(this.engine, writeThrough || forced ? { ...policy, writeBack: false } : policy);
  }

  private run(command: number): void {
    const { GO, FLUSH, INVALIDATE, ALL } = COMMAND.fields;
    const operation = maintenanceOf(FLUSH.get(command), INVALIDATE.get(command));
    if (!GO.get(command) || !operation) return;
    if (ALL.get(command)) this.engine.maintainAll(operation);
    else
      this.engine.maintainRange(
        operation,
        this.bank.get(ADDRESS_HIGH) * 2 ** 32 + this.bank.get(ADDRESS_LOW),
      );
  }
}
