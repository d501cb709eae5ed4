import type { FindingContext } from "@cache-device/check";
import { hex } from "@cache-device/core/model";
import { markup, type Content, type Markup } from "../markup.js";
import { isTransfer, type Cell, type Cells, type Timeline, type ReplayFrame, type Row } from "./timeline.js";
import { countStale, verbOf } from "./narrate.js";
import { nameOf, ownerClass, ownersOf } from "./owners.js";
import { runsOf } from "./runs.js";

/** The page has 16 bytes to a row where it is narrow, and 32 where it is wide. */
const NARROW_ROW = 16;
const WIDE_ROW = 32;

const digitsOf = ({ value }: Cell): string => hex(value, 2).slice(2);

/** The same bytes in words, for screen readers. */
function spell(cells: Cells): string {
  const words = cells.map((cell) => (cell ? `${digitsOf(cell)}${cell.stale ? ", stale" : ""}` : "none"));
  return runsOf(words)
    .map(({ start, length, value }) =>
      length === 1 ? `byte ${start}: ${value}` : `bytes ${start} to ${start + length - 1}: ${value}`,
    )
    .join("; ");
}

function drawCells(cells: Cells, isNew: (index: number) => boolean): Markup {
  const drawn = cells.map((cell, index) => {
    if (!cell) return markup`<i></i>`;
    if (cell.stale) return markup`<s>${digitsOf(cell)}</s>`;
    return isNew(index) ? markup`<b>${digitsOf(cell)}</b>` : markup`<span>${digitsOf(cell)}</span>`;
  });
  return markup`<div class="cells" role="img" aria-label="${spell(cells)}">${drawn}</div>`;
}

function drawRow(type: string, title: Content, status: Content, body: Markup): Markup {
  return markup`<div class="row ${type}"><div class="label"><b>${title}</b> <small>${status}</small></div>${body}</div>`;
}

function drawRuler(context: FindingContext, { window }: Timeline): Markup {
  const owners = ownersOf(context, window.base, window.size);
  const oneOwner = owners.every((owner) => owner === owners[0]);
  const spans = runsOf(owners, oneOwner ? Infinity : NARROW_ROW).map(({ start, length, value: buffer }) => {
    const continued = start % WIDE_ROW !== 0 && owners[start - 1] === buffer;
    const name = buffer && nameOf(buffer);
    return markup`<div class="${ownerClass(context, buffer)}${continued && " continued"}" style="grid-column:${oneOwner ? "1/-1" : `span ${length}`}" title="${name}"><span>${name}</span></div>`;
  });
  return markup`<div class="cells">${spans}</div>`;
}

function statusOf({ slot, cells, dirty, locked, elsewhere }: Row): Content {
  if (!cells.some(Boolean)) return "cache, no copy";
  const stale = countStale(cells);
  const words = [
    slot ? "cache" : "memory",
    dirty && "dirty",
    locked && "locked",
    elsewhere && "another page",
  ];
  return [words.filter(Boolean).join(", "), stale > 0 && markup`, <em>${stale} stale</em>`];
}

/** The bytes that a master moved, or else the witness's own words for the step. */
function drawAction({ action, steps, moved, correct }: ReplayFrame): Markup {
  const cells = drawCells(moved, (index) => correct[index]!.written);
  if (isTransfer(action) && action.kind !== "prefetch" && moved.some(Boolean)) {
    const stale = countStale(moved);
    const status = [verbOf(action.kind), stale > 0 && markup`, <em>${stale} stale</em>`];
    return drawRow("transfer", action.master.name, status, cells);
  }
  const [first] = steps;
  const actor = first?.hardwareEvent ? "hardware" : "software";
  const words = first
    ? markup`<code>${first.text}${steps.length > 1 && `, and ${steps.length - 1} more`}</code>`
    : markup`<small class="keys">Press Next to run the first step.</small>`;
  // The empty cells keep the row as tall as in other steps.
  const body = markup`<div class="command"><div aria-hidden="true">${cells}</div>${words}</div>`;
  return drawRow("idle", first ? actor : "\u00a0", first?.hardwareEvent ? "unasked" : "\u00a0", body);
}

/** The window's bytes after one step: as the master moved them, in each cache, in memory, and as they should be. */
export function drawByteRows(
  context: FindingContext,
  timeline: Timeline,
  frame: ReplayFrame,
  firstAddress: number,
): Markup {
  const { rows, correct } = frame;
  const isWritten = (index: number): boolean => correct[index]!.written;
  const holders = rows.map((row) => {
    const hasTwin = rows.some((other) => other !== row && other.name === row.name);
    return drawRow(
      row.slot ? "cache" : "memory",
      [row.name, hasTwin && row.slot && ` at ${hex(row.slot.tag)}`],
      statusOf(row),
      drawCells(row.cells, (index) => !row.elsewhere && isWritten(index)),
    );
  });
  const { size } = timeline.window;
  return markup`<div class="bytes" style="--narrow:${Math.min(size, NARROW_ROW)};--wide:${Math.min(size, WIDE_ROW)}">
    ${drawRow("ruler", hex(firstAddress), "", drawRuler(context, timeline))}
    ${drawAction(frame)}
    ${holders}
    ${drawRow("correct", "Should be", "latest writes", drawCells(correct, isWritten))}
    </div>`;
}
