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
  /** The one event, if a set is just the columns that leave its number as their remainder, as with one level of cache. */
  readonly onlyEvent: ByteEvent | undefined;
}

/** The sweeps of one operation on one cache, under one survey of the topology. */
interface Ways {
  readonly segments: readonly Segment[];
  readonly cache: CacheEngine;
  readonly operation: LineOperation;
  readonly byWay: Sweep[];
}

/** A driver empties a cache with thousands of operations by set and way, so each way's events are made once. */
export class Sweeps {
  private readonly known = new WeakMap<readonly Segment[], Ways[]>();
  private recent: Ways | undefined;

  constructor(
    private readonly topology: Topology,
    private readonly events: Events,
    /** The bytes that all the columns together cover. */
    private readonly round: number,
    private readonly granule: number,
  ) {}

  of(cache: CacheEngine, operation: LineOperation, way: number): Sweep {
    const { segments } = this.topology;
    let { recent } = this;
    if (recent?.segments !== segments || recent.cache !== cache || recent.operation !== operation)
      recent = this.recent = this.waysOf(segments, cache, operation);
    return (recent.byWay[way] ??= this.make(cache, operation, 1 << way));
  }

  private waysOf(segments: readonly Segment[], cache: CacheEngine, operation: LineOperation): Ways {
    const known = this.known.get(segments) ?? [];
    this.known.set(segments, known);
    let ways = known.find((each) => each.cache === cache && each.operation === operation);
    if (!ways) known.push((ways = { segments, cache, operation, byWay: [] }));
    return ways;
  }

  private make(cache: CacheEngine, operation: LineOperation, ways: number): Sweep {
    const { lineSize, sets } = cache;
    const reach = this.topology.reachOf(cache);
    const period = greatestCommonDivisor(sets * lineSize, this.round) | 0;
    // Where columns cannot tell this set from others, the operation may hit a line but never surely does.
    const certain = period === sets * lineSize;
    const residues = new Set(
      this.topology.holdingsOf(cache).map(({ holder }) => modulo(holder.tagOffset, period) | 0),
    );
    const targets = [...residues].map((residue) => ({
      residue,
      events: Array.from({ length: reach / lineSize }, (_, lines) => {
        const set = { distance: lines * lineSize, period, residue, certain };
        return this.events.of({ kind: "ways", operation, cache, ways, set });
      }),
    }));
    const setsAreColumns = certain && reach === this.granule && residues.size === 1;
    return {
      period,
      reach,
      targets,
      onlyEvent: setsAreColumns && residues.has(0) ? targets[0]!.events[0] : undefined,
    };
  }
}
