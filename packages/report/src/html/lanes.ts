import type { MasterDescription } from "@cache-device/core";
import { markup, type Content, type Markup } from "../markup.js";
import { runsOf } from "./runs.js";

/** One path from a master to memory. */
export interface Lane {
  readonly master: Pick<MasterDescription, "name" | "kind">;
  /** The caches on the path, nearest the master first. */
  readonly caches: readonly string[];
  /** Text to draw on the line from the master. */
  readonly label?: string;
  /** Whether the master takes no part in the finding. */
  readonly idle?: boolean;
}

const ROLES = { cpu: "processor", dma: "DMA engine", flash: "programmer" } as const;
/** The master, then the wire's label. */
const FIRST_CACHE_COLUMN = 3;

/** Each cache's column: right of every cache that comes before it on any lane. */
function depthsOf(lanes: readonly Lane[]): Map<string, number> {
  const depths = new Map(lanes.flatMap(({ caches }) => caches.map((cache) => [cache, 0])));
  for (let round = 1; round < depths.size; round++) {
    for (const { caches } of lanes) {
      caches.slice(1).forEach((cache, index) => {
        depths.set(cache, Math.max(depths.get(cache)!, depths.get(caches[index]!)! + 1));
      });
    }
  }
  return depths;
}

function spell({ master, caches, label }: Lane, memory: string): string {
  const way = caches.length === 0 ? "straight" : `through ${caches.join(", then ")}`;
  return `${master.name}${label ? ` (${label})` : ""} goes ${way} to ${memory}`;
}

/** Masters on the left, memory on the right, and on each wire the caches that it passes. */
export function drawLanes(lanes: readonly Lane[], memory = "memory"): Markup {
  const depths = depthsOf(lanes);
  const levels = Math.max(0, ...[...depths.values()].map((depth) => depth + 1));
  const box = (type: string, area: string, name: string, role: Content): Markup =>
    markup`<div class="box ${type}" style="grid-area:${area}"><b>${name}</b><small>${role}</small></div>`;
  // Neighbouring lanes share a box, so no wire runs behind a cache that it does not pass.
  const boxes = (type: string, column: number, nameOn: (lane: Lane) => string | undefined): Content =>
    runsOf(lanes.map(nameOn)).map(({ start, length, value: name }) => {
      const idle = lanes.slice(start, start + length).every((lane) => lane.idle);
      const role = type === "master" ? ROLES[lanes[start]!.master.kind] : type;
      return (
        name && box(`${type}${idle ? " idle" : ""}`, `${start + 1}/${column}/span ${length}`, name, role)
      );
    });

  const wires = lanes.map(
    ({ label, idle }, index) =>
      markup`<div class="wire${idle === true && " idle"}" style="grid-row:${index + 1}"></div><small class="traffic" style="grid-row:${index + 1}">${label}</small>`,
  );
  const caches = Array.from({ length: levels }, (_, depth) =>
    boxes("cache", FIRST_CACHE_COLUMN + 2 * depth, (lane) =>
      lane.caches.find((cache) => depths.get(cache) === depth),
    ),
  );
  const columns = ["auto minmax(min-content,1fr)", ...caches.map(() => "auto minmax(.9rem,.6fr)"), "auto"];
  return markup`<div class="lanes" role="img" aria-label="${lanes.map((lane) => spell(lane, memory)).join(". ")}" style="grid-template-columns:${columns.join(" ")}">
    ${wires}${boxes("master", 1, ({ master }) => master.name)}${caches}
    ${box("memory", `1/-2/span ${lanes.length}`, memory, memory !== "memory" && "memory")}
    </div>`;
}
