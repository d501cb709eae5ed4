import { contextOf, type Finding, type FindingContext, type StaleCause } from "@cache-device/check";
import { describeKind } from "../kinds.js";
import { markup, type Content, type Markup } from "../markup.js";
import type { Sources } from "../sources.js";
import { placeOf, tagOf } from "../wording.js";
import { drawBufferFigure } from "./buffer-figure.js";
import { timelineOf, type Timeline } from "./timeline.js";
import { drawListing, sourceText } from "./listing.js";
import { drawPathsFigure } from "./paths-figure.js";
import { drawStepper } from "./stepper.js";

export interface CardOptions {
  readonly open: boolean;
  /** With pictures and a replay, where the finding has what they need. */
  readonly illustrated: boolean;
}

const CAUSES: Readonly<Record<StaleCause, string>> = {
  "not-flushed":
    "The new bytes were written into a cache, and nothing pushed them on to memory. The reader does not look in that cache, so it gets the old ones.",
  "not-invalidated":
    "The bytes changed behind a cache's back, and nothing made it forget its old copy in time. The reader gets that old copy.",
  overwritten:
    "A cache had unsaved changes to a block of memory. When it saved the block, its old copy of these bytes wiped out newer ones.",
  discarded:
    "A cache was told to forget a block of memory while it had the only copy of the new bytes. They are gone, and the reader gets the old ones.",
};

function drawFigures(finding: Finding, context: FindingContext, timeline: Timeline | undefined): Markup {
  return markup`<div class="figures">${drawPathsFigure(context, timeline)}${drawBufferFigure(finding, context, timeline)}</div>`;
}

/** What the checker says happened, for a finding with no replay. */
function drawStory(finding: Finding, sources: Sources): Content {
  const notes = [...finding.related, finding];
  const marks = notes.map((location, index) => ({ step: index + 1, location, final: location === finding }));
  const listing = drawListing(marks, sources);
  if (notes.length === 1) return listing && markup`<section><h4>Where</h4>${listing}</section>`;
  const steps = marks.map(
    ({ step, location, final }) =>
      markup`<li><span class="badge${final && " final"}">${step}</span><span>${location.message} <small>${placeOf(location)}</small></span></li>`,
  );
  return markup`<section>
    <h4>What happens</h4>
    <div class="stage">${listing}<ol class="story">${steps}</ol></div>
    </section>`;
}

function drawStack({ stack = [] }: Finding, sources: Sources): Content {
  const frames = stack.map(
    (frame) =>
      markup`<li><span><b>${frame.function}</b> <small>${placeOf(frame)}</small></span><code>${sourceText(sources, frame)?.trim()}</code></li>`,
  );
  return (
    stack.length > 1 &&
    markup`<section><h4>Call stack, innermost first</h4><ol class="stack">${frames}</ol></section>`
  );
}

/** One finding, which folds to a line. */
export function drawFindingCard(
  finding: Finding,
  sources: Sources,
  { open, illustrated }: CardOptions,
): Markup {
  const { severity, message, count, cause, fix, witness } = finding;
  const context = contextOf(finding);
  const timeline = illustrated ? timelineOf(finding) : undefined;
  const facts = [placeOf(finding), context?.board.name, tagOf(finding), count > 1 && `${count} times`];
  return markup`<details class="finding ${severity}"${open && " open"}>
    <summary>
    <span class="severity">${severity === "error" ? "Error" : "Warning"}</span>
    <h3>${message}</h3>
    <small>${facts.filter(Boolean).join(" · ")}</small>
    </summary>
    <div class="verdict">
    <div><h4>In plain words</h4><p>${cause ? CAUSES[cause] : describeKind(finding).meaning}</p></div>
    ${fix && markup`<div class="fix"><h4>The fix</h4><p>${fix}</p></div>`}
    </div>
    ${illustrated && context && drawFigures(finding, context, timeline)}
    ${context && timeline ? drawStepper(finding, context, timeline, sources) : drawStory(finding, sources)}
    ${drawStack(finding, sources)}
    ${witness && markup`<details class="witness"><summary>These steps as a scenario, for <code>cachedev run</code></summary><pre>${witness}</pre></details>`}
    </details>\n`;
}
