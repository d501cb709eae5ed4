import type { Report } from "@cache-device/check";
import { createBoard, type Board } from "@cache-device/core";
import { formatSize } from "@cache-device/core/model";
import { topologyOf, type MemoryPath, type TopologyMaster } from "@cache-device/core/topology";
import { markup, type Content, type Markup } from "../markup.js";
import { formatBytes } from "../text.js";
import { describeSuppression, placeOf, tagOf } from "../wording.js";
import { drawLanes, type Lane } from "./lanes.js";

const MAX_READS = 1000;
const MAX_SUPPRESSED = 1000;

function drawTable(
  title: string,
  type: string,
  headings: readonly string[],
  rows: readonly Content[][],
): Markup {
  const body = rows.map(
    ([first, ...rest]) =>
      markup`<tr><th scope="row">${first}</th>${rest.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`,
  );
  return markup`<div class="table ${type}" role="group" aria-label="${title}" tabindex="0"><table>
    <thead><tr>${headings.map((heading) => markup`<th scope="col">${heading}</th>`)}</tr></thead>
    <tbody>${body}</tbody>
    </table></div>`;
}

/** A lane for each chain of caches that a master has, to any address. */
function lanesOf(master: TopologyMaster): Lane[] {
  const chainsOf = (paths: readonly MemoryPath[]): string[] =>
    paths
      .filter(({ through }) => through.length > 0)
      .map(({ through }) => JSON.stringify(through.map(({ cache }) => cache)));
  const [data, code] = [chainsOf(master.data), chainsOf(master.fetch)];
  const lanes = [...new Set([...data, ...code])].map((chain) => ({
    master,
    caches: JSON.parse(chain) as string[],
    label:
      master.kind === "cpu"
        ? [data.includes(chain) && "data", code.includes(chain) && "code"].filter(Boolean).join(", ")
        : undefined,
  }));
  return data.length > 0
    ? lanes
    : [{ master, caches: [], label: master.kind === "cpu" ? "data" : undefined }, ...lanes];
}

function drawBoard({ description, options }: Board, open: boolean): Markup {
  // The program may have reconfigured the board that it ran on.
  const { board, title, masters, caches, memories } = topologyOf(createBoard(description, options));
  const rows = caches.map(({ name, size, lineSize }) => [name, formatSize(size), formatSize(lineSize)]);
  return markup`<details class="board"${open && " open"}>
    <summary><h3>${board}</h3> <small>${title}</small></summary>
    <div class="figures">
    <figure>
    ${drawLanes(masters.flatMap(lanesOf))}
    <figcaption>As the board starts. Its memories are ${memories.map(({ name }) => name).join(", ")}.
    Some addresses skip the caches: <code>cachedev info</code> lists them.</figcaption>
    </figure>
    ${drawTable(`Caches of ${board}`, "numbers", ["Cache", "Size", "Line"], rows)}
    </div>
    </details>\n`;
}

export function drawBoards(boards: readonly Board[], open: boolean): Content {
  return (
    boards.length > 0 &&
    markup`<h2>${boards.length === 1 ? "Board" : "Boards"}</h2>${boards.map((board) => drawBoard(board, open))}`
  );
}

export function drawSuppressed({ suppressed = [] }: Report): Content {
  const rows = suppressed
    .slice(0, MAX_SUPPRESSED)
    .map((finding) => [placeOf(finding), tagOf(finding), finding.message, describeSuppression(finding)]);
  return (
    suppressed.length > 0 &&
    markup`<h2>Suppressed findings</h2>
    ${suppressed.length > MAX_SUPPRESSED && markup`<p class="note">These are the first ${MAX_SUPPRESSED} of ${suppressed.length}.</p>`}
    ${drawTable("Suppressed findings", "suppressed", ["Line", "Kind", "Finding", "Why"], rows)}`
  );
}

export function drawReads({ reads = [] }: Report): Content {
  const rows = reads
    .slice(0, MAX_READS)
    .map((read) => [placeOf(read), read.master, read.address, read.size, formatBytes(read)]);
  return (
    reads.length > 0 &&
    markup`<h2>Bytes read</h2>
    <p class="note">In hex, the last time that each line ran. <code>aa*4</code> is four bytes of <code>aa</code>.
    ${reads.length > MAX_READS && `These are the first ${MAX_READS} of ${reads.length} lines.`}</p>
    ${drawTable("Bytes read", "reads", ["Line", "Reader", "Address", "Size", "Bytes"], rows)}`
  );
}

export function drawStatistics({ caches }: Report): Content {
  const rows = Object.entries(caches)
    .filter(([, { reads, writes }]) => reads + writes > 0)
    .map(([name, counts]) => [
      name,
      counts.reads,
      counts.readMisses,
      counts.writes,
      counts.writeMisses,
      counts.writeBacks,
    ]);
  const headings = ["Cache", "Reads", "Read misses", "Writes", "Write misses", "Write-backs"];
  return (
    rows.length > 0 && markup`<h2>Cache traffic</h2>${drawTable("Cache traffic", "numbers", headings, rows)}`
  );
}
