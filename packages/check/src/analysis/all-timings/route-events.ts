import type { BusMaster } from "@cache-device/core";
import type { AccessKind, MemoryRoute } from "@cache-device/core/model";
import type { ByteEvent, Events } from "./events.js";
import type { AccessPath, Paths } from "./paths.js";
import type { Topology } from "./topology.js";

/** The events that accesses by one access path cause. Lists go by distance, in the path's units. */
export interface PathEvents {
  readonly accessPath: AccessPath;
  /** An access affects the bytes of this aligned block around it. */
  readonly reach: number;
  readonly write: ByteEvent;
  readonly reads: readonly ByteEvent[];
  readonly nearbyWrites: readonly ByteEvent[];
}

/** Finds the events for a route, working them out once. */
export class RouteEvents {
  private readonly byRoute = new WeakMap<MemoryRoute, PathEvents>();
  private recentRoute: MemoryRoute | undefined;
  private recent: PathEvents | undefined;

  constructor(
    private readonly paths: Paths,
    private readonly topology: Topology,
    private readonly events: Events,
  ) {}

  of(master: BusMaster, kind: AccessKind, route: MemoryRoute): PathEvents {
    if (route === this.recentRoute) return this.recent!;
    let known = this.byRoute.get(route);
    if (!known) this.byRoute.set(route, (known = this.workOut(master, kind, route)));
    this.recentRoute = route;
    return (this.recent = known);
  }

  private workOut(master: BusMaster, kind: AccessKind, route: MemoryRoute): PathEvents {
    // A line may be loaded into an instruction cache by the route that fetches take.
    const fetch = kind === "prefetch" ? master.routeAt(route.start) !== route : kind === "fetch";
    const accessPath = this.paths.accessPath(master, fetch, route);
    const { unit, path } = accessPath;
    const reach = Math.max(unit, ...path.levels.map(({ holder }) => this.topology.reachOf(holder.cache)));
    const byDistance = (kind: "read" | "write-nearby"): ByteEvent[] =>
      Array.from({ length: reach / unit }, (_, units) => this.events.access(kind, accessPath, units * unit));
    return {
      accessPath,
      reach,
      write: this.events.access("write", accessPath, 0),
      reads: byDistance("read"),
      nearbyWrites: byDistance("write-nearby"),
    };
  }
}
