import { alignDown, type LineOperation } from "@cache-device/core/model";
import { canVanish, type ByteState, type Copy } from "./byte-state.js";
import type { Environment, Holder, PathLevel } from "./paths.js";

export type WorkingCopy = { -readonly [Key in keyof Copy]: Copy[Key] };

/** A copy of one state that an event is changing. Its methods restate the cache engine's rules for a single byte. */
export class WorkingState {
  memoryFresh: boolean;
  copies: WorkingCopy[];
  /** Clean lines that must have been evicted beforehand for things to go this way. */
  readonly vanished: Copy[] = [];
  /** Lines that an operation hit, or that a remap brought. */
  readonly touched: Copy[] = [];
  readonly undecided: Set<Copy>;
  stale = false;

  constructor(
    state: ByteState,
    private readonly environment: Environment,
    /** Picks one of two possibilities. The event is run again, on a new copy, for the other. */
    readonly choose: () => boolean,
  ) {
    this.memoryFresh = state.memoryFresh;
    this.copies = state.copies.map((copy) => ({ ...copy }));
    this.undecided = new Set(this.copies.filter((copy) => canVanish(copy, environment)));
  }

  /** Reads `size` bytes at `distance`. Gives false if they include the byte, and it is stale. */
  read(levels: readonly PathLevel[], distance: number, size: number): boolean {
    const [level, ...rest] = levels;
    if (!level) return distance !== 0 || this.memoryFresh;
    const { holder, policy } = level;
    if (size > holder.lineSize)
      return this.linesOf(holder, distance, size)
        .map((line) => this.read(levels, line, holder.lineSize))
        .every(Boolean);
    const line = alignDown(distance, holder.lineSize);
    const copy = this.find(holder, line) ?? (policy.readAllocate ? this.fill(level, rest, line) : undefined);
    return copy ? distance !== 0 || copy.fresh : this.read(rest, distance, size);
  }

  /** Writes `size` bytes at `distance`. `fresh` is what they bring of the byte, if they include it. */
  write(levels: readonly PathLevel[], distance: number, size: number, fresh: boolean | undefined): void {
    const [level, ...rest] = levels;
    const brought = distance === 0 ? fresh : undefined;
    if (!level) {
      this.memoryFresh = brought ?? this.memoryFresh;
      return;
    }
    const { holder, policy } = level;
    if (size > holder.lineSize) {
      for (const line of this.linesOf(holder, distance, size))
        this.write(levels, line, holder.lineSize, fresh);
      return;
    }
    const line = alignDown(distance, holder.lineSize);
    const copy = this.find(holder, line) ?? (policy.writeAllocate ? this.fill(level, rest, line) : undefined);
    if (copy) {
      const open = this.openWaysOf(holder);
      copy.fresh = brought ?? copy.fresh;
      copy.dirty ||= policy.writeBack;
      copy.origin = undefined;
      // What operations by way had ruled out no longer counts, as the line may have moved since.
      if (copy.ways & open) copy.ways |= open;
    }
    if (!copy || !policy.writeBack) this.write(rest, distance, size, fresh);
  }

  /** A master writes the byte, so all that was there before is out of date. */
  outdate(): void {
    this.memoryFresh = false;
    for (const copy of this.copies) if (copy.distance === 0) copy.fresh = false;
  }

  operate(operation: LineOperation, copy: WorkingCopy): void {
    if (operation === "lock" && !this.isStillThere(copy)) return;
    this.touched.push({ ...copy });
    if (operation === "lock" || operation === "unlock") copy.locked = operation === "lock";
    if (copy.locked || operation === "unlock" || (operation === "invalidate-clean" && copy.dirty)) return;
    if (operation === "flush" || operation === "flush-and-invalidate") this.writeBack(copy);
    copy.dirty = false;
    if (operation !== "flush" && operation !== "mark-clean") this.remove(copy);
  }

  writeBack({ holder, distance, dirty, fresh, origin }: Copy): void {
    const below = this.environment.holders.get(holder)?.below;
    if (!dirty || !below) return;
    this.write(below.levels, distance, holder.lineSize, fresh);
    const outer = below.levels[0]?.holder;
    const replaced =
      origin !== undefined && outer?.lineSize === holder.lineSize && this.copyAt(outer, distance);
    if (replaced) replaced.origin = origin;
  }

  copyAt(holder: Holder, distance: number): WorkingCopy | undefined {
    return this.copies.find((copy) => copy.holder === holder && copy.distance === distance);
  }

  /** Decides, when it first matters, whether a clean line has been evicted. */
  isStillThere(copy: WorkingCopy): boolean {
    if (!this.undecided.delete(copy) || !this.choose()) return true;
    this.vanished.push(copy);
    this.remove(copy);
    return false;
  }

  remove(copy: Copy): void {
    this.copies = this.copies.filter((other) => other !== copy);
  }

  private find(holder: Holder, line: number): WorkingCopy | undefined {
    const copy = this.copyAt(holder, line);
    return copy && this.isStillThere(copy) ? copy : undefined;
  }

  private fill(
    { holder, policy }: PathLevel,
    below: readonly PathLevel[],
    line: number,
  ): WorkingCopy | undefined {
    const ways = this.openWaysOf(holder) & (policy.fillWays ?? holder.allWays);
    if (ways === 0) return undefined;
    const fresh = this.read(below, line, holder.lineSize);
    const copy = { holder, distance: line, dirty: false, fresh, locked: policy.lockOnFill === true, ways };
    if (this.matters(holder, line)) this.copies.push(copy);
    return copy;
  }

  private matters(holder: Holder, line: number): boolean {
    return line < (this.environment.holders.get(holder)?.reach ?? 0);
  }

  private openWaysOf(holder: Holder): number {
    return this.environment.holders.get(holder)?.openWays ?? 0;
  }

  private linesOf({ lineSize }: Holder, distance: number, size: number): number[] {
    return Array.from({ length: size / lineSize }, (_, index) => distance + index * lineSize);
  }
}
