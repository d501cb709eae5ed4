import type { AddressRange, Provider } from "@cache-device/core";
import { baseOf, configOf, RegisterBank, type ModelContext } from "@cache-device/core/model";
import { quietly, updating } from "../support/bank.js";
import { MICROSECOND } from "../support/time.js";
import { KEYS, type FlashBank } from "./registers.js";

export interface FlashConfig {
  /** Where flash starts. */
  readonly start: number;
  readonly interrupt: number;
  readonly banks: readonly FlashBank[];
}

const ERASED = 0xff;
const PROGRAMMING_TIME = 20 * MICROSECOND;

/**
 * Erasing changes the array behind the caches. Programming is an ordinary store, which also updates a cached line.
 * The result says whether the bank is set to be programmed.
 */
function connectBank(context: ModelContext<FlashConfig>, layout: FlashBank): () => boolean {
  const { key, control, endOfOperation, clear, flagNeedsEnable, sectors } = layout;
  const { LOCK, PG, SER, BANK_ERASE, SNB, START, EOPIE } = control.fields;
  const { start, interrupt } = configOf(context.device);
  const registers = [key, control, endOfOperation.register, ...(clear ? [clear] : [])];
  const bank = new RegisterBank(quietly(context), registers);
  const output = context.signals.interrupt(interrupt).output();
  const update = (): void => output.set(bank.get(endOfOperation) === 1 && bank.get(EOPIE) === 1);
  const finish = (): void => {
    if (!flagNeedsEnable || bank.get(EOPIE)) bank.set(endOfOperation, 1);
    update();
  };
  const erase = ({ base, size }: AddressRange): void =>
    context.master("flash").write(start + base, new Uint8Array(size).fill(ERASED));
  // The model does not see the stores, so it takes them to follow soon after PG is set.
  const programmed = context.clock.alarm(finish);

  bank
    .onWrite(key, (written, previous) => {
      if (previous === KEYS[0] && written === KEYS[1]) bank.set(LOCK, 0);
    })
    .onRead(key, () => 0)
    .guard(control, () => !bank.get(LOCK))
    .onWrite(control, (written) => {
      if (PG.get(written) && EOPIE.get(written)) programmed.schedule(PROGRAMMING_TIME);
      else programmed.cancel();
      if (!START.get(written)) return;
      const selected = SER.get(written) ? sectors.slice(SNB.get(written), SNB.get(written) + 1) : [];
      for (const sector of BANK_ERASE.get(written) ? sectors : selected) erase(sector);
      finish();
    });
  if (clear) {
    bank.onWrite(clear, (written) => {
      if (endOfOperation.get(written)) bank.set(endOfOperation, 0);
      bank.set(clear, 0);
    });
  }
  const base = baseOf(context.device);
  const peripheral = updating(bank, update);
  for (const { offset } of registers)
    context.mapRegisters({ base: base + offset, size: 4 }, peripheral, base);
  return () => bank.get(PG) === 1;
}

export const flashController: Provider<FlashConfig> = {
  compatible: "st,stm32-flash-controller",
  model(context) {
    const banks = configOf(context.device).banks.map((bank) => connectBank(context, bank));
    return { isProgrammingFlash: () => banks.some((isProgramming) => isProgramming()) };
  },
};
