import type { CacheEngine, LineOperation } from "@cache-device/core/model";
import { greatestCommonDivisor, modulo } from "../../support/spans.js";
import type { ByteEvent, Events } from "./events.js";
import type { Segment, Topology } from "./topology.js";

/** What an operation on one way does to bytes, whichever set it names. */
export interface Sweep {
  /** The columns of one set come again after so many bytes. */
  readonly period: number;
  readonly reach: number;
  /** Per tag offset modulo `period`, the event for a byte that is 0, 1, 2... lines distant. */
  readonly targets: readonly { readonly residue: number; readonly events: readonly ByteEvent[] }[];
}

/** A driver empties a cache with thousands of operations by set and way, so each way's events are made once. */
export class Sweeps {
  private readonly known = new Map<CacheEngine, Partial<Record<LineOperation, Sweep[]>>>();
  /** The segments of the topology for which they were made. */
  private segments: readonly Segment[] | undefined;

  constructor(
    private readonly topology: Topology,
    private readonly events: Events,
    /** The bytes that all the columns together cover. */
    private readonly round: number,
  ) {}

  of(cache: CacheEngine, operation: LineOperation, way: number): Sweep {
    if (this.segments !== this.topology.segments) this.known.clear();
    this.segments = this.topology.segments;
    let byOperation = this.known.get(cache);
    if (!byOperation) this.known.set(cache, (byOperation = {}));
    return ((byOperation[operation] ??= [])[way] ??= this.make(cache, operation, 1 << way));
  }

  private make(cache: CacheEngine, operation: LineOperation, ways: number): Sweep {
    const { lineSize, sets } = cache;
    const reach = this.topology.reachOf(cache);
    const period = greatestCommonDivisor(sets * lineSize, this.round);
    // Where columns cannot tell this set from others, the operation may hit a line but never surely does.
    const certain = period === sets * lineSize;
    const residues = new Set(
      this.topology.holdingsOf(cache).map(({ holder }) => modulo(holder.tagOffset, period)),
    );
    const targets = [...residues].map((residue) => ({
      residue,
      events: Array.from({ length: reach / lineSize }, (_, lines) => {
        const set = { distance: lines * lineSize, period, residue, certain };
        return this.events.of({ kind: "ways", operation, cache, ways, set });
      }),
    }));
    return { period, reach, targets };
  }
}
