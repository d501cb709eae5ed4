import type { MemoryDescription } from "../contract/description.js";
import type { Arena } from "./arena.js";
import { copyBytes, copyWords, wordsOf } from "./copy.js";

/** Where a memory keeps its bytes. `position` counts from the start of the memory. */
export interface ByteStore {
  read(position: number, bytes: Uint8Array, offset: number, size: number): void;
  write(position: number, bytes: Uint8Array, offset: number, size: number): void;
}

/** A memory of a running board. */
export interface Memory {
  readonly description: MemoryDescription;
  /** Numbers its first byte in the one space where every byte of the board has exactly one address. */
  readonly physicalBase: number;
  store: ByteStore;
}

const PAGE_SHIFT = 14;
const PAGE_SIZE = 1 << PAGE_SHIFT;
const RECENT_PAGES = 256;

interface Page {
  readonly start: number;
  readonly bytes: Uint8Array;
  readonly words: Int32Array;
  /** Where its bytes lie in an arena, or -1. */
  readonly inArena: number;
}

function newPage(start: number, blank: number, home?: Uint8Array): Page {
  const bytes = home ?? new Uint8Array(PAGE_SIZE);
  if (blank !== 0) bytes.fill(blank);
  const words = new Int32Array(bytes.buffer, bytes.byteOffset, PAGE_SIZE / 4);
  return { start, bytes, words, inArena: home ? home.byteOffset : -1 };
}

function offsetInPage(position: number): number {
  return position & (PAGE_SIZE - 1);
}

const ZERO_PAGE = newPage(-1, 0);

/** Bytes that read as `blank` until written, and cost nothing until then. */
export class SparseMemory implements ByteStore {
  private readonly pages = new Map<number, Page>();
  /** By a page's low bits, the one last used. A `Map` alone would cost more than the copy of a line. */
  private readonly recent = new Array<Page>(RECENT_PAGES).fill(ZERO_PAGE);
  private readonly blankPage: Page;

  constructor(private readonly blank = 0) {
    this.blankPage = blank === 0 ? ZERO_PAGE : newPage(-1, blank);
  }

  read(position: number, bytes: Uint8Array, offset: number, size: number): void {
    for (let done = 0, count; done < size; done += count) {
      const within = offsetInPage(position + done);
      const page = this.find(position + done - within) ?? this.blankPage;
      count = Math.min(size - done, PAGE_SIZE - within);
      const words = wordsOf(bytes, within | (offset + done), count);
      if (words) copyWords(page.words, within, words, offset + done, count);
      else copyBytes(page.bytes, within, bytes, offset + done, count);
    }
  }

  write(position: number, bytes: Uint8Array, offset: number, size: number): void {
    for (let done = 0, count; done < size; done += count) {
      const within = offsetInPage(position + done);
      const page = this.pageAt(position + done - within);
      count = Math.min(size - done, PAGE_SIZE - within);
      const words = wordsOf(bytes, within | (offset + done), count);
      if (words) copyWords(words, offset + done, page.words, within, count);
      else copyBytes(bytes, offset + done, page.bytes, within, count);
    }
  }

  /** @internal Moves the page that holds a position into the board's arena. Gives its place there, or -1 if it is full. */
  placeIn(arena: Arena, position: number): number {
    const within = offsetInPage(position);
    const start = position - within;
    const old = this.find(start);
    if (old && old.inArena >= 0) return old.inArena + within;
    const home = arena.take(PAGE_SIZE);
    if (!home) return -1;
    const page = newPage(start, this.blank, home);
    if (old) home.set(old.bytes);
    this.pages.set(start, (this.recent[(start >> PAGE_SHIFT) & (RECENT_PAGES - 1)] = page));
    return home.byteOffset + within;
  }

  private pageAt(start: number): Page {
    let page = this.find(start);
    if (!page) this.pages.set(start, (page = newPage(start, this.blank)));
    return page;
  }

  private find(start: number): Page | undefined {
    const index = (start >> PAGE_SHIFT) & (RECENT_PAGES - 1);
    const recent = this.recent[index]!;
    if (recent.start === start) return recent;
    const page = this.pages.get(start);
    if (page) this.recent[index] = page;
    return page;
  }
}
