import { BLOCK_SIZE, type Card } from "./card.js";

/** The bytes of one transfer on the card's data lines, which carry them in blocks. */
export class DataLines {
  /** The card has stopped before all had passed. */
  hasTimedOut = false;
  private block: Uint8Array = new Uint8Array();
  private offset = 0;

  constructor(
    private readonly card: Card,
    /** The bytes go from the card to the controller. */
    readonly reads: boolean,
    public remaining: number,
  ) {}

  /** The bytes up to the end of the present block. */
  get restOfBlock(): number {
    return Math.min(this.block.length - this.offset || BLOCK_SIZE, this.remaining);
  }

  /** Up to `size` bytes from the card, within one block. */
  take(size: number): Uint8Array {
    if (this.offset === this.block.length) {
      const block = this.card.send();
      this.hasTimedOut = !block;
      [this.block, this.offset] = [block ?? new Uint8Array(), 0];
    }
    const bytes = this.block.subarray(this.offset, this.offset + Math.min(size, this.remaining));
    this.offset += bytes.length;
    this.remaining -= bytes.length;
    return bytes;
  }

  /** Sends bytes to the card, within one block. */
  give(bytes: Uint8Array): void {
    if (this.offset === this.block.length) [this.block, this.offset] = [new Uint8Array(BLOCK_SIZE), 0];
    const part = bytes.subarray(0, this.restOfBlock);
    this.block.set(part, this.offset);
    this.offset += part.length;
    this.remaining -= part.length;
    if (this.offset === BLOCK_SIZE) this.hasTimedOut = !this.card.receive(this.block);
  }
}
