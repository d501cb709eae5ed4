import type { Finding, FindingLocation, ObservedRead, Report } from "@cache-device/check";
import { describeCoverage } from "./coverage.js";
import { foldEchoes } from "./echoes.js";
import type { Outcome, ReportOptions } from "./options.js";
import { printable } from "./printable.js";
import { describeRules } from "./rules.js";
import { Sources, type SourceReader } from "./sources.js";
import { placeOf, plural, summarise, tagOf } from "./wording.js";

/** How to write a report for people. */
export interface TextOptions extends Pick<ReportOptions, "stoppedBy"> {
  /** Gives the text of source files. Without it, findings show no source lines. */
  readonly readSource?: SourceReader;
  /** Use a terminal's colours. Off by default. */
  readonly color?: boolean;
  /** Print each finding's witness. Off by default. */
  readonly witnesses?: boolean;
}

const STYLES = {
  error: "1;31",
  warning: "1;33",
  fix: "1;32",
  strong: "1",
  frame: "34",
  story: "36",
} as const;
const MAX_SOURCE_LINE_LENGTH = 160;
const MAX_BYTE_RUNS = 16;

type Paint = (style: keyof typeof STYLES, text: string) => string;

const unpainted: Paint = (_, text) => text;
const painted: Paint = (style, text) => `\u001b[${STYLES[style]}m${text}\u001b[0m`;

/** `aa aa aa aa 01` as `aa*4 01`. */
export function formatBytes({ bytes, size }: ObservedRead): string {
  const runs = [...bytes.matchAll(/(..)\1{2,}|../gy)].map(([run]) =>
    run.length > 2 ? `${run.slice(0, 2)}*${run.length / 2}` : run,
  );
  const cut = runs.length > MAX_BYTE_RUNS || bytes.length < 2 * size;
  return runs.slice(0, MAX_BYTE_RUNS).join(" ") + (cut ? " ..." : "");
}

function formatRead(read: ObservedRead): string {
  const times = read.count > 1 ? ` (the last of ${read.count} times)` : "";
  return `${placeOf(read)}: ${printable(read.master)} reads ${plural(read.size, "byte")} at ${read.address}: ${formatBytes(read)}${times}`;
}

/** One finding, laid out like a compiler's error: the lines in the order in which they matter, then the fix. */
export function formatFinding(finding: Finding, sources: Sources, { color, witnesses }: TextOptions): string {
  const paint = color ? painted : unpainted;
  const { severity, kind, message, related, count, fix, stack = [], witness } = finding;
  const width = Math.max(...[finding, ...related].map(({ line }) => String(line).length)) + 2;
  const gutter = (left: string | number, bar: string): string =>
    paint("frame", `${String(left).padStart(width)} ${bar}`);
  const tag = `[${tagOf(finding)}]${count > 1 ? ` (${count} times)` : ""}`;
  const lines = [
    `${paint("strong", `${placeOf(finding)}:`)} ${paint(severity, `${severity}:`)} ${paint("strong", printable(message))} ${tag}`,
  ];

  let shown: FindingLocation | undefined;
  const show = (location: FindingLocation): void => {
    if (location.file === shown?.file && location.line === shown.line) return;
    const source = sources.lineAt(location)?.trim().slice(0, MAX_SOURCE_LINE_LENGTH);
    if (source === undefined || location.file !== (shown ?? finding).file)
      lines.push(`${gutter("", ">")} ${placeOf(location)}`);
    if (source !== undefined) lines.push(`${gutter(location.line, "|")} ${printable(source)}`);
    shown = location;
  };
  related.forEach((note, index) => {
    show(note);
    lines.push(`${gutter("", "|")}   ${paint("story", `${index + 1}. ${printable(note.message)}`)}`);
  });
  if (related.length > 0 || sources.lineAt(finding) !== undefined) show(finding);
  if (related.length > 0)
    lines.push(`${gutter("", "|")}   ${paint(severity, kind === "stale-read" ? "^ stale here" : "^ here")}`);

  for (const frame of stack.slice(1)) {
    lines.push(
      `${gutter("", "=")} called from ${frame.function === undefined ? "" : `${printable(frame.function)} at `}${placeOf(frame)}`,
    );
  }
  if (fix !== undefined) lines.push(`${gutter("", "=")} ${paint("fix", "fix:")} ${printable(fix)}`);
  if (witnesses && witness !== undefined) {
    lines.push(
      `${gutter("", "=")} witness:`,
      ...witness
        .trimEnd()
        .split("\n")
        .map((step) => `${" ".repeat(width + 5)}${printable(step)}`),
    );
  }
  return lines.join("\n");
}

function formatEchoes(echoes: readonly Finding[]): string {
  const places = echoes.map(
    (echo) => `  ${placeOf(echo)}${echo.buffer === undefined ? "" : `: ${printable(echo.buffer)}`}`,
  );
  return [
    `${plural(echoes.length, "more error")} like that, which --witness and the other formats tell in full:`,
    ...places,
  ].join("\n");
}

/** A report for people: what was read, each finding with its story and fix, what was covered, and a count. */
export function formatText(report: Outcome & Pick<Report, "reads">, options: TextOptions = {}): string {
  const { findings, reads = [], coverage } = report;
  const sources = new Sources(options.readSource);
  const unfolded = findings.map((finding): [Finding, Finding[]] => [finding, []]);
  const sections = [
    ...(reads.length > 0 ? [reads.map(formatRead).join("\n")] : []),
    ...[...(options.witnesses ? unfolded : foldEchoes(findings))].flatMap(([finding, echoes]) => [
      formatFinding(finding, sources, options),
      ...(echoes.length > 0 ? [formatEchoes(echoes)] : []),
    ]),
    [
      ...describeCoverage(coverage),
      ...describeRules(report.rules),
      `${summarise(report, options.stoppedBy !== undefined)}.`,
    ].join("\n"),
  ];
  return `${sections.join("\n\n")}\n`;
}
