/** The system commits only the pages that are touched. Firmware that touches more is slower on the rest. */
const ARENA_SIZE = 60 * 2 ** 20;

/** One buffer for the pages that a CPU uses in place, so that an access needs no lookup of its page's buffer. */
export class Arena {
  readonly view = new DataView(new ArrayBuffer(ARENA_SIZE));
  private used = 0;

  /** The next `size` bytes, or `undefined` once the arena is full. */
  take(size: number): Uint8Array | undefined {
    if (this.used + size > ARENA_SIZE) return undefined;
    this.used += size;
    return new Uint8Array(this.view.buffer, this.used - size, size);
  }
}
