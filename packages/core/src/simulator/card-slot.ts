import { ConfigurationError } from "../support/errors.js";
import { formatSize, MiB } from "../support/format.js";

/** What a memory card holds at first. It is read block by block, and never written. */
export interface CardImage {
  /** In bytes: a whole number of blocks of 512. */
  readonly size: number;
  /** Fills `bytes` from an offset within the image. */
  read(offset: number, bytes: Uint8Array): void;
}

const BLOCK_SIZE = 512;
/** Large enough for FAT32, and small enough to format quickly. */
const BLANK_SIZE = 128 * MiB;
/** A block's number has 32 bits. */
const MAX_SIZE = 2 ** 32 * BLOCK_SIZE;

/** The blocks of the card in a slot. It is a blank one at first. What firmware writes is kept in memory. */
export class CardSlot {
  private image: CardImage | undefined;
  private readonly written = new Map<number, Uint8Array>();
  private erased: (readonly [first: number, last: number])[] = [];

  /** How many blocks of 512 bytes the card has. */
  get blocks(): number {
    return (this.image?.size ?? BLANK_SIZE) / BLOCK_SIZE;
  }

  /** Replaces the card. */
  insert(image: CardImage): void {
    const { size } = image;
    if (size === 0) throw new ConfigurationError("the card image is empty");
    if (size > MAX_SIZE)
      throw new ConfigurationError(`the card image is past an SD card's limit of ${formatSize(MAX_SIZE)}`);
    if (size % BLOCK_SIZE !== 0)
      throw new ConfigurationError(
        `a card image is raw blocks of ${BLOCK_SIZE} bytes, but this one has ${size} bytes. If it is compressed, unpack it.`,
      );
    this.image = image;
    this.written.clear();
    this.erased = [];
  }

  /** A block as it is now. One that is blank, erased or past the end holds zeros. */
  read(block: number): Uint8Array {
    const bytes = new Uint8Array(BLOCK_SIZE);
    const written = this.written.get(block);
    if (written) bytes.set(written);
    else if (block < this.blocks && !this.erased.some(([first, last]) => block >= first && block <= last))
      this.image?.read(block * BLOCK_SIZE, bytes);
    return bytes;
  }

  /** Replaces a block. */
  write(block: number, bytes: Uint8Array): void {
    this.written.set(block, bytes.slice(0, BLOCK_SIZE));
  }

  /** Erases the blocks from `first` to `last`, both included. */
  erase(first: number, last: number): void {
    for (const block of this.written.keys()) if (block >= first && block <= last) this.written.delete(block);
    this.erased.push([first, last]);
  }
}
