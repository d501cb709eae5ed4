import type { CheckerOptions, Finding, Report } from "@cache-device/check";
import type { Board } from "@cache-device/core";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { findingsByFile } from "../by-file.js";
import { describeCoverage } from "../coverage.js";
import { Markup, markup, type Content } from "../markup.js";
import type { ReportOptions } from "../options.js";
import { Sources } from "../sources.js";
import { plural, summarise } from "../wording.js";
import { drawBoards, drawReads, drawStatistics, drawSuppressed } from "./appendix.js";
import { drawFindingCard } from "./finding-card.js";

/** How to write a page. */
export interface HtmlOptions extends ReportOptions {
  /** The boards to picture at the end of the page. Each finding has a picture of its own anyway. */
  readonly boards?: readonly Board[];
  /** As the checker was given it, so that the page claims no more than was checked. `all` by default. */
  readonly timing?: CheckerOptions["timing"];
}

/** Limits on the findings that are pictured and listed, errors first. A larger page is slow to make and to open. */
const MAX_ILLUSTRATED = 100;
const MAX_LISTED = 2000;
/** With more findings, only the first starts unfolded. */
const MAX_OPEN = 3;

const STYLE_SHEETS = ["assets/page.css", "assets/steps.css", "assets/pictures.css"];

const readAsset = (path: string): string => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");

function drawFindings(findings: readonly Finding[], { files, readSource }: HtmlOptions): Markup {
  const sources = new Sources(readSource);
  const errorsFirst = findings.toSorted(
    (a, b) => Number(a.severity !== "error") - Number(b.severity !== "error"),
  );
  const ranks = new Map(errorsFirst.map((finding, rank) => [finding, rank]));
  const drawCard = (finding: Finding): Content => {
    const rank = ranks.get(finding)!;
    const open = rank === 0 || (findings.length <= MAX_OPEN && finding.severity === "error");
    return drawFindingCard(finding, sources, { open, illustrated: rank < MAX_ILLUSTRATED });
  };
  // A single file needs no visible heading, since the page's header names it.
  const alone = files?.length === 1;
  const sections = [...findingsByFile(errorsFirst.slice(0, MAX_LISTED))].map(
    ([file, found]) =>
      markup`<h2${alone && files[0] === file && markup` class="unseen"`}>${file || "Unknown file"}</h2>${found.map(drawCard)}`,
  );
  const clean = [...findingsByFile(findings, files)].filter(([, found]) => found.length === 0);
  const limits = [
    findings.length > MAX_ILLUSTRATED && `The first ${MAX_ILLUSTRATED} findings have pictures.`,
    findings.length > MAX_LISTED &&
      ` The first ${MAX_LISTED} are listed; the text and JSON reports have all.`,
  ];
  return markup`${limits.some(Boolean) && markup`<p class="note">${limits}</p>`}
    ${sections}
    ${clean.length > 0 && !alone && markup`<h2>Nothing found in</h2><ul class="clean">${clean.map(([file]) => markup`<li>${file}</li>`)}</ul>`}`;
}

function describeScope({ files = [], timing }: HtmlOptions): Markup {
  const what =
    files.length === 1 ? files[0] : files.length > 1 ? plural(files.length, "file") : "the program";
  return timing === "concrete"
    ? markup`Ran ${what} once, with one timing. <code>cachedev check</code> tries every timing.`
    : markup`Checked ${what} under every timing that the caches allow.`;
}

/**
 * A report as one page that needs no network. Pictures and replays need the very findings that a checker gave:
 * a copy, such as one read back from JSON, is shown with its story alone.
 */
export function formatHtml(report: Report, options: HtmlOptions = {}): string {
  const { findings } = report;
  const { stoppedBy, boards = [] } = options;
  const script = readAsset("dist/browser/stepper.js");
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${createHash("sha256").update(script).digest("base64")}'`;
  const title = summarise(report, stoppedBy !== undefined);
  return markup`<!doctype html>
    <html lang="en">
    <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>${title} · cachedev</title>
    <style>${new Markup(STYLE_SHEETS.map(readAsset).join(""))}</style>
    </head>
    <body>
    <header><h1>${title}</h1><p>${describeScope(options)}</p><p class="product">cachedev</p></header>
    <main>
    ${stoppedBy && markup`<p class="unfinished"><strong>The program did not run to its end, so there may be more.</strong> ${stoppedBy.message}</p>`}
    ${report.coverage && markup`<p class="coverage">${describeCoverage(report.coverage).join(" ")}</p>`}
    ${drawFindings(findings, options)}
    ${drawSuppressed(report)}
    ${drawReads(report)}
    ${drawBoards(boards, findings.length === 0 && boards.length === 1)}
    ${drawStatistics(report)}
    </main>
    <footer>The models follow vendors' headers and drivers, and were not measured on silicon.${!report.coverage?.ended && " Barriers are not checked."}</footer>
    <script type="module">${new Markup(script)}</script>
    </body>
    </html>\n`.text;
}
