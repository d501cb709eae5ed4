import { ConfigurationError, type Board, type BusMaster } from "@cache-device/core";
import {
  alignDown,
  alignUp,
  groupBy,
  type CacheEngine,
  type CachingReason,
  type MemoryRoute,
} from "@cache-device/core/model";
import { indexAt, mergeSpans, type Span } from "../../support/spans.js";
import type { AccessPath, Environment, Holder, CachePath, Paths, Situation } from "./paths.js";

/** Lines whose tags lead nowhere wait at this physical address plus their tag, until they are mapped again. */
const UNMAPPED = 2 ** 52;
/** Lines that come back to an older span count as foreign. That can raise a suspicion, but cannot hide a bug. */
const MAX_VACATED = 32;
/** The states of the small lines within one large line multiply. */
const MAX_LINE_RATIO = 8;
const MAX_SURVEYS = 1024;

/** Physical memory from `start` to the next segment's start. */
export interface Segment {
  readonly start: number;
  readonly environment: Environment;
}

/** The lines that `from` may hold for a physical span now stand in front of other bytes, as lines of `to`. */
export interface Remap extends Span {
  readonly from: Holder;
  readonly to: Holder;
  /** Those bytes were behind `to` before, and have kept track of the lines that they had then. */
  readonly returning: boolean;
}

/** The physical spans that a holder may have lines of. A cache that is switched off keeps its spans. */
export interface Holding {
  readonly holder: Holder;
  readonly spans: readonly Span[];
  /** As `Topology.reachOf` gives it. */
  readonly reach: number;
}

/** All that is known after one survey. The next depends only on this and on the routes. */
interface Survey {
  readonly mapped: Map<Holder, Span[]>;
  readonly vacated: (Span & { readonly holder: Holder })[];
  readonly holdings: ReadonlyMap<CacheEngine, readonly Holding[]>;
  readonly segments: readonly Segment[];
  /** By routing, the survey that follows. */
  readonly next: Map<number, Survey>;
}

interface Placement extends Span {
  readonly holder: Holder;
  readonly below: CachePath | undefined;
}

/** Knows, for every physical byte, which caches may hold it and who may prefetch it. */
export class Topology {
  segments: readonly Segment[] = [];
  /** The largest line of any cache. */
  widestLine = 1;
  /** The physical spans that each holder may have lines of, less those that are vacated. */
  private mapped = new Map<Holder, Span[]>();
  /** Spans that a remap has taken lines away from, oldest first. Another remap may bring those lines back. */
  private vacated: (Span & { readonly holder: Holder })[] = [];
  private latest: Survey | undefined;
  /** By their key, the transitions of the surveys that are remembered. */
  private readonly remembered = new Map<string, Map<number, Survey>>();
  private surveys = 0;
  /** By their spans, the settings that have ever put memory in a data cache by mistake. */
  private readonly mistakes = new Map<string, Span & { readonly reason: CachingReason }>();
  private readonly reaches = new Map<CacheEngine, number>();

  constructor(
    private readonly board: Board,
    private readonly paths: Paths,
  ) {}

  holdingsOf(cache: CacheEngine): readonly Holding[] {
    return this.latest?.holdings.get(cache) ?? [];
  }

  /** The largest line of a cache, or of any that it may write back to. */
  reachOf(cache: CacheEngine): number {
    return this.reaches.get(cache) ?? cache.lineSize;
  }

  /** A mistaken setting that has at some time made a physical byte cacheable. */
  pastMistakeAt(physical: number): CachingReason | undefined {
    return [...this.mistakes.values()].findLast(({ start, end }) => physical >= start && physical < end)
      ?.reason;
  }

  /** Follows the board's routes as they are now. Going back to earlier settings costs next to nothing. */
  update(remapped: boolean): Remap[] {
    const { routing } = this.board.hardware.bus;
    const before = this.latest;
    const remaps: Remap[] = [];
    const survey = before?.next.get(routing) ?? this.survey(remapped, remaps);
    before?.next.set(routing, survey);
    this.latest = survey;
    this.segments = survey.segments;
    this.mapped = survey.mapped;
    this.vacated = survey.vacated;
    return remaps;
  }

