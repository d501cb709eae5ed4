/** The registers whose values the user has given. */
export class FixedRegisters {
  /** By aligned address. */
  private readonly words = new Map<number, number>();

  /** At an address inside a word, the value starts at that byte. */
  fix(address: number, value: number): void {
    const shift = 8 * (address % 4);
    const word = address - (address % 4);
    this.words.set(word, ((this.words.get(word) ?? 0) & (2 ** shift - 1)) | (value << shift));
  }

  /** What a read gives, or `undefined` if the register is not fixed. */
  read(address: number, size: number): number | undefined {
    const value = this.words.size > 0 ? this.words.get(address - (address % 4)) : undefined;
    return value === undefined ? undefined : (value >>> (8 * (address % 4))) % 2 ** (8 * size);
  }
}
