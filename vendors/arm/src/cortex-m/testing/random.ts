/** Seeded numbers, with a liking for the values at which arithmetic goes wrong. */
export class Random {
  constructor(private seed: number) {}

  word() {
    this.seed = (this.seed + 0x9e37_79b9) | 0;
    const mixed = Math.imul(this.seed ^ (this.seed >>> 16), 0x21f0_aaad);
    const again = Math.imul(mixed ^ (mixed >>> 15), 0x735a_2d97);
    return (again ^ (again >>> 15)) >>> 0;
  }

  below(limit: number) {
    return this.word() % limit;
  }

  chance(probability: number) {
    return this.word() < probability * 2 ** 32;
  }

  pick<Item>(items: readonly Item[]) {
    return items[this.below(items.length)];
  }

  /** A field of `width` bits, often at an end or the middle of its range. */
  field(width: number) {
    const range = 2 ** width;
    if (this.chance(0.5)) return this.word() % range;
    const edge = this.pick([0, 0, range / 2, 2 ** this.below(width)]);
    return (edge + this.pick([0, 0, 1, range - 1])) % range;
  }

  /** A register's value: a word, lanes of half-words or bytes, or an amount to shift by. */
  integer() {
    const width = this.pick([32, 32, 32, 16, 8, 0]);
    if (width === 0) return this.pick([this.below(40), this.below(300)]);
    let value = 0;
    for (let shift = 0; shift < 32; shift += width) value |= this.field(width) << shift;
    return value >>> 0;
  }

  /** The word of a float that has its sign and exponent. Exponents gather where conversions and sums are hard. */
  private topOfFloat(exponentBits: number) {
    const bias = 2 ** (exponentBits - 1) - 1;
    const near = this.pick([0, 0, 0, -24, -14, 15, 31, 52, -126, 127, -bias / 2, bias / 2, -bias, bias + 1]);
    const spread = this.pick([0, 1, 2, 12]);
    const exponent = bias + Math.round(near) + this.below(2 * spread + 1) - spread;
    const biased = this.chance(0.1)
      ? this.field(exponentBits)
      : Math.min(Math.max(exponent, 0), 2 * bias + 1);
    return ((this.below(2) << 31) | (biased << (31 - exponentBits)) | this.field(31 - exponentBits)) >>> 0;
  }

  /** Two floating-point registers: a double, two singles, or integers and halves to convert. */
  floatPair(doubles: boolean) {
    if (this.chance(0.1)) return [this.integer(), this.integer()];
    if (!doubles) return [this.topOfFloat(8), this.topOfFloat(8)];
    return [this.chance(0.3) ? 0 : this.field(32), this.topOfFloat(11)];
  }
}