  private survey(remapped: boolean, remaps: Remap[]): Survey {
    this.measureReaches();
    const found = new Map<Holder, Span[]>();
    const add = (holder: Holder, start: number, end: number): void => {
      const reach = this.reachOf(holder.cache);
      if (!found.has(holder)) found.set(holder, []);
      found.get(holder)!.push({ start: alignDown(start, reach), end: alignUp(end, reach) });
    };
    const addRoute = (route: MemoryRoute, { levels }: CachePath): void => {
      for (const { holder } of levels)
        add(holder, route.start + route.physicalOffset, route.end + route.physicalOffset);
    };

    for (const [holder, spans] of this.mapped) {
      if (!this.keepsItsShape(holder)) continue;
      for (const { start, end, route } of this.routesBelow(holder, spans)) {
        const to = remapped ? this.paths.holder(holder.cache, -(route?.physicalOffset ?? UNMAPPED)) : holder;
        const shift = holder.tagOffset - to.tagOffset;
        const returning = this.vacated.some(
          (span) => span.holder === to && span.start <= start + shift && span.end >= end + shift,
        );
        if (to !== holder) remaps.push({ start, end, from: holder, to, returning });
        add(to, start + shift, end + shift);
        if (route) addRoute(route, this.paths.path(route));
      }
    }

    const speculation = new Map<AccessPath, Span[]>();
    for (const master of this.board.hardware.masters.values()) {
      for (const fetch of master.description.kind === "cpu" ? [false, true] : [false]) {
        for (const route of master.memoryRoutes(fetch)) {
          if (route.hops.length === 0) continue;
          if (!fetch) this.noteMistake(route);
          addRoute(route, this.paths.accessPath(master, fetch, route).path);
          for (const [way, span] of route.speculative ? this.prefetchesOn(master, fetch, route) : [])
            speculation.set(way, [...(speculation.get(way) ?? []), span]);
        }
      }
    }

    this.mapped = new Map([...found].map(([holder, spans]) => [holder, mergeSpans(spans)]));
    this.vacate(remaps);
    const { mapped, vacated } = this;
    const spans = new Map(mapped);
    for (const span of vacated) spans.set(span.holder, mergeSpans([...(spans.get(span.holder) ?? []), span]));
    const holdings = groupBy(
      Array.from(spans, ([holder, own]) => ({ holder, spans: own, reach: this.reachOf(holder.cache) })),
      ({ holder }) => holder.cache,
    );
    return { mapped, vacated, holdings, segments: this.divide(spans, speculation), next: this.transitions() };
  }

  private noteMistake({ hops, start, end, physicalOffset }: MemoryRoute): void {
    const reason = hops.find(({ policy }) => policy.reason?.fix !== undefined)?.policy.reason;
    if (reason)
      this.mistakes.set(`${start} ${end}`, {
        start: start + physicalOffset,
        end: end + physicalOffset,
        reason,
      });
  }

  /** Surveys that leave the same spans behind share their transitions, which is what closes a cycle of settings. */
  private transitions(): Map<number, Survey> {
    if (++this.surveys % MAX_SURVEYS === 0) this.remembered.clear();
    const spans = [...this.mapped].flatMap(([holder, own]) => own.map((span) => ({ ...span, holder })));
    const key = [spans, this.vacated]
      .map((list) => list.map(({ holder, start, end }) => `${holder.id} ${start} ${end}`).join())
      .join("\n");
    let next = this.remembered.get(key);
    if (!next) this.remembered.set(key, (next = new Map<number, Survey>()));
    return next;
  }

  /** A cache that has changed shape has lost its lines. */
  private keepsItsShape(holder: Holder): boolean {
    return holder === this.paths.holder(holder.cache, holder.tagOffset);
  }

  private vacate(remaps: readonly Remap[]): void {
    const away = this.vacated.filter(
      ({ holder, start, end }) =>
        this.keepsItsShape(holder) &&
        !this.mapped.get(holder)?.some((span) => span.start < end && span.end > start),
    );
    const left = [...new Set(remaps.map(({ from }) => from))].flatMap((holder) =>
      mergeSpans(remaps.filter(({ from, start }) => from === holder && start < UNMAPPED)).map(
        ({ start, end }) => ({ start, end, holder }),
      ),
    );
    this.vacated = [...away, ...left].slice(-MAX_VACATED);
  }

  /** Where a speculative route ends inside a line, a prefetch also brings in the bytes beyond its end. */
  private *prefetchesOn(
    master: BusMaster,
    fetch: boolean,
    route: MemoryRoute,
  ): Generator<[AccessPath, Span]> {
    const [start, end] = [route.start + route.physicalOffset, route.end + route.physicalOffset];
    for (const [level, first] of route.hops.entries()) {
      const lines = {
        start: alignDown(start, first.cache.lineSize),
        end: alignUp(end, first.cache.lineSize),
      };
      if (level === 0) {
        yield [this.paths.accessPath(master, fetch, route), lines];
        continue;
      }
      const below = (): AccessPath =>
        this.paths.accessPath(master, fetch, { ...route, hops: route.hops.slice(level), first });
      if (lines.start < start) yield [below(), { start: lines.start, end: start }];
      if (lines.end > end) yield [below(), { start: end, end: lines.end }];
    }
  }

