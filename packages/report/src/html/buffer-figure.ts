import type { Finding, FindingContext } from "@cache-device/check";
import type { AddressRange } from "@cache-device/core";
import { alignDown, formatSize, hex, intersect } from "@cache-device/core/model";
import { markup, type Content, type Markup } from "../markup.js";
import { plural } from "../wording.js";
import type { Timeline } from "./timeline.js";
import { bufferAt, nameOf, ownerClass, ownersOf } from "./owners.js";
import { listed, named } from "./prose.js";
import { runsOf } from "./runs.js";

/** The lines worth drawing: where each range starts and ends, and the line on either side if it is in use. */
function linesToDraw(context: FindingContext, ranges: readonly AddressRange[], lineSize: number): number[] {
  const ends = ranges
    .flatMap(({ base, size }) => [base, base + size - 1])
    .map((physical) => alignDown(physical, lineSize));
  const around = [Math.min(...ends) - lineSize, Math.max(...ends) + lineSize].filter((base) =>
    context.buffers.some((buffer) => intersect(buffer, { base, size: lineSize })),
  );
  // "1 more line" would take as much room as the line.
  const between = ends.filter((base) => ends.includes(base + 2 * lineSize)).map((base) => base + lineSize);
  return [...new Set([...ends, ...around, ...between])].sort((a, b) => a - b);
}

function drawLine(context: FindingContext, line: AddressRange, stale: AddressRange | undefined): Markup {
  const spanOf = (start: number, size: number): string =>
    `left:${(100 * start) / line.size}%;width:${(100 * size) / line.size}%`;
  const parts = runsOf(ownersOf(context, line.base, line.size)).map(
    ({ start, length, value: buffer }) =>
      buffer &&
      markup`<div class="${ownerClass(context, buffer)}" style="${spanOf(start, length)}" title="${nameOf(buffer)}: ${formatSize(length)} of this line">${nameOf(buffer)}</div>`,
  );
  const hit = stale && intersect(stale, line);
  return markup`<div class="line">${parts}${hit && markup`<div class="stale" role="img" aria-label="${plural(hit.size, "stale byte")}" style="${spanOf(hit.base - line.base, hit.size)}"></div>`}</div>`;
}

function describeBuffer(context: FindingContext, lineSize: number): Content {
  const subject = bufferAt(context, context.physical);
  if (!subject) return false;
  const [first, last] = [subject.base, subject.base + subject.size - 1].map((at) => alignDown(at, lineSize));
  const lines = { base: first!, size: last! - first! + lineSize };
  const neighbours = new Set(
    context.buffers.filter((buffer) => !intersect(buffer, subject) && intersect(buffer, lines)).map(nameOf),
  );
  const one = lines.size === lineSize;
  let sharing: Content = lines.size === subject.size && `, and fills ${one ? "it" : "them"}`;
  if (neighbours.size > 0)
    sharing = markup`, and <strong>shares ${one ? "it" : "a line"}</strong> with ${listed([...neighbours].map(named))}`;
  return markup` ${named(nameOf(subject))} (${formatSize(subject.size)}) lies in ${plural(lines.size / lineSize, "line")}${sharing}.`;
}

/** The finding's buffer laid over its cache lines, with its neighbours. Nothing if no cache or buffer is involved. */
export function drawBufferFigure(
  finding: Finding,
  context: FindingContext,
  timeline: Timeline | undefined,
): Markup | undefined {
  const { physical, routes } = context;
  const hops = [...routes.values()].flatMap((route) => route.hops);
  const lineSize = timeline?.lineSize ?? Math.max(0, ...hops.map(({ cache }) => cache.lineSize));
  const stale = finding.cause && { base: physical, size: finding.size ?? 1 };
  const ranges = [bufferAt(context, physical), stale].filter((range) => range !== undefined);
  if (lineSize === 0 || ranges.length === 0) return undefined;

  const lines = linesToDraw(context, ranges, lineSize);
  const rows = lines.map((base, index) => {
    const skipped = (base - (lines[index - 1] ?? base)) / lineSize - 1;
    return [
      skipped > 0 && markup`<small class="skipped">⋮ ${plural(skipped, "more line")}</small>`,
      markup`<code>${hex(Number(finding.address) + base - physical)}</code>`,
      drawLine(context, { base, size: lineSize }, stale),
    ];
  });
  return markup`<figure>
    <h4>Where the bytes lie</h4>
    <div class="lines">${rows}</div>
    <figcaption>A cache copies, saves and forgets memory in whole <dfn>lines</dfn> of ${lineSize} bytes, one to a row here.${describeBuffer(context, lineSize)}${stale && " Stripes mark the bytes that are read stale."}</figcaption>
    </figure>`;
}
