import type { AddressRange } from "@cache-device/core";
import type { Mode } from "../instructions/emitter.js";
import { COUNT, DEADLINE, ITSTATE, leaveTranslatedCode, PC } from "../state.js";
import { compileBlock, compileLoop, type Compiled, type Environment } from "./compile.js";
import { translateBlock, type Extent, type Translation } from "./translate.js";

/** Where instructions come from. */
export interface CodeSource {
  /** The half-word that a fetch would give, or `undefined` if it would fault. */
  readonly peek: (address: number) => number | undefined;
  /** Says that the code is about to run, or throws its fault. */
  fetch(address: number, size: number): void;
}

/** Not much later, V8 would optimise a block by itself, which is wasted if the block is part of a loop. */
const HOT_ENTRIES = 1000;
/** V8 takes longer to optimise a larger function than it then saves. */
const MAX_LOOP_INSTRUCTIONS = 80;
const TABLE_SIZE = 4096;

class Block {
  fetched = false;
  /** How many more times it is entered before it is joined with the rest of its loop. */
  entriesUntilHot = HOT_ENTRIES;
  entry = 0;
  run: Compiled;
  readonly address: number;

  constructor(
    readonly translation: Translation,
    environment: Environment,
  ) {
    this.address = translation.address;
    this.run = compileBlock(translation, environment);
  }

  overlaps({ base, size }: AddressRange): boolean {
    const start = this.address >>> 0;
    return start < base + size && base < start + 2 * this.translation.halfWords.length;
  }
}

/** The translated code of one mode. A block is a function of its own at first, and part of its loop's once hot. */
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
      if (block.entriesUntilHot > 0 && --block.entriesUntilHot === 0) this.joinLoop(block);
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

  /** A block whose code has changed is replaced. The old one is never fetched again, so joined loops leave at it. */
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

  private translateForLoop({ address, translation: { halfWords } }: Block): Translation {
    const mode = { ...this.mode, snippets: this.environment.memory.snippets };
    const extent = { address, itState: 0, endsBefore: () => false };
    return translateBlock(mode, extent, (at) => halfWords[(at - address) >> 1])!;
  }

  /** The known blocks that can come next. A call counts as returning at once. */
  private successorsOf({ translation: { next, branch } }: Block): Block[] {
    return [branch?.returnsTo ?? branch?.target, next].flatMap((address) =>
      typeof address === "number" ? (this.blocks.get(address) ?? []) : [],
    );
  }

  /** Makes one function of the nearest blocks that lead from a hot one back to it. */
  private joinLoop(hot: Block): void {
    const near = new Set([hot]);
    let instructions = 0;
    for (const block of near) {
      instructions += block.translation.steps.length;
      if (instructions > MAX_LOOP_INSTRUCTIONS) near.delete(block);
      else for (const successor of this.successorsOf(block)) near.add(successor);
    }
    const members = new Set([hot]);
    for (const member of members)
      for (const block of near) if (this.successorsOf(block).includes(member)) members.add(block);
    if (members.size === 1 && hot.translation.branch?.target !== hot.address) return;
    const loop = [...members];
    const run = compileLoop(
      loop.map((block) => ({ block, translation: this.translateForLoop(block) })),
      this.environment,
    );
    loop.forEach((block, entry) => Object.assign(block, { run, entry, entriesUntilHot: 0 }));
  }
}
