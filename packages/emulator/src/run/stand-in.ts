import type { Peripheral } from "@cache-device/core/model";

/** Every register that has no model. Each reads back what was written, unless the user has fixed its value. */
export class StandIn implements Peripheral {
  readonly unmodelled = true;
  /** Is told of each read by the firmware of a register whose value is not fixed. */
  onRead: (size: number, value: number) => void = () => undefined;
  /** By aligned address. */
  private readonly words = new Map<number, number>();
  private readonly fixed = new Map<number, number>();

  read(address: number, size: number): number {
    const value = this.peek(address, size);
    if (!this.fixed.has(wordOf(address))) this.onRead(size, value);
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
    const value = this.fixed.get(word) ?? this.words.get(word) ?? 0;
    return (value >>> (8 * (address - word))) % 2 ** (8 * size);
  }

  /** Makes a register read `value` for ever. At an address inside a word, the value starts at that byte. */
  fix(address: number, value: number): void {
    const word = wordOf(address);
    const shift = 8 * (address - word);
    this.fixed.set(word, ((this.fixed.get(word) ?? 0) & (2 ** shift - 1)) | (value << shift));
  }
}

function wordOf(address: number): number {
  return address - (address % 4);
}
