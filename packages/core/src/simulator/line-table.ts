import type { CacheGeometry } from "../contract/geometry.js";
import { shareWords } from "./copy.js";

export const NO_LINE = -1;
export const DIRTY = 1;
export const LOCKED = 2;

const GUESSES_PER_SLOT = 4;

/** The arrays of one cache. A slot is `set * ways + way`, and a line is known by the tag address at which it starts. */
export class LineTable {
  /** Slot `n` starts at `n * lineSize`. */
  readonly bytes: Uint8Array;
  /** The same, as words. */
  readonly words: Int32Array;
  readonly view: DataView;
  /** Per slot, its line or `NO_LINE`. */
  readonly tags: Float64Array;
  /** Per slot, `DIRTY` and `LOCKED`. */
  readonly flags: Uint8Array;
  /** By a line's low bits, the slot where it was last seen. It spares a search whose end the host cannot predict. */
  readonly guesses: Int32Array;
  readonly guessMask: number;
  readonly lineShift: number;
  private readonly sets: number;
  private readonly ways: number;

  constructor({ lineSize, ways, sets }: CacheGeometry) {
    this.sets = sets;
    this.ways = ways;
    this.lineShift = 31 - Math.clz32(lineSize);
    this.bytes = new Uint8Array(lineSize * ways * sets);
    this.words = shareWords(this.bytes);
    this.view = new DataView(this.bytes.buffer);
    this.tags = new Float64Array(ways * sets).fill(NO_LINE);
    this.flags = new Uint8Array(ways * sets);
    this.guesses = new Int32Array(GUESSES_PER_SLOT << (31 - Math.clz32(ways * sets)));
    this.guessMask = this.guesses.length - 1;
  }

  /** Bit operations keep an address's low bits, so they serve beyond 32 bits too. */
  setOf(address: number): number {
    const { sets, lineShift } = this;
    if ((sets & (sets - 1)) === 0) return (address >> lineShift) & (sets - 1);
    return Math.floor(address / (1 << lineShift)) % sets;
  }

  /** The slot that holds a line, or `NO_LINE`. */
  find(line: number): number {
    const slot = this.guesses[(line >> this.lineShift) & this.guessMask]!;
    return this.tags[slot] === line ? slot : this.search(line);
  }

  /** The same, for a line that is not where it was last seen. */
  search(line: number): number {
    const first = this.setOf(line) * this.ways;
    for (let slot = first; slot < first + this.ways; slot++)
      if (this.tags[slot] === line) return this.place(line, slot);
    return NO_LINE;
  }

  place(line: number, slot: number): number {
    this.tags[slot] = line;
    return (this.guesses[(line >> this.lineShift) & this.guessMask] = slot);
  }
}
