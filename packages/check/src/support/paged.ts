export const PAGE_SIZE = 0x1000;

/** Something per page of physical memory, made on first touch. */
export class Paged<Page> {
  readonly pages = new Map<number, Page>();
  private recentStart = Infinity;
  private recent: Page | undefined;

  constructor(private readonly make: (pageNumber: number) => Page) {}

  /** The page that holds `address`. */
  at(address: number): Page {
    const offset = address - this.recentStart;
    return offset >= 0 && offset < PAGE_SIZE ? this.recent! : this.find(Math.floor(address / PAGE_SIZE));
  }

  private find(number: number): Page {
    let page = this.pages.get(number);
    if (page === undefined) this.pages.set(number, (page = this.make(number)));
    this.recentStart = number * PAGE_SIZE;
    return (this.recent = page);
  }

  /** Visits each page of a range, with the offsets in that page at which the range starts and ends. */
  forEach(address: number, size: number, visit: (page: Page, from: number, to: number) => void): void {
    for (const end = address + size; address < end;) {
      const from = offsetInPage(address);
      const to = Math.min(PAGE_SIZE, from + end - address);
      visit(this.at(address), from, to);
      address += to - from;
    }
  }
}

/** Exact beyond 32 bits too, since the conversion to 32 bits keeps the low ones. */
export function offsetInPage(address: number): number {
  return address & (PAGE_SIZE - 1);
}
