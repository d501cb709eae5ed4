import { ConfigurationError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import { NO_LINE } from "./line-table.js";

const POLICIES = ["lru", "fifo", "round-robin", "random"] as const;

/** Which line of a full set makes room. */
export type ReplacementPolicy = (typeof POLICIES)[number];

/** Chooses victims for one cache. */
export class Replacer {
  /** Whether a hit makes a line younger. */
  readonly tracksUse: boolean;
  /** Per slot, when its line was last used (LRU) or filled (FIFO), and 0 if it has none. */
  readonly ages: Float64Array;
  /** Per set, the way whose turn is next. */
  private readonly turns: Uint8Array;
  clock = 0;
  private randomState: number;

  constructor(
    private readonly policy: ReplacementPolicy,
    sets: number,
    private readonly ways: number,
    seed: number,
  ) {
    if (!POLICIES.includes(policy))
      throw new ConfigurationError(`unknown replacement policy "${policy}". ${suggest(policy, POLICIES)}`);
    this.tracksUse = policy === "lru";
    this.ages = new Float64Array(sets * ways);
    this.turns = new Uint8Array(sets);
    this.randomState = Math.imul(seed ^ 0x2545f491, 0x9e3779b1) || 1;
  }

  fill(slot: number): void {
    this.ages[slot] = ++this.clock;
  }

  use(slot: number): void {
    if (this.tracksUse) this.ages[slot] = ++this.clock;
  }

  empty(slot: number): void {
    this.ages[slot] = 0;
  }

  /** Where every way is open: the first empty slot of a set, or else its victim. `NO_LINE` if age does not decide. */
  oldestIn(set: number): number {
    if (this.policy !== "lru" && this.policy !== "fifo") return NO_LINE;
    const { ages, ways } = this;
    const first = set * ways;
    let oldest = first;
    // The host could not predict a branch here.
    for (let slot = first + 1; slot < first + ways; slot++)
      oldest += (slot - oldest) & -Number(ages[slot]! < ages[oldest]!);
    return oldest;
  }

  /** One of the ways in `candidates`, a bit mask that is not empty. */
  choose(set: number, candidates: number): number {
    if (this.policy === "lru" || this.policy === "fifo") return this.oldest(set, candidates);
    let way = this.policy === "random" ? this.nextRandom() % this.ways : this.turns[set]!;
    while (((candidates >>> way) & 1) === 0) way = (way + 1) % this.ways;
    this.turns[set] = (way + 1) % this.ways;
    return way;
  }

  private oldest(set: number, candidates: number): number {
    let oldestWay = 0;
    let oldestAge = Infinity;
    for (let way = 0; way < this.ways; way++) {
      const age = this.ages[set * this.ways + way]!;
      if (((candidates >>> way) & 1) === 0 || age >= oldestAge) continue;
      oldestWay = way;
      oldestAge = age;
    }
    return oldestWay;
  }

  /** Marsaglia's xorshift, without its weak low bits. */
  private nextRandom(): number {
    this.randomState ^= this.randomState << 13;
    this.randomState ^= this.randomState >>> 17;
    this.randomState ^= this.randomState << 5;
    return this.randomState >>> 8;
  }
}
