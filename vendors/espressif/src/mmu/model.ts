import {
  baseOf,
  configOf,
  type DeviceModel,
  type ModelContext,
  type Peripheral,
  type Probe,
} from "@cache-device/core/model";
import { startupPlacements } from "./placement.js";
import {
  MMU_FORMATS,
  MMU_ITEM_CONTENT,
  MMU_ITEM_INDEX,
  PAGE_SIZE,
  S3_INSTRUCTION_BUS,
  type MmuConfig,
  type MmuFormat,
  type Page,
} from "./registers.js";

/** Whether `next` follows `page` in the same memory. Two unmapped pages count as consecutive. */
function follows(page: Page | undefined, next: Page | undefined, distance = 1): boolean {
  return page && next ? page.memory === next.memory && page.number + distance === next.number : page === next;
}

/** An MMU lies below the caches, so their tags are virtual and a remap leaves their lines as they are. */
export class MmuModel implements DeviceModel, Peripheral {
  private readonly format: MmuFormat;
  private readonly entries: Uint32Array;
  /** The page that each entry maps, if any. */
  private readonly pages: (Page | undefined)[];
  /** The programming path needs no MMU, so for it an unmapped page means what start-up code would map there. */
  private readonly startupPages: (Page | undefined)[] = [];
  private index = 0;

  constructor(private readonly context: ModelContext<MmuConfig>) {
    const format = (this.format = MMU_FORMATS[configOf(context.device).variant]);
    this.entries = new Uint32Array(format.windows[0]!.size / PAGE_SIZE).fill(format.encode(undefined));
    this.pages = Array.from(this.entries, () => undefined);
    for (const { memory, firstEntry, count } of startupPlacements(format, context.board))
      for (let number = 0; number < count; number++)
        this.startupPages[firstEntry + number] = { memory, number };

    const base = baseOf(context.device);
    const registers = format.indexed
      ? { base: base + MMU_ITEM_CONTENT, size: 8 }
      : { base, size: this.entries.byteLength };
    context.mapRegisters(registers, this, base);
  }

  route(probe: Probe): void {
    const window = this.format.windows.find((candidate) => probe.inside(candidate));
    if (!window) return;
    const { kind } = probe.master;
    if (kind === "dma" && window === S3_INSTRUCTION_BUS)
      return probe.fault("it has no path to the instruction bus");
    const page = this.pageAt(probe);
    if (!page) return probe.fault("the MMU maps nothing there");
    if (!this.context.board.memories.some(({ name }) => name === page.memory))
      return probe.fault(`the MMU maps ${page.memory} there, but the board has none`);
    if (page.memory === "flash" && kind !== "flash")
      probe.forbidWrites("flash is written only through its controller");
    probe.reach(this.context.memory(page.memory), page.number * PAGE_SIZE + (probe.address % PAGE_SIZE));
  }

  /** The page at a probe's address. It also limits the probe's route to the consecutive pages around that one. */
  pageAt(probe: Probe): Page | undefined {
    const window = this.format.windows.find((candidate) => probe.inside(candidate));
    if (!window) return undefined;
    const pageOf = (entry: number): Page | undefined =>
      this.pages[entry] ?? (probe.master.kind === "flash" ? this.startupPages[entry] : undefined);
    const entry = Math.floor((probe.address - window.base) / PAGE_SIZE);
    let [first, end] = [entry, entry + 1];
    while (first > 0 && follows(pageOf(first - 1), pageOf(first))) first--;
    while (end < this.pages.length && follows(pageOf(end - 1), pageOf(end))) end++;
    probe.inside({ base: window.base + first * PAGE_SIZE, size: (end - first) * PAGE_SIZE });
    return pageOf(entry);
  }

  read(offset: number, size: number): number {
    const entry = this.entryAt(offset);
    const word = entry === undefined ? this.index : this.entries[entry]!;
    return (word >>> (8 * (offset % 4))) % 2 ** (8 * size);
  }

  write(offset: number, size: number, value: number): void {
    const shift = 8 * (offset % 4);
    const kept = this.read(offset - (offset % 4), 4) & ~((2 ** (8 * size) - 1) << shift);
    const word = (kept | (value << shift)) >>> 0;
    const entry = this.entryAt(offset);
    if (entry === undefined) this.index = word;
    else this.setEntry(entry, word);
  }

  /** The entry behind a register. The index register has none. */
  private entryAt(offset: number): number | undefined {
    if (!this.format.indexed) return offset >>> 2;
    return offset < MMU_ITEM_INDEX ? this.index % this.entries.length : undefined;
  }

  private setEntry(entry: number, word: number): void {
    const [before, after] = [this.pages[entry], this.format.decode(word)];
    this.entries[entry] = word;
    if (follows(before, after, 0)) return;
    this.pages[entry] = after;
    this.context.reroute(
      this.format.windows.map(({ base }) => ({ base: base + entry * PAGE_SIZE, size: PAGE_SIZE })),
    );
  }
}
