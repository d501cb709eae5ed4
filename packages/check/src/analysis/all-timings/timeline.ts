import { indexAt } from "../../support/spans.js";
import type { Cell, Cells } from "./cells.js";
import type { ByteEvent, Events } from "./events.js";
import type { Moment } from "./history.js";
import { FixedMoment } from "./present.js";
import type { Segment } from "./topology.js";

/** An operation on ways, or the segments after a change of routes. */
type Change = ByteEvent | readonly Segment[];

/** A place in a column's list of changes. Columns that have had the same changes are at the same position. */
export interface Position {
  readonly previous: Position | undefined;
  readonly change: Change | undefined;
  readonly moment: Moment | undefined;
  readonly depth: number;
  /** The latest positions made from this one. */
  readonly successors: Position[];
  /** What has become of cells that were last up to date here. */
  results: Map<Cell, { readonly region: object; readonly head: Position; readonly cell: Cell }> | undefined;
}

const MAX_SUCCESSORS = 16;

function newPosition(previous?: Position, change?: Change, moment?: Moment): Position {
  return {
    previous,
    change,
    moment,
    depth: previous ? previous.depth + 1 : 0,
    successors: [],
    results: undefined,
  };
}

/**
 * Lists the operations on whole caches and sets, and the changes of routes, instead of applying them to every byte.
 * A cell catches up when it is next touched. A column is a granule's index modulo the largest way of any cache.
 */
export class Timeline {
  /** By column, its latest position. */
  readonly heads: Position[];
  /** The length of the longest list. */
  depth = 0;
  /** The positions in all lists together. */
  size = 0;

  constructor(
    columns: number,
    private readonly cells: Cells,
    private readonly events: Events,
  ) {
    this.heads = new Array<Position>(columns).fill(newPosition());
  }

  addToColumn(column: number, change: Change, moment: Moment): void {
    const head = this.heads[column]!;
    const { successors } = head;
    const latest = successors.length > 0 ? successors[successors.length - 1]! : head;
    const isNext = latest !== head && latest.change === change && latest.moment === moment;
    this.heads[column] = isNext ? latest : this.after(head, change, moment);
  }

  addToAll(change: Change, moment: Moment): void {
    const { heads } = this;
    let before: Position | undefined;
    let after = heads[0]!;
    for (let column = 0; column < heads.length; column++) {
      if (heads[column] !== before) after = this.after((before = heads[column]!), change, moment);
      heads[column] = after;
    }
  }

  /** What a cell has become between two positions. All of `region` must always have had one environment. */
  catchUp(cell: Cell, from: Position, head: Position, region: { readonly start: number }): Cell {
    const known = from.results?.get(cell);
    if (known?.head === head && known.region === region) return known.cell;
    const missed: Position[] = [];
    for (let position = head; position !== from; position = position.previous!) missed.push(position);
    const result = missed.reduceRight((before, position) => this.pass(before, position, region.start), cell);
    (from.results ??= new Map()).set(cell, { region, head, cell: result });
    return result;
  }

  /** Starts every list afresh, and gives the new first position. Every cell must be moved there. */
  restart(): Position {
    const start = newPosition();
    this.heads.fill(start);
    this.depth = this.size = 0;
    return start;
  }

  private pass(cell: Cell, { change, moment }: Position, physical: number): Cell {
    let event = change!;
    if (!("kind" in event)) {
      const { environment } = event[indexAt(event, physical)]!;
      if (environment === cell.groups[0]!.history.set.environment) return cell;
      event = this.events.reroute(environment);
    }
    return this.cells.step(cell, this.cells.whole, event, event, new FixedMoment(moment!)).to;
  }

  private after(position: Position, change: Change, moment: Moment): Position {
    const { successors } = position;
    for (const known of successors) if (known.change === change && known.moment === moment) return known;
    const next = newPosition(position, change, moment);
    if (successors.push(next) > MAX_SUCCESSORS) successors.shift();
    this.depth = Math.max(this.depth, next.depth);
    this.size++;
    return next;
  }
}
