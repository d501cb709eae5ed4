import type { FindingContext } from "@cache-device/check";
import { groupBy, hex, type MemoryRoute } from "@cache-device/core/model";
import { markup, type Markup } from "../markup.js";
import { isTransfer, type Timeline, type Transfer } from "./timeline.js";
import { drawLanes, type Lane } from "./lanes.js";
import { verbOf } from "./narrate.js";
import { listed, named } from "./prose.js";

const cachesOf = ({ hops }: MemoryRoute): string[] => hops.map(({ cache }) => cache.name);

/** A lane for each path that a master took. If they differ by address, each says which. */
function lanesTaken(transfers: readonly Transfer[]): Lane[] {
  const ways = groupBy(transfers, ({ route }) => JSON.stringify([cachesOf(route), route.physicalOffset]));
  const aliased = new Set(transfers.map(({ route }) => route.physicalOffset)).size > 1;
  return [...ways.values()].map((way) => {
    const { master, route, address } = way[0]!;
    const verbs = new Set(way.map(({ kind }) => (kind === "prefetch" ? "reads" : verbOf(kind))));
    const label = `${[...verbs].join(", ")}${aliased ? ` ${hex(address)}` : ""}`;
    return { master: master.description, caches: cachesOf(route), label };
  });
}

function describeLanes(lanes: readonly Lane[]): Markup[] {
  const ways = lanes.filter(({ idle }) => !idle);
  return [...new Set(ways.map(({ master }) => master.name))].map((name) => {
    const own = new Map(
      ways.filter(({ master }) => master.name === name).map((lane) => [lane.caches.join(), lane]),
    );
    const phrases = [...own.values()].map(({ caches }, index) => [
      index > 0 && ", and also ",
      caches.length === 0 ? "straight to memory" : markup`through ${listed(caches.map(named))}`,
    ]);
    return markup` ${named(name)} goes ${phrases}.`;
  });
}

/** The board, with each master's path to the finding's bytes. */
export function drawPathsFigure(context: FindingContext, timeline: Timeline | undefined): Markup {
  const transfers = timeline?.frames.map(({ action }) => action).filter(isTransfer) ?? [];
  const lanes = context.board.description.masters.flatMap((master): Lane[] => {
    const taken = lanesTaken(transfers.filter((transfer) => transfer.master.name === master.name));
    const route = context.routes.get(master.name);
    if (taken.length > 0 || !route) return taken;
    if (master.kind === "flash" && route.memory.description.kind !== "flash") return [];
    // Without a witness we cannot tell which masters were idle, so none is drawn as idle.
    return [{ master, caches: cachesOf(route), idle: timeline !== undefined }];
  });
  const [route] = context.routes.values();
  return markup`<figure>
    <h4>Who sees what</h4>
    ${drawLanes(lanes, route!.memory.description.name)}
    <figcaption>A cache keeps its own copies of memory. Whoever goes round it neither sees nor updates them.${timeline && describeLanes(lanes)}</figcaption>
    </figure>`;
}
