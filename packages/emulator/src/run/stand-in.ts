import type { Peripheral } from "@cache-device/core/model";
import { FixedRegisters } from "../memory/fixed-registers.js";

/** Every register that has no model. Each reads back what was written, unless the user has fixed its value. */
export class StandIn implements Peripheral {
  readonly unmodelled = true;
  /** Is told of each read by the firmware of a register whose value is not fixed. */
  onRead: (size: number, value: number) => void = () => undefined;
  readonly fixed = new FixedRegisters();
  /** By aligned address. */
  private readonly words = new Map<number, number>();

  read(address: number, size: number): number {
    const value = this.peek(address, size);
    if (this.fixed.read(address, size) === undefined) this.onRead(size, value);
    return value;
  }

  write(address: number, size: number, value: number): void {
    const word = wordOf(address);
    const shift = 8 * (address - word);
    const kept = (this.words.get(word) ?? 0) & ~((2 ** (8 * size) - 1) << shift);
    this.words.set(word, kept | (value << shift));
  }

  /** What a read would give. */
  peek(address: number, size: number): number {
    const word = wordOf(address);
    const value = this.words.get(word) ?? 0;
    return this.fixed.read(address, size) ?? (value >>> (8 * (address - word))) % 2 ** (8 * size);
  }
}

function wordOf(address: number): number {
  return address - (address % 4);
}
