import type { FindingLocation } from "@cache-device/check";
import { markup, type Content, type Markup } from "../markup.js";
import type { Sources } from "../sources.js";

/** A numbered step, tied to a line of source. */
export interface Mark {
  readonly step: number;
  readonly location: FindingLocation;
  /** Whether this is the step at which the finding is reported. */
  readonly final?: boolean;
  /** A hardware event, which gets a row of its own before or after the source line. */
  readonly aside?: { readonly text: Content; readonly side: "before" | "after" };
}

const CONTEXT_LINES = 2;
const MAX_LINE_LENGTH = 240;

export function sourceText(sources: Sources, location: FindingLocation): string | undefined {
  const text = sources.lineAt(location)?.trimEnd().replaceAll("\t", "    ");
  return text && text.length > MAX_LINE_LENGTH ? `${text.slice(0, MAX_LINE_LENGTH)}…` : text;
}

function drawRow(marks: readonly Mark[], line: Content, body: Markup): Markup {
  const badges = marks.map(
    ({ step, final }) => markup`<span class="badge${final === true && " final"}">${step}</span>`,
  );
  const steps = marks.length > 0 && markup` data-steps="${marks.map(({ step }) => step).join(" ")}"`;
  return markup`<div class="code"${steps}><span class="number">${line}</span>${body}<span class="badges">${badges}</span></div>`;
}

function drawFile(file: string, marks: readonly Mark[], sources: Sources): Markup {
  const wanted = new Set(
    marks.flatMap(({ location: { line } }) =>
      Array.from({ length: 2 * CONTEXT_LINES + 1 }, (_, index) => line - CONTEXT_LINES + index),
    ),
  );
  const lines = [...wanted]
    .sort((a, b) => a - b)
    .map((line) => ({
      line,
      text: sourceText(sources, { file, line }),
      here: marks.filter(({ location }) => location.line === line),
    }))
    .filter(({ text, here }) => text !== undefined || here.length > 0);
  while (lines.at(-1)?.text === "" && lines.at(-1)?.here.length === 0) lines.pop();

  const rows = lines.map(({ line, text, here }, index) => {
    const asides = (side: string): Markup[] =>
      here.flatMap((mark) =>
        mark.aside?.side === side ? [drawRow([mark], "", markup`<i>${mark.aside.text}</i>`)] : [],
      );
    const own = here.filter(({ aside }) => !aside);
    return [
      index > 0 && lines[index - 1]!.line < line - 1 && markup`<div class="skip" aria-hidden="true">⋮</div>`,
      asides("before"),
      drawRow(
        own,
        line,
        text === undefined ? markup`<i>source not available</i>` : markup`<code>${text}</code>`,
      ),
      asides("after"),
    ];
  });
  return markup`<div class="file">${file}</div>${rows}`;
}

/** The lines that steps happen on, with a little around them. */
export function drawListing(marks: readonly Mark[], sources: Sources): Markup | undefined {
  const files = new Set(marks.map(({ location }) => location.file).filter((file) => file !== ""));
  if (files.size === 0) return undefined;
  const listings = [...files].map((file) =>
    drawFile(
      file,
      marks.filter(({ location }) => location.file === file),
      sources,
    ),
  );
  return markup`<div class="listing" role="group" aria-label="Source" tabindex="0">${listings}</div>`;
}
