import type { MemoryDescription } from "@cache-device/core";
import { formatRange, formatSize, hex } from "@cache-device/core/model";
import type { MemoryPath, PathStop, Topology, TopologyMaster } from "@cache-device/core/topology";
import { printable } from "@cache-device/report";
import { formatTable } from "./table.js";

type Row = readonly string[];

const LIST_WIDTH = 64;
const UNCACHED = "uncached";
/** With more uncached memories than this, they are summed up so that the cached ones stand out. */
const MAX_UNCACHED = 8;

/** A list as lines of a table's cell. */
function wrap(items: readonly string[]): string[] {
  const lines: string[][] = [];
  for (const item of items) {
    const last = lines.at(-1);
    if (last && [...last, item].join(", ").length <= LIST_WIDTH) last.push(item);
    else lines.push([item]);
  }
  return lines.map((line, index) => line.join(", ") + (index < lines.length - 1 ? "," : ""));
}

/** A row that ends in a list, which goes on in rows of its own. */
function withList(row: Row, items: readonly string[]): Row[] {
  const [first = "", ...rest] = wrap(items);
  return [[...row, first], ...rest.map((line) => [...row.map(() => ""), line])];
}

const otherNames = (labels: readonly string[] = []): string[] => labels.map((label) => `also "${label}"`);

function memoryRows({ memories, mainRam }: Topology): Row[] {
  return memories.flatMap(({ name, kind, labels, aliases = [], placedByMmu, ...range }) =>
    withList(
      [name, kind, formatRange(range), formatSize(range.size)],
      [
        ...(name === mainRam ? ["main RAM"] : []),
        ...(placedByMmu ? ["placed by the MMU"] : []),
        ...otherNames(labels),
        ...aliases.map((alias) => `also at ${hex(alias)}`),
      ],
    ),
  );
}

function regionRows({ regions, mainRam }: Topology): Row[] {
  return regions.flatMap(({ name, labels, caching, ...range }) =>
    withList(
      [name, formatRange(range), formatSize(range.size)],
      [
        ...(name === mainRam ? ["main RAM"] : []),
        ...(caching ? [caching === "none" ? "uncached" : caching] : []),
        ...otherNames(labels),
      ],
    ),
  );
}

function cacheRows({ caches }: Topology): Row[] {
  return caches.flatMap(({ name, level, type, size, ways, sets, lineSize, windows }) =>
    withList(
      [name, `L${level} ${type}`, formatSize(size), `${ways}-way`, `${sets} sets`, `${lineSize}-byte lines`],
      windows?.map(formatRange) ?? ["any address"],
    ),
  );
}

function describeStop({ cache, writeBack, readAllocate, writeAllocate }: PathStop): string {
  const traits = [
    writeBack ? "write-back" : "write-through",
    // A write-back cache usually allocates on a write, and a write-through one does not.
    ...(writeAllocate === writeBack ? [] : [writeAllocate ? "write-allocate" : "no write-allocate"]),
    ...(readAllocate ? [] : ["no read-allocate"]),
  ];
  return `${cache} (${traits.join(", ")})`;
}

/** Each chain of caches and the memories behind it. An address is given only if a memory has several chains. */
function routesOf(
  paths: readonly MemoryPath[],
  memories: readonly MemoryDescription[],
  describe: (stop: PathStop) => string,
): Map<string, Set<string>> {
  const routeOf = ({ through }: MemoryPath): string => through.map(describe).join(" > ") || UNCACHED;
  const routes = new Map<string, Set<string>>();
  for (const path of paths) {
    const { memory, base, size } = path;
    const route = routeOf(path);
    const isOnlyRoute = paths.every((other) => other.memory !== memory || routeOf(other) === route);
    const isWhole = memories.some((other) => other.name === memory && other.size === size);
    const place = isOnlyRoute ? memory : `${memory} at ${isWhole ? hex(base) : formatRange(path)}`;
    routes.set(route, (routes.get(route) ?? new Set<string>()).add(place));
  }
  const uncached = routes.get(UNCACHED);
  if (!uncached) return routes;
  const reachesAll = memories.every(({ name }) => paths.some(({ memory }) => memory === name));
  routes.delete(UNCACHED);
  const rest = routes.size > 0 ? "all the rest" : "all memory";
  const isSummed = reachesAll && (routes.size === 0 || uncached.size > MAX_UNCACHED);
  return routes.set(UNCACHED, isSummed ? new Set([rest]) : uncached);
}

function masterRows({ name, speculates, data, fetch }: TopologyMaster, { memories }: Topology): Row[] {
  const sides = {
    data: routesOf(data, memories, describeStop),
    fetch: routesOf(fetch, memories, ({ cache }) => cache),
  };
  return Object.entries(sides)
    .flatMap(([side, routes]) =>
      [...routes].flatMap(([route, places]) => withList([side, route], [...places])),
    )
    .map((row, index) => [index > 0 ? "" : name + (speculates ? " (speculates)" : ""), ...row]);
}

/** A board for people: its memories, regions and caches, and each master's paths. */
export function formatTopology(topology: Topology): string {
  const { board, title, masters } = topology;
  const sections = {
    Memories: memoryRows(topology),
    Regions: regionRows(topology),
    "Caches and their windows": cacheRows(topology),
    Paths: masters.flatMap((master) => masterRows(master, topology)),
    "Reach that is assumed, as no source gives it": masters.flatMap(({ name, assumedReach }) =>
      assumedReach ? withList([name], assumedReach) : [],
    ),
  };
  return [
    `${printable(title === undefined ? board : `${board}: ${title}`)}\n`,
    ...Object.entries(sections)
      .filter(([, rows]) => rows.length > 0)
      .map(([heading, rows]) => `${heading}\n${formatTable(rows, "  ")}`),
  ].join("\n");
}
