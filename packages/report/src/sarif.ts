import type { Finding, FindingLocation, RelatedLine, SuppressedFinding } from "@cache-device/check";
import type { InputError } from "@cache-device/core";
import { Buffer } from "node:buffer";
import { isAbsolute, relative, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { describeCoverage } from "./coverage.js";
import { describeKind } from "./kinds.js";
import type { Outcome, ReportOptions } from "./options.js";
import { Sources } from "./sources.js";
import { describeSuppression } from "./wording.js";

/** How to write SARIF. */
export interface SarifOptions extends ReportOptions {
  /** Files in this folder get relative URIs, so make it the repository's root. The working folder by default. */
  readonly root?: string;
  /** The version of the tool that made the report. */
  readonly toolVersion?: string;
}

const SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/** GitHub refuses a run with more results. */
const MAX_RESULTS = 25_000;
/** JavaScript engines count columns in UTF-16 code units. Compilers count them in bytes. */
const SCRIPT_NAME = /\.[cm]?[jt]sx?$/i;

/** In a SARIF message, braces mark placeholders and `[text](target)` is a link. */
const escapeMessage = (text: string): string => text.replace(/[{}]/g, "$&$&").replaceAll("](", "] (");
const escapeLinkText = (text: string): string => escapeMessage(text).replace(/[\\[\]]/g, "\\$&");

/** Writes places in files as SARIF locations. */
class Locator {
  private readonly root: string;
  private readonly fallback: string | undefined;
  private readonly sources: Sources;

  constructor({ root = ".", files = [], readSource }: SarifOptions) {
    this.root = resolve(root);
    this.fallback = files[0];
    this.sources = new Sources(readSource);
  }

  /** GitHub refuses a result with no location, so an unknown line becomes the top of the first file. */
  locate({ file, line = 0, column }: InputError["place"] | FindingLocation, text?: string): object {
    const known = file || this.fallback;
    return {
      physicalLocation: known && {
        artifactLocation: this.artifactOf(known),
        region: {
          startLine: Math.max(line, 1),
          startColumn: line > 0 && column ? this.characterColumn(file, line, column) : undefined,
        },
      },
      message: text === undefined ? undefined : { text: escapeMessage(text) },
    };
  }

  /** A column as a count of characters. Without the line's text, it is taken to be ASCII. */
  private characterColumn(file: string, line: number, column: number): number {
    let units = column - 1;
    let characters = 0;
    for (const character of this.sources.lineAt({ file, line }) ?? "") {
      if (units <= 0) break;
      units -= SCRIPT_NAME.test(file) ? character.length : Buffer.byteLength(character);
      characters++;
    }
    return characters + Math.max(units, 0) + 1;
  }

  private artifactOf(file: string): object {
    const path = relative(this.root, resolve(file));
    const segments = path.split(sep);
    if (segments[0] === ".." || isAbsolute(path))
      return { uri: pathToFileURL(file).href.replace(/[[\]|^]/g, encodeURIComponent) };
    return { uri: segments.map(encodeURIComponent).join("/"), uriBaseId: "%SRCROOT%" };
  }
}

function ruleOf(finding: Finding): object {
  const { title, meaning } = describeKind(finding);
  return {
    id: finding.kind,
    shortDescription: { text: escapeMessage(title) },
    fullDescription: { text: meaning },
    help: { text: `${meaning} Each result says what to change.` },
    defaultConfiguration: { level: finding.severity },
    properties: { tags: ["correctness"] },
  };
}

/** GitHub shows a related location only where the message links to it. */
function messageOf({ message, related, fix }: Finding): string {
  const story = related.map((note, index) => `${index + 1}. [${escapeLinkText(note.message)}](${index + 1})`);
  const advice = fix === undefined ? [] : [`Fix: ${escapeMessage(fix)}`];
  return [`${escapeMessage(message)}.`, ...story, ...advice].join("\n");
}

function suppressionOf(finding: SuppressedFinding): object {
  const kind = finding.suppressedBy === "comment" ? "inSource" : "external";
  return { kind, status: "accepted", justification: describeSuppression(finding) };
}

function resultOf(finding: Finding | SuppressedFinding, ruleIndex: number, locator: Locator): object {
  const { kind, severity, related, count, stack, cause, master, address, size, buffer, witness } = finding;
  const locateNote = (note: RelatedLine): object => locator.locate(note, note.message);
  const flow = [...related, finding].map((note) => ({ location: locateNote(note) }));
  const frames = stack?.map((frame) => ({
    location: {
      ...locator.locate(frame),
      logicalLocations:
        frame.function === undefined ? undefined : [{ name: frame.function, kind: "function" }],
    },
  }));
  return {
    ruleId: kind,
    ruleIndex,
    level: severity,
    message: { text: messageOf(finding) },
    locations: [locator.locate(finding)],
    ...(related.length > 0 && {
      relatedLocations: related.map((note, index) => ({ id: index + 1, ...locateNote(note) })),
      codeFlows: [{ threadFlows: [{ locations: flow }] }],
    }),
    stacks: frames && [{ frames }],
    occurrenceCount: count,
    suppressions: "suppressedBy" in finding ? [suppressionOf(finding)] : [],
    properties: { cause, master, address, size, buffer, witness },
  };
}

function invocationOf(
  { coverage }: Outcome,
  leftOut: number,
  stoppedBy: InputError | undefined,
  locator: Locator,
): object {
  const notify = (level: string, text: string): object => ({ level, message: { text: escapeMessage(text) } });
  const overflow = `${leftOut} more results are left out, since GitHub takes ${MAX_RESULTS}. The JSON report has all.`;
  const notifications = [
    ...(stoppedBy
      ? [{ ...notify("error", stoppedBy.reason), locations: [locator.locate(stoppedBy.place)] }]
      : []),
    ...(leftOut > 0 ? [notify("warning", overflow)] : []),
    ...(coverage ? [notify("note", describeCoverage(coverage).join(" "))] : []),
  ];
  return {
    executionSuccessful: !stoppedBy,
    toolExecutionNotifications: notifications.length > 0 ? notifications : undefined,
  };
}

/** The findings in their order. If they are too many, errors are kept first and suppressed ones last. */
function selectResults({ findings, suppressed = [] }: Outcome): Finding[] {
  const errorsFirst = (a: Finding, b: Finding): number =>
    Number(a.severity !== "error") - Number(b.severity !== "error");
  const ranked = findings.length > MAX_RESULTS ? findings.toSorted(errorsFirst) : findings;
  return [...ranked, ...suppressed].slice(0, MAX_RESULTS);
}

/** A report as SARIF 2.1.0, for GitHub code scanning and for editors. Each kind of finding is a rule. */
export function formatSarif(report: Outcome, options: SarifOptions = {}): string {
  const locator = new Locator(options);
  const findings = selectResults(report);
  const leftOut = report.findings.length + (report.suppressed?.length ?? 0) - findings.length;
  const samples = new Map(findings.map((finding) => [finding.kind, finding]));
  const kinds = [...samples.keys()];
  const run = {
    tool: {
      driver: { name: "cachedev", version: options.toolVersion, rules: [...samples.values()].map(ruleOf) },
    },
    invocations: [invocationOf(report, leftOut, options.stoppedBy, locator)],
    columnKind: "unicodeCodePoints",
    results: findings.map((finding) => resultOf(finding, kinds.indexOf(finding.kind), locator)),
    properties: report.coverage && { coverage: report.coverage },
  };
  return `${JSON.stringify({ $schema: SCHEMA, version: "2.1.0", runs: [run] }, undefined, 2)}\n`;
}
