import {
  configOf,
  Register,
  RegisterBank,
  wordRegister,
  type ModelContext,
  type Peripheral,
} from "@cache-device/core/model";
import { quietly, updating } from "../support/bank.js";
import { blockProvider } from "../support/on-demand.js";

export interface HsemConfig {
  readonly interrupt: number;
}

const REGISTER_BLOCK_SIZE = 0x400;
const SEMAPHORES = 32;
/** The bus identity of the Cortex-M7. */
const CORE_ID = 3;

const fields = { PROCID: { lsb: 0, width: 8 }, COREID: { lsb: 8, width: 8 }, LOCK: { lsb: 31 } };
const semaphoresAt = (name: string, first: number): Register<keyof typeof fields>[] =>
  Array.from(
    { length: SEMAPHORES },
    (_, index) => new Register({ name: `${name}${index}`, offset: first + 4 * index, fields }),
  );

/** A write to R takes or frees a semaphore, and a read of RLR takes it. */
const R = semaphoresAt("R", 0x00);
const RLR = semaphoresAt("RLR", 0x80);
const IER = wordRegister("C1IER", 0x100);
const ICR = wordRegister("C1ICR", 0x104);
const ISR = wordRegister("C1ISR", 0x108);
const MISR = wordRegister("C1MISR", 0x10c);
const CR = wordRegister("CR", 0x140);
const KEYR = wordRegister("KEYR", 0x144);
const KEY_SHIFT = 16;

/** The hardware semaphores, with one core to take them. */
class HsemModel {
  readonly registers: Peripheral;

  constructor(context: ModelContext<HsemConfig>) {
    const interrupt = context.signals.interrupt(configOf(context.device).interrupt).output();
    const bank = new RegisterBank(quietly(context), [...R, ...RLR, IER, ICR, ISR, MISR, CR, KEYR]);
    const free = (index: number): void => {
      if (bank.get(R[index]!) !== 0) bank.set(ISR, bank.get(ISR) | (1 << index));
      bank.set(R[index]!, 0);
    };
    R.forEach((semaphore, index) => {
      const { LOCK, COREID } = semaphore.fields;
      bank
        .onWrite(semaphore, (written, held) => {
          const takes = held === 0 && LOCK.get(written) === 1 && COREID.get(written) === CORE_ID;
          bank.set(semaphore, takes ? written : held);
          if (written === LOCK.set(held, 0)) free(index);
        })
        .onRead(RLR[index]!, () => {
          if (bank.get(semaphore) === 0) bank.set(semaphore, semaphore.encode({ LOCK: 1, COREID: CORE_ID }));
          return bank.get(semaphore);
        });
    });
    bank
      .onWrite(ICR, (written) => bank.set(ISR, bank.get(ISR) & ~written))
      .onRead(ICR, () => 0)
      .onRead(MISR, () => bank.get(ISR) & bank.get(IER))
      .onWrite(CR, (written) => {
        if (written >>> KEY_SHIFT === bank.get(KEYR) >>> KEY_SHIFT) R.forEach((_, index) => free(index));
      });
    this.registers = updating(bank, () => interrupt.set((bank.get(ISR) & bank.get(IER)) !== 0));
  }
}

export const hsem = blockProvider("st,stm32-hsem-mailbox", REGISTER_BLOCK_SIZE, HsemModel);
