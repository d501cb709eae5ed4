import type { Finding, FindingContext } from "@cache-device/check";
import type { SourceLocation } from "@cache-device/core";
import { markup, type Markup } from "../markup.js";
import type { Sources } from "../sources.js";
import { placeOf } from "../wording.js";
import { drawByteRows } from "./byte-rows.js";
import type { Timeline, ReplayFrame } from "./timeline.js";
import { drawListing, type Mark } from "./listing.js";
import { narrate } from "./narrate.js";

/** Of a longer witness, the page shows the end. */
const MAX_FRAMES = 40;
const MAX_CALLERS = 3;

function markOf({ action, steps: [first] }: ReplayFrame, step: number, final: boolean): Mark[] {
  if (!first?.location) return [];
  const text = action.kind === "eviction" ? `${action.cache} evicts the line` : "the CPU reads ahead";
  return [
    {
      step,
      final,
      location: first.location,
      aside: first.hardwareEvent && { text, side: first.hardwareEvent },
    },
  ];
}

function describePlace({ steps: [first] }: ReplayFrame): Markup | undefined {
  if (!first?.location) return undefined;
  const { location, hardwareEvent } = first;
  const calls: SourceLocation[] = [];
  for (let call = location.caller; call && calls.length < MAX_CALLERS; call = call.caller) calls.push(call);
  const place = (at: SourceLocation): string =>
    `${placeOf({ file: at.file, line: at.line })}${at.function === undefined ? "" : ` in ${at.function}`}`;
  return markup`${hardwareEvent && markup`<span class="hardware-event">Unlucky timing</span> ${hardwareEvent} `}${[location, ...calls].map(place).join(", from ")}`;
}

/** A witness, step by step. Without the page's script, all steps show one under another. */
export function drawStepper(
  finding: Finding,
  context: FindingContext,
  timeline: Timeline,
  sources: Sources,
): Markup {
  const last = timeline.frames.length - 1;
  const shown = [...timeline.frames.entries()].slice(-MAX_FRAMES);
  const firstAddress = Number(finding.address) - (context.physical - timeline.window.base);
  const titleOf = (step: number): string => (step === 0 ? "Start" : `Step ${step} of ${last}`);

  const frames = shown.map(([step, frame]) => {
    const { headline, effects } = narrate(context, timeline, step);
    return markup`<div class="frame" data-step="${step}">
      <div class="narration">
      <p class="where"><b>${titleOf(step)}</b> ${describePlace(frame)}</p>
      <p class="headline">${headline}</p>
      <p class="effects">${effects.map((effect) => [effect, " "])}</p>
      </div>
      ${drawByteRows(context, timeline, frame, firstAddress)}
      </div>`;
  });
  const jumps = shown.map(
    ([step]) =>
      markup`<button type="button" data-jump="${step}" aria-label="${titleOf(step)}">${step === 0 ? "Start" : step}</button>`,
  );
  const marks = shown.flatMap(([step, frame]) => markOf(frame, step, step === last));

  return markup`<section class="stepper">
    <div class="stepper-head">
    <h4>How it goes wrong, step by step</h4>
    <div class="controls" role="group" aria-label="Steps">
    <button type="button" data-move="-1"><span aria-hidden="true">←</span> Back</button>
    <span class="jumps">${jumps}</span>
    <button type="button" data-move="1">Next <span aria-hidden="true">→</span></button>
    </div>
    </div>
    <div class="stage">
    ${drawListing(marks, sources)}
    <div class="frames">${frames}</div>
    </div>
    <p class="key">
    <span><span class="cells"><b>01</b></span> from the latest write</span>
    <span><span class="cells"><s>00</s></span> stale: out of date</span>
    <span><span class="cells"><span>00</span></span> not written in these steps</span>
    <span class="aside">Replayed on the board's model, with only the steps that touch the first stale bytes. Writes use the stand-in values 01, 02 and so on.
    <span class="keys">The keys <kbd>←</kbd> and <kbd>→</kbd> step too.</span></span>
    </p>
    <p class="announcer" aria-live="polite"></p>
    </section>`;
}
