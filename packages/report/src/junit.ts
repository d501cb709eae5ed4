import type { Finding, SuppressedFinding } from "@cache-device/check";
import type { InputError } from "@cache-device/core";
import { findingsByFile } from "./by-file.js";
import { describeCoverage } from "./coverage.js";
import { markup, type Markup } from "./markup.js";
import type { Outcome, ReportOptions, RuleOutcome } from "./options.js";
import { Sources } from "./sources.js";
import { formatFinding } from "./text.js";
import { describeSuppression, placeOf, summarise, tagOf } from "./wording.js";

interface TestCase {
  readonly name: string;
  readonly outcome: "pass" | "failure" | "error" | "skipped";
  readonly body?: Markup;
}

const UNKNOWN_FILE = "(unknown file)";

const isError = ({ severity }: Finding): boolean => severity === "error";
const nameOf = (finding: Finding): string => `${placeOf(finding)} ${tagOf(finding)}`;

function casesOf(file: string, findings: readonly Finding[], sources: Sources, fails = isError): TestCase[] {
  const textOf = (finding: Finding): string => formatFinding(finding, sources, { witnesses: true });
  const failures = findings.filter(fails);
  const others = findings.filter((finding) => !fails(finding));
  const output = others.length > 0 && markup`<system-out>${others.map(textOf).join("\n\n")}</system-out>`;
  if (failures.length === 0) return [{ name: file, outcome: "pass", body: markup`${output}` }];
  return failures.map((failure, index) => ({
    name: nameOf(failure),
    outcome: "failure",
    body: markup`<failure type="${failure.kind}" message="${failure.message}">${textOf(failure)}</failure>${index === 0 && output}`,
  }));
}

function skippedCase(finding: SuppressedFinding): TestCase {
  const body = markup`<skipped message="${describeSuppression(finding)}">${finding.message}</skipped>`;
  return { name: nameOf(finding), outcome: "skipped", body };
}

function ruleCase({ name, outcome, message = "", location }: RuleOutcome): TestCase {
  const text = location ? `${location.file}:${location.line}: ${message}` : message;
  if (outcome === "failed")
    return {
      name,
      outcome: "failure",
      body: markup`<failure type="conformance" message="${message}">${text}</failure>`,
    };
  if (outcome === "skipped") return { name, outcome, body: markup`<skipped message="${message}"/>` };
  return {
    name,
    outcome: "pass",
    body: markup`${outcome === "warned" && markup`<system-out>${text}</system-out>`}`,
  };
}

function unfinishedCase({ place, reason, message }: InputError): TestCase {
  const body = markup`<error type="unfinished" message="${reason}">${message}</error>`;
  return { name: `${place.file} runs to its end`, outcome: "error", body };
}

const countOf = (cases: readonly TestCase[], wanted: TestCase["outcome"]): number =>
  cases.filter(({ outcome }) => outcome === wanted).length;

function countsOf(cases: readonly TestCase[]): Markup {
  return markup`tests="${cases.length}" failures="${countOf(cases, "failure")}" errors="${countOf(cases, "error")}"`;
}

/** xUnit's junit-10.xsd allows `file` only on a suite, `line` nowhere, and no `skipped` or output on the root. */
function suiteOf(file: string, cases: readonly TestCase[], output: string | undefined): Markup {
  // Dashboards merge cases of one name.
  const uses = new Map<string, number>();
  const elements = cases.map(({ name, body }) => {
    const use = (uses.get(name) ?? 0) + 1;
    uses.set(name, use);
    return markup`<testcase name="${use === 1 ? name : `${name} (${use})`}" classname="${file}">${body}</testcase>\n`;
  });
  return markup`<testsuite name="${file}" file="${file}" ${countsOf(cases)} skipped="${countOf(cases, "skipped")}">
    ${elements}${output !== undefined && markup`<system-out>${output}</system-out>\n`}</testsuite>\n`;
}

/**
 * A report as JUnit XML: a suite per file, with a failing case per error, or else one passing case. A suppressed
 * finding is a skipped case, and the first suite's output says what the whole check covered. A report of
 * `conform` has a case per rule.
 */
export function formatJunit(report: Outcome, options: ReportOptions = {}): string {
  const { files, readSource, stoppedBy, fails } = options;
  const sources = new Sources(readSource);
  const suites = new Map<string, TestCase[]>();
  const suiteFor = (path: string): TestCase[] => {
    const file = path || UNKNOWN_FILE;
    return suites.get(file) ?? suites.set(file, []).get(file)!;
  };
  if (report.rules) suiteFor(files?.[0] ?? "").push(...report.rules.map(ruleCase));
  for (const [path, found] of report.rules ? [] : findingsByFile(report.findings, files))
    suites.set(path || UNKNOWN_FILE, casesOf(path || UNKNOWN_FILE, found, sources, fails));
  for (const finding of report.suppressed ?? []) suiteFor(finding.file).push(skippedCase(finding));
  if (stoppedBy) suiteFor(stoppedBy.place.file).push(unfinishedCase(stoppedBy));

  const summary = `${summarise(report, stoppedBy !== undefined)}.`;
  const covered = report.coverage && [...describeCoverage(report.coverage), summary].join("\n");
  return markup`<?xml version="1.0" encoding="UTF-8"?>
    <testsuites name="cachedev" ${countsOf([...suites.values()].flat())}>
    ${[...suites].map(([file, cases], index) => suiteOf(file, cases, index === 0 ? covered : undefined))}</testsuites>\n`
    .text;
}
