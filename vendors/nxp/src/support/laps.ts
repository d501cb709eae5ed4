/** More blocks than one major loop of another channel can start. Only channels that start each other get this far. */
const MAX_BLOCKS = 0x8000;

/** In nanoseconds: how long a channel that goes round with nothing to pace it rests between laps. */
export const REST_TIME = 100e3;

/** Notices DMA channels that would go round for ever by themselves, so that their engine can rest them. */
export class Laps {
  private readonly runs = new Map<number, { blocks: number; descriptors: Set<number> }>();
  private readonly resting = new Set<number>();

  get anyRests(): boolean {
    return this.resting.size > 0;
  }

  rests(channel: number): boolean {
    return this.resting.has(channel);
  }

  /** Counts a block that has ended. `next` is the address of the descriptor that the channel has loaded, if any. */
  count(channel: number, next: number | undefined, repeats = false): void {
    let run = this.runs.get(channel);
    if (!run) this.runs.set(channel, (run = { blocks: 0, descriptors: new Set() }));
    if (repeats || ++run.blocks > MAX_BLOCKS || (next !== undefined && run.descriptors.has(next)))
      this.resting.add(channel);
    if (next !== undefined) run.descriptors.add(next);
  }

  /** Ends each rest, but lets a channel that has gone round rest again after its next block. */
  resume(): void {
    this.resting.clear();
  }

  /** Starts afresh, as something outside the engine has given its channels a new reason to run. */
  reset(): void {
    if (this.runs.size === 0) return;
    this.runs.clear();
    this.resting.clear();
  }
}
