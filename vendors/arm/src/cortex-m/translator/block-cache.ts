import type { AddressRange } from "@cache-device/core";
import type { Mode } from "../instructions/emitter.js";
import { COUNT, DEADLINE, ITSTATE, leaveTranslatedCode, PC } from "../state.js";
import { compile, type Compiled, type Environment } from "./compile.js";
import { translateBlock, type Extent, type Translation } from "./translate.js";

/** Where instructions come from. */
export interface CodeSource {
  /** The half-word that a fetch would give, or `undefined` if it would fault. */
  readonly peek: (address: number) => number | undefined;
  /** Says that the code is about to run, or throws its fault. */
  fetch(address: number, size: number): void;
}

/** Joining blocks costs about as much as entering one this many times. */
const HOT_ENTRIES = 2000;
/** V8 does not optimise a function that is much longer. */
const MAX_REGION_INSTRUCTIONS = 300;
const TABLE_SIZE = 4096;

class Block {
  fetched = false;
  /** How many more times it is entered before it is joined with its neighbours. */
  entriesUntilHot = HOT_ENTRIES;
  entry = 0;
  run: Compiled;
  readonly address: number;

  constructor(
    readonly translation: Translation,
    environment: Environment,
  ) {
    this.address = translation.address;
    this.run = compile([this], environment);
  }

  overlaps({ base, size }: AddressRange): boolean {
    const start = this.address >>> 0;
    return start < base + size && base < start + 2 * this.translation.halfWords.length;
  }
}

/** The translated code of one mode. A block is a function of its own at first, and part of a larger one once hot. */
export class BlockCache {
  private readonly blocks = new Map<number, Block>();
  /** Blocks of one instruction, by address and IT state. */
  private readonly singles = new Map<number, Block>();
  /** A quicker way to `blocks`, by the low bits of the address. */
  private readonly table = new Array<Block | undefined>(TABLE_SIZE).fill(undefined);
  private fetchedBlocks: Block[] = [];

  constructor(
    private readonly mode: Mode,
    private readonly environment: Environment,
    private readonly source: CodeSource,
    private readonly breakpoints: ReadonlySet<number>,
  ) {}

  /** Runs blocks until the deadline, and gives true, or until a breakpoint, and gives false. */
  run(): boolean {
    const { state } = this.environment;
    const { table } = this;
    do {
      const address = state[PC]!;
      const slot = (address >> 1) & (TABLE_SIZE - 1);
      let block = table[slot];
      if (block?.address !== address || !block.fetched) {
        if (this.breakpoints.has(address)) return false;
        const extent = { address, itState: 0, endsBefore: (next: number) => this.breakpoints.has(next) };
        block = table[slot] = this.fetch(this.blocks, address, extent);
      }
      if (block.entriesUntilHot > 0 && --block.entriesUntilHot === 0) this.joinRegion(block);
      block.run(block.entry);
    } while (((state[COUNT]! - state[DEADLINE]!) | 0) < 0);
    return true;
  }

  /** Runs one instruction. */
  step(): void {
    const { state } = this.environment;
    const [address, itState] = [state[PC]!, state[ITSTATE]!];
    leaveTranslatedCode(state);
    this.fetch(this.singles, address * 256 + itState, { address, itState, endsBefore: () => true }).run(0);
  }

  /** Makes each block in the range, or anywhere, be fetched again before it next runs. */
  refetch(range?: AddressRange): void {
    if (this.fetchedBlocks.length === 0) return;
    for (const block of this.fetchedBlocks) if (!range || block.overlaps(range)) block.fetched = false;
    this.fetchedBlocks = this.fetchedBlocks.filter(({ fetched }) => fetched);
  }

  /** Forgets the blocks that hold an address, so that new ones can end there. */
  forget(address: number): void {
    const range = { base: address >>> 0, size: 2 };
    this.refetch(range);
    for (const block of this.blocks.values()) if (block.overlaps(range)) this.blocks.delete(block.address);
  }

  /** A block whose code has changed is replaced. The old one is never fetched again, so regions leave at it. */
  private fetch(blocks: Map<number, Block>, key: number, extent: Extent): Block {
    const { source } = this;
    const { address } = extent;
    let block = blocks.get(key);
    if (block?.fetched) return block;
    if (
      !block?.translation.halfWords.every((bits, index) => source.peek((address + 2 * index) | 0) === bits)
    ) {
      const translation = translateBlock(this.mode, extent, source.peek) ?? this.failToFetch(address);
      blocks.set(key, (block = new Block(translation, this.environment)));
    }
    source.fetch(address, 2 * block.translation.halfWords.length);
    block.fetched = true;
    this.fetchedBlocks.push(block);
    return block;
  }

  private failToFetch(address: number): never {
    this.source.fetch(address, 2);
    this.source.fetch((address + 2) | 0, 2);
    throw new Error("the memory port fetched code that it could not peek at");
  }

  /** Makes one function of the known blocks that a hot one leads to. Calls are left out, so it is about one C function. */
  private joinRegion(hot: Block): void {
    const members = new Set([hot]);
    let instructions = hot.translation.instructions;
    for (const { translation } of members) {
      for (const address of [translation.next, translation.branch?.returnsTo ?? translation.branch?.target]) {
        const block = address === undefined ? undefined : this.blocks.get(address);
        if (!block || members.has(block) || instructions > MAX_REGION_INSTRUCTIONS) continue;
        members.add(block);
        instructions += block.translation.instructions;
      }
    }
    if (members.size === 1) return;
    const region = [...members].sort((a, b) => a.address - b.address);
    const run = compile(region, this.environment);
    region.forEach((block, entry) => Object.assign(block, { run, entry, entriesUntilHot: 0 }));
  }
}
