const WIDEST_FIELD = 4;

/** Masks of bits to flip in a register, smallest first: one bit, a short field, and then any two bits. */
export function* smallChangesOf(bits: number): Generator<number> {
  for (let width = 1; width <= WIDEST_FIELD; width++) {
    for (let lsb = 0; lsb + width <= bits; lsb++)
      for (let field = (2 ** (width - 1)) | 1; field < 2 ** width; field += 2) yield field << lsb;
  }
  for (let low = 0; low < bits; low++)
    for (let high = low + WIDEST_FIELD; high < bits; high++) yield (1 << low) | (1 << high);
}
