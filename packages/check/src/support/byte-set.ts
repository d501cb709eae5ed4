import { offsetInPage, PAGE_SIZE, Paged } from "./paged.js";

const WORD_BITS = 32;

/** The bits, in the word that has `address`, of the addresses from there up to `end`. */
function maskFrom(address: number, end: number): number {
  const within = address & (WORD_BITS - 1);
  return (-1 >>> (WORD_BITS - Math.min(WORD_BITS - within, end - address))) << within;
}

/** How many whole words start at `address`, and end within its page and by `end`. */
function wholeWordsFrom(address: number, end: number): number {
  return (address & (WORD_BITS - 1)) === 0
    ? Math.min(end - address, PAGE_SIZE - offsetInPage(address)) >> 5
    : 0;
}

const wordStart = (address: number): number => address - (address & (WORD_BITS - 1));
const nextWord = (address: number): number => wordStart(address) + WORD_BITS;

/** A set of physical addresses, at one bit each. */
export class ByteSet {
  private readonly pages = new Paged(() => new Int32Array(PAGE_SIZE / WORD_BITS));

  add(address: number, size: number): void {
    for (const end = address + size; address < end;) {
      const count = wholeWordsFrom(address, end);
      const first = offsetInPage(address) >> 5;
      if (count > 1) this.pages.at(address).fill(-1, first, first + count);
      else this.addMask(address, maskFrom(address, end));
      address = wordStart(address) + Math.max(count, 1) * WORD_BITS;
    }
  }

  /** Adds those of `size` addresses that another set has. */
  addFrom(other: ByteSet, address: number, size: number): void {
    for (const end = address + size; address < end;) {
      const count = wholeWordsFrom(address, end);
      const [first, members] = [offsetInPage(address) >> 5, other.pages.at(address)];
      const words = this.pages.at(address);
      if (count === 0) words[first]! |= members[first]! & maskFrom(address, end);
      for (let index = first; index < first + count; index++) words[index]! |= members[index]!;
      address = wordStart(address) + Math.max(count, 1) * WORD_BITS;
    }
  }

  /** Adds the addresses of a mask to the word that has `address`. A batch has its bytes in such masks. */
  addMask(address: number, mask: number): void {
    this.pages.at(address)[offsetInPage(address) >> 5]! |= mask;
  }

  delete(address: number, size: number): void {
    for (const end = address + size; address < end; address = nextWord(address))
      this.pages.at(address)[offsetInPage(address) >> 5]! &= ~maskFrom(address, end);
  }

  /** The members of the word that has `address`. Bit `n` stands for the address that is `n` past a multiple of 32. */
  maskAt(address: number): number {
    return this.pages.at(address)[offsetInPage(address) >> 5]!;
  }

  has(address: number): boolean {
    return ((this.maskAt(address) >>> address) & 1) === 1;
  }

  /** The lowest member among `size` addresses. */
  firstIn(address: number, size: number): number | undefined {
    return this.find(address, size, 0);
  }

  /** The lowest of `size` addresses that is no member. */
  firstMissingIn(address: number, size: number): number | undefined {
    return this.find(address, size, -1);
  }

  countIn(address: number, size: number): number {
    let count = 0;
    for (const end = address + size; address < end; address = nextWord(address))
      for (let mask = this.maskAt(address) & maskFrom(address, end); mask !== 0; mask &= mask - 1) count++;
    return count;
  }

  private find(address: number, size: number, inverted: number): number | undefined {
    for (const end = address + size; address < end; address = nextWord(address)) {
      const mask = (this.maskAt(address) ^ inverted) & maskFrom(address, end);
      if (mask !== 0) return wordStart(address) + 31 - Math.clz32(mask & -mask);
    }
    return undefined;
  }
}
