import { CortexMMpu } from "@cache-device/arm";
import {
  baseOf,
  configOf,
  RegisterBank,
  type CacheEngine,
  type Field,
  type ModelContext,
  type Register,
} from "@cache-device/core/model";
import { updating } from "./bank.js";
import type { Monitor } from "./cache-status.js";

/** Settings of an `st,stm32-icache` or `st,stm32-dcache` device. */
export interface BusCacheConfig {
  /** The name of the core's MPU, which says what is cacheable. */
  readonly mpu: string;
  readonly interrupt: number;
}

/** The registers that both kinds of cache have. IER and FCR have each flag at its bit in SR. */
interface Layout {
  readonly CR: Register<"EN">;
  readonly SR: Register<"BSYENDF">;
  readonly IER: Register;
  readonly FCR: Register;
}

const REGISTER_BLOCK_SIZE = 0x400;

/** A cache between one of a Cortex-M33's buses and the bus matrix: its flags, interrupt and monitors. */
export abstract class BusCacheModel {
  protected readonly bank: RegisterBank;
  protected readonly engine: CacheEngine;
  protected readonly mpu: CortexMMpu;
  protected readonly updateInterrupt: () => void;

  protected constructor(
    protected readonly context: ModelContext<BusCacheConfig>,
    { CR, SR, IER, FCR }: Layout,
    registers: readonly Register[],
    private readonly monitors: readonly Monitor[],
  ) {
    const { mpu, interrupt } = configOf(context.device);
    const bank = (this.bank = new RegisterBank(context, registers));
    const output = context.signals.interrupt(interrupt).output();
    this.engine = context.createCache();
    this.mpu = context.require(mpu, CortexMMpu);
    this.updateInterrupt = () => output.set((bank.get(SR) & bank.get(IER)) !== 0);
    // The invalidate that reset starts has ended before any software runs.
    bank.set(SR, SR.fields.BSYENDF.mask);
    const routing: Field[] = [CR.fields.EN, ...monitors.map(({ enable }) => enable)];
    bank
      .onWrite(FCR, (written) => bank.set(SR, bank.get(SR) & ~written))
      .onWrite(CR, (written, previous) => {
        for (const { counter, reset } of monitors) if (reset.get(written)) bank.set(counter, 0);
        if (routing.some((field) => field.get(written ^ previous))) context.reroute();
      });
    context.mapRegisters(
      { base: baseOf(context.device), size: REGISTER_BLOCK_SIZE },
      updating(bank, this.updateInterrupt),
    );
  }

  protected get isMonitored(): boolean {
    return this.monitors.some(({ enable }) => this.bank.get(enable));
  }
}