  private measureReaches(): void {
    const { caches } = this.board.hardware;
    const holdsData = (name: string): boolean =>
      this.board.description.devices.some(
        (device) => device.name === name && device.cache?.type !== "instruction",
      );
    for (const cache of caches.values()) {
      const below = this.board.description.masters.flatMap(({ path }) =>
        path.includes(cache.name) ? path.slice(path.indexOf(cache.name) + 1).filter(holdsData) : [],
      );
      const reach = Math.max(cache.lineSize, ...below.map((name) => caches.get(name)?.lineSize ?? 0));
      if (reach > MAX_LINE_RATIO * cache.lineSize) {
        throw new ConfigurationError(
          `${cache.name} has ${cache.lineSize}-byte lines and a cache beyond it ${reach}-byte lines, which is past the checker's line ratio limit of ${MAX_LINE_RATIO}`,
        );
      }
      this.reaches.set(cache, reach);
      this.widestLine = Math.max(this.widestLine, cache.lineSize);
    }
  }

  /** A holder's physical spans, cut wherever its write-backs change route. */
  private *routesBelow(
    holder: Holder,
    spans: readonly Span[],
  ): Generator<Span & { route: MemoryRoute | undefined }> {
    for (const span of spans) {
      for (let start = span.start; start < span.end;) {
        const route = holder.cache.routeBelow(start + holder.tagOffset);
        const end = Math.min(span.end, alignUp(route.end, holder.lineSize) - holder.tagOffset);
        yield { start, end, route: route.target === "memory" ? route : undefined };
        start = end;
      }
    }
  }

  private placements(all: ReadonlyMap<Holder, readonly Span[]>): Placement[] {
    const placements: Placement[] = [];
    for (const [holder, spans] of all) {
      for (const { start, end, route } of this.routesBelow(holder, spans)) {
        const below = route && this.pathBelow(holder, route);
        const last = placements.at(-1);
        if (last?.holder === holder && last.below === below && last.end === start)
          placements[placements.length - 1] = { ...last, end };
        else placements.push({ start, end, holder, below });
      }
    }
    return placements;
  }

  /** A vacated line's write-back is lost to its own bytes, unless an outer cache keeps it under the same old tag. */
  private pathBelow({ tagOffset }: Holder, route: MemoryRoute): CachePath | undefined {
    if (route.physicalOffset === -tagOffset) return this.paths.path(route);
    const policy = route.hops[0]?.policy;
    const kept = policy?.writeBack && policy.writeAllocate;
    return kept ? this.paths.path({ ...route, physicalOffset: -tagOffset }) : undefined;
  }

  /** Cuts physical memory wherever the environment changes. */
  private divide(
    spans: ReadonlyMap<Holder, readonly Span[]>,
    speculation: ReadonlyMap<AccessPath, readonly Span[]>,
  ): Segment[] {
    const placements = this.placements(spans);
    const prefetches = [...speculation].flatMap(([accessPath, spans]) =>
      mergeSpans(spans).map((span) => ({ ...span, accessPath })),
    );
    const edges = new Set([0, ...[...placements, ...prefetches].flatMap(({ start, end }) => [start, end])]);
    const parts = [...edges]
      .sort((a, b) => a - b)
      .map((start) => ({ start, accessPaths: [] as AccessPath[], holders: new Map<Holder, Situation>() }));
    const partsIn = ({ start, end }: Span): typeof parts =>
      parts.slice(indexAt(parts, start), indexAt(parts, end));

    for (const prefetch of prefetches)
      for (const part of partsIn(prefetch)) part.accessPaths.push(prefetch.accessPath);
    for (const placement of placements) {
      const { holder, below } = placement;
      const situation = {
        below,
        openWays: holder.allWays & ~holder.cache.lockedWays,
        reach: this.reachOf(holder.cache),
      };
      for (const part of partsIn(placement)) part.holders.set(holder, situation);
    }
    return parts
      .map(({ start, accessPaths, holders }) => ({
        start,
        environment: this.paths.environment(accessPaths, holders),
      }))
      .filter(({ environment }, index, all) => environment !== all[index - 1]?.environment);
  }
}
