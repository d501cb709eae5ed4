import { offsetInPage, PAGE_SIZE, Paged } from "./paged.js";

const WORD_BITS = 32;

/** A set of physical addresses, at one bit each. */
export class ByteSet {
  private readonly pages = new Paged(() => new Int32Array(PAGE_SIZE / WORD_BITS));

  add(address: number, size: number): void {
    for (const end = address + size; address < end;) {
      const within = address & (WORD_BITS - 1);
      const count = Math.min(WORD_BITS - within, end - address);
      this.addMask(address - within, (-1 >>> (WORD_BITS - count)) << within);
      address += count;
    }
  }

  /** Adds `address + n` for each bit `n` of a mask, as a batch has them. The address is a multiple of 32. */
  addMask(address: number, mask: number): void {
    this.pages.at(address)[offsetInPage(address) >> 5]! |= mask;
  }

  has(address: number): boolean {
    return ((this.pages.at(address)[offsetInPage(address) >> 5]! >>> address) & 1) === 1;
  }

  /** The lowest member among `size` addresses. */
  firstIn(address: number, size: number): number | undefined {
    for (let at = address; at < address + size; at++) if (this.has(at)) return at;
    return undefined;
  }
}
