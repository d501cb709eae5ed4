// What can happen to one byte. A `distance` is the exclusive-or of the byte's address and the address acted on,
// rounded down to the size acted on, so 0 means the byte's own line.
import type { CacheEngine, LineOperation } from "@cache-device/core/model";
import { Interner } from "../../support/interner.js";
import type { AccessPath, Environment, Holder } from "./paths.js";

/** A read, or a write of this very byte, or a write of a neighbour. */
export interface AccessEvent {
  readonly kind: "read" | "write" | "write-nearby";
  readonly accessPath: AccessPath;
  readonly distance: number;
}

export interface LineEvent {
  readonly kind: "line";
  readonly operation: LineOperation;
  readonly holder: Holder;
  readonly distance: number;
}

/** An operation on whatever some ways hold, in every set or in one. */
export interface WaysEvent {
  readonly kind: "ways";
  readonly operation: LineOperation;
  readonly cache: CacheEngine;
  readonly ways: number;
  /** For one set: the lines in it, being at `distance` and having `residue` as their tag offset modulo `period`. */
  readonly set?: {
    readonly distance: number;
    readonly period: number;
    readonly residue: number;
    readonly certain: boolean;
  };
}

export interface RerouteEvent {
  readonly kind: "reroute";
  readonly environment: Environment;
}

/** After a remap, a line of some other byte may stand in front of this one, in any of these conditions. */
export interface AdoptEvent {
  readonly kind: "adopt";
  readonly holder: Holder;
  readonly conditions: readonly {
    readonly dirty: boolean;
    readonly locked: boolean;
    readonly origin: number;
  }[];
}

export type EventDetail = AccessEvent | LineEvent | WaysEvent | RerouteEvent | AdoptEvent;

export type ByteEvent = EventDetail & { readonly id: number };

/** Whether an operation drops a line, dirty or not. */
export function dropsLines(operation: LineOperation): boolean {
  return operation === "invalidate" || operation === "flush-and-invalidate";
}

function keyOf(event: EventDetail): unknown[] {
  switch (event.kind) {
    case "line":
      return [event.operation, event.holder.id, event.distance];
    case "ways":
      return [event.operation, event.cache.name, event.ways, ...Object.values(event.set ?? {})];
    case "reroute":
      return [event.environment.id];
    case "adopt":
      return [
        event.holder.id,
        ...event.conditions.flatMap(({ dirty, locked, origin }) => [dirty, locked, origin]),
      ];
    default:
      return [event.accessPath.id, event.distance];
  }
}

/** Numbers events, so that transitions can be remembered by number. */
export class Events {
  private readonly interner = new Interner<ByteEvent>();
  /** By environment. */
  private readonly reroutes: ByteEvent[] = [];
  /** By holder, then by distance in its lines. */
  private readonly lines = new Map<LineOperation, ByteEvent[][]>();

  of(detail: EventDetail): ByteEvent {
    return this.interner.get(`${detail.kind} ${keyOf(detail).join()}`, (id) => ({ ...detail, id }));
  }

  access(kind: AccessEvent["kind"], accessPath: AccessPath, distance: number): ByteEvent {
    return this.of({ kind, accessPath, distance });
  }

  reroute(environment: Environment): ByteEvent {
    return (this.reroutes[environment.id] ??= this.of({ kind: "reroute", environment }));
  }

  line(operation: LineOperation, holder: Holder, distance: number): ByteEvent {
    let byHolder = this.lines.get(operation);
    if (!byHolder) this.lines.set(operation, (byHolder = []));
    const known = (byHolder[holder.id] ??= []);
    return (known[distance / holder.lineSize] ??= this.of({ kind: "line", operation, holder, distance }));
  }
}
