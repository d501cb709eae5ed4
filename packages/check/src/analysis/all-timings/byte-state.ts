import type { Environment, Holder } from "./paths.js";

/** A line in a cache: the byte's own, or at `distance` a neighbour that shares a larger line with it further out. */
export interface Copy {
  readonly holder: Holder;
  readonly distance: number;
  readonly dirty: boolean;
  /** It has the byte's latest write. Always true of a neighbour. */
  readonly fresh: boolean;
  readonly locked: boolean;
  /** A bit mask of the ways in which it may sit. */
  readonly ways: number;
  /** If a remap brought it here and nothing has written it since: how far away the byte that it holds lies. */
  readonly origin?: number | undefined;
}

/**
 * Where a byte's latest write is, under one timing. A clean line can vanish at any moment without a trace, so a
 * state also stands for every state with fewer such lines. That keeps sets of states small.
 */
export interface ByteState {
  readonly id: number;
  readonly memoryFresh: boolean;
  readonly copies: readonly Copy[];
  /** Describes memory and the dirty or locked lines. One state can cover another only if their keys are equal. */
  readonly coverKey: string;
}

export function canEvict({ holder, locked, ways }: Copy, environment: Environment): boolean {
  return !locked && (ways & (environment.holders.get(holder)?.openWays ?? 0)) !== 0;
}

export function canVanish(copy: Copy, environment: Environment): boolean {
  return !copy.dirty && canEvict(copy, environment);
}

/**
 * Whether every stale read that can follow from `narrow` can follow from `wide`, given that their cover keys are
 * equal. Freshness never decides what a cache does, so a staler state covers a fresher one.
 */
export function covers(wide: ByteState, narrow: ByteState, environment: Environment): boolean {
  if (wide.memoryFresh && !narrow.memoryFresh) return false;
  let matched = 0;
  for (const copy of wide.copies) {
    const other = narrow.copies[matched];
    if (other?.holder === copy.holder && other.distance === copy.distance) {
      if ((copy.fresh && !other.fresh) || other.origin !== copy.origin || (other.ways & ~copy.ways) !== 0)
        return false;
      matched++;
    } else if (!canVanish(copy, environment)) {
      return false;
    }
  }
  return matched === narrow.copies.length;
}

const nameOf = ({ holder, distance, dirty, locked, origin }: Copy): string =>
  `${holder.id}.${distance}.${Number(dirty) + 2 * Number(locked)}.${origin ?? ""}`;

/**
 * While a dirty line has the latest write, the key leaves freshness out. Then it no longer matters whether the line was
 * written back between two writes, and so the order of a CPU's writes to one line does not matter either.
 */
function coverKeyOf(memoryFresh: boolean, copies: readonly Copy[]): string {
  const lasting = copies.filter(({ dirty, locked }) => dirty || locked);
  const pending = lasting.some(({ distance, dirty, fresh }) => distance === 0 && dirty && fresh);
  const freshness = pending ? ["pending"] : [memoryFresh, ...lasting.map(({ fresh }) => fresh)];
  return [...freshness, ...lasting.map(nameOf)].join();
}

export class ByteStates {
  private readonly known = new Map<string, ByteState>();
  /** In memory, and in no cache. */
  readonly pristine = this.of(true, []);

  of(memoryFresh: boolean, unsorted: readonly Copy[]): ByteState {
    const copies = unsorted.toSorted((a, b) => a.holder.id - b.holder.id || a.distance - b.distance);
    const key = [
      memoryFresh,
      ...copies.map((copy) => `${nameOf(copy)}.${Number(copy.fresh)}.${copy.ways | 0}`),
    ].join();
    let state = this.known.get(key);
    if (!state) {
      const coverKey = coverKeyOf(memoryFresh, copies);
      this.known.set(key, (state = { id: this.known.size, memoryFresh, copies, coverKey }));
    }
    return state;
  }
}
