// Routes, restated from a physical byte's point of view. Bytes that are reached alike share these objects.
import type { BusMaster } from "@cache-device/core";
import type { CacheEngine, CachePolicy, MemoryRoute } from "@cache-device/core/model";
import { Interner } from "../../support/interner.js";

/** A cache together with one way of tagging. A cache that can hold a byte under two tags is two holders. */
export interface Holder {
  readonly id: number;
  readonly cache: CacheEngine;
  /** Added to a physical address, it gives the tag address. */
  readonly tagOffset: number;
  readonly lineSize: number;
  readonly allWays: number;
}

export interface PathLevel {
  readonly holder: Holder;
  readonly policy: CachePolicy;
}

/** The caches between somewhere and memory, inner first. */
export interface CachePath {
  readonly id: number;
  readonly levels: readonly PathLevel[];
}

/** One way in which a master reaches a byte. */
export interface AccessPath {
  readonly id: number;
  readonly master: string;
  readonly fetch: boolean;
  /** Added to a physical address, it gives the master's. */
  readonly addressOffset: number;
  readonly path: CachePath;
  /** A cache loads the line by itself, so no step of the master takes this path. */
  readonly preload: boolean;
  /** The smallest line on the path. Hardware can step in between two such pieces of an access. */
  readonly unit: number;
}

/** What hardware can do to a byte unasked. */
export interface Environment {
  readonly id: number;
  readonly speculation: readonly AccessPath[];
  /** Every holder that may have the byte. */
  readonly holders: ReadonlyMap<Holder, Situation>;
}

export interface Situation {
  /** Where its write-backs go. With no path they are lost. */
  readonly below: CachePath | undefined;
  /** A bit mask of the ways that take new lines, and so can lose old ones. */
  readonly openWays: number;
  /** The largest line at or below it. Its lines within that distance of a byte can affect the byte. */
  readonly reach: number;
}

export class Paths {
  private readonly holders = new Interner<Holder>();
  private readonly paths = new Interner<CachePath>();
  private readonly accessPaths = new Interner<AccessPath>();
  private readonly environments = new Interner<Environment>();

  constructor(private readonly granule: number) {}

  holder(cache: CacheEngine, tagOffset: number): Holder {
    const { name, lineSize, allWays } = cache;
    return this.holders.get(`${name} ${tagOffset} ${lineSize} ${allWays}`, (id) => ({
      id,
      cache,
      tagOffset,
      lineSize,
      allWays,
    }));
  }

  path({ hops, physicalOffset }: MemoryRoute): CachePath {
    const levels = hops.map(({ cache, tagOffset, policy }) => ({
      holder: this.holder(cache, tagOffset - physicalOffset),
      policy,
    }));
    const key = levels.map(({ holder, policy }) =>
      [
        holder.id,
        policy.writeBack,
        policy.readAllocate,
        policy.writeAllocate,
        policy.lockOnFill,
        policy.fillWays,
      ].join(),
    );
    return this.paths.get(key.join(" "), (id) => ({ id, levels }));
  }

  accessPath(master: BusMaster, fetch: boolean, route: MemoryRoute): AccessPath {
    const { name } = master;
    const preload = master.routeAt(route.start, fetch) !== route;
    const path = this.path(route);
    const addressOffset = -route.physicalOffset;
    return this.accessPaths.get(
      `${name} ${String(fetch)} ${String(preload)} ${addressOffset} ${path.id}`,
      (id) => {
        const unit =
          path.levels.length > 0
            ? Math.min(...path.levels.map(({ holder }) => holder.lineSize))
            : this.granule;
        return { id, master: name, fetch, addressOffset, path, preload, unit };
      },
    );
  }

  environment(speculation: readonly AccessPath[], holders: ReadonlyMap<Holder, Situation>): Environment {
    const situations = [...holders].map(([{ id }, { below, openWays, reach }]) =>
      [id, below?.id, openWays, reach].join(),
    );
    const key = [...speculation.map(({ id }) => id), ...situations].sort().join(" ");
    return this.environments.get(key, (id) => ({ id, speculation, holders }));
  }
}
