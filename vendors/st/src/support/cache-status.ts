// What the ICACHE and the DCACHE of the STM32U5 and H5 have in common.
import { Result, type DriverResult } from "@cache-device/core";
import {
  pollUntil,
  Register,
  type Field,
  type FieldDefinition,
  type RegisterBank,
  type RegisterBlock,
} from "@cache-device/core/model";

/** The two flags of a command in SR. FCR clears `ended` at the same bit. */
export interface CommandFlags {
  readonly busy: Field;
  readonly ended: Field;
}

/** A counter of hits or misses, with its two bits in CR. */
export interface Monitor {
  readonly counter: Field;
  readonly enable: Field;
  readonly reset: Field;
}

export const readOnly = (lsb: number, width = 1): FieldDefinition => ({ lsb, width, access: "read-only" });
export const writeOnly = (lsb: number): FieldDefinition => ({ lsb, access: "write-only" });

/** The register of a monitor, whose one field is `field`. */
export function monitorRegister(name: string, offset: number, field: string, width: number): Field {
  return new Register({ name, offset, fields: { [field]: readOnly(0, width) } }).fields[field]!;
}

/** For a model: a command has ended, but the next read still shows it as busy. */
export function endCommand(bank: RegisterBank, { busy, ended }: CommandFlags): void {
  bank.set(ended, 1);
  bank.showOnce(busy, 1);
  bank.showOnce(ended, 0);
}

/** For a model: counts one more, if the monitor is on. It stops at its greatest value. */
export function count(bank: RegisterBank, { counter, enable }: Monitor): void {
  if (bank.get(enable)) bank.set(counter, Math.min(bank.get(counter) + 1, counter.mask));
}

/** For a driver: waits until the cache is free, starts a command, and waits for its end. */
export function runCommand(
  block: RegisterBlock,
  busyFlags: readonly Field[],
  start: () => void,
): DriverResult {
  const mask = busyFlags.reduce((all, flag) => all | flag.mask, 0);
  const waitUntilFree = (): DriverResult =>
    pollUntil(() => (block.read(busyFlags[0]!.register) & mask) === 0);
  const result = waitUntilFree();
  if (result !== Result.OK) return result;
  start();
  return waitUntilFree();
}
