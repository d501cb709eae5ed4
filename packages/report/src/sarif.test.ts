import { InputError } from "@cache-device/core";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { formatSarif } from "./sarif.js";
import { finding } from "./testing/findings.js";

const runOf = (findings, options?) => JSON.parse(formatSarif({ findings }, options)).runs[0];
const placeOf = ({ physicalLocation: { artifactLocation, region } }) =>
  [artifactLocation.uri, region.startLine, region.startColumn].filter(Boolean).join(":");
const uriOf = (file, options?) =>
  runOf([finding({ file })], options).results[0].locations[0].physicalLocation.artifactLocation.uri;

test("each kind is one rule, which its results point to", () => {
  const own = finding({ kind: "frozen-cache", severity: "warning" });
  const { tool, results } = runOf([finding(), own, finding()], { toolVersion: "1.2.3" });
  expect(tool.driver).toMatchObject({
    version: "1.2.3",
    rules: [
      { id: "stale-read", defaultConfiguration: { level: "error" } },
      { id: "frozen-cache", shortDescription: { text: "Frozen cache" } },
    ],
  });
  expect(results.map(({ ruleIndex, level }) => `${ruleIndex} ${level}`)).toEqual([
    "0 error",
    "1 warning",
    "0 error",
  ]);
});

test("the story is linked from the message, and is a code flow that ends at the read", () => {
  const related = [
    { file: "tx.c", line: 3, column: 2, message: "cpu0 writes ring[0]" },
    { file: "tx.c", line: 4, message: "dcache drops the line" },
  ];
  const stack = [
    { file: "rx.scn", line: 7, function: "take" },
    { file: "main.c", line: 9, function: "main" },
  ];
  const [result] = runOf([finding({ related, stack, fix: "Use {this} or [that](1).", count: 5 })]).results;
  expect(result.message.text.split("\n")).toEqual([
    "cpu0 can read stale bytes.",
    "1. [cpu0 writes ring\\[0\\]](1)",
    "2. [dcache drops the line](2)",
    "Fix: Use {{this}} or [that] (1).",
  ]);
  expect(result.relatedLocations.map((at) => `${at.id} ${placeOf(at)}`)).toEqual(["1 tx.c:3:2", "2 tx.c:4"]);
  const flow = result.codeFlows[0].threadFlows[0].locations;
  expect(flow.map(({ location }) => placeOf(location))).toEqual(["tx.c:3:2", "tx.c:4", "rx.scn:7"]);
  expect(
    result.stacks[0].frames.map(
      ({ location }) => `${location.logicalLocations[0].name} ${placeOf(location)}`,
    ),
  ).toEqual(["take rx.scn:7", "main main.c:9"]);
  expect(result.occurrenceCount).toBe(5);
});

test.each([
  ["./src/../src/rx.c", "src/rx.c"],
  [resolve("src/rx.c"), "src/rx.c"],
  ["my tests/é #1 100%.scn", "my%20tests/%C3%A9%20%231%20100%25.scn"],
  ["..odd/rx.c", "..odd/rx.c"],
])("%s is the URI %s", (file, uri) => expect(uriOf(file)).toBe(uri));

test("URIs are relative to the root, and absolute outside it", () => {
  expect(uriOf("firmware/src/rx.c", { root: "firmware" })).toBe("src/rx.c");
  const outside = uriOf("sdk [2]/rx.c", { root: "firmware" });
  expect(outside).toMatch(/^file:.*\/sdk%20%5B2%5D\/rx\.c$/);
  expect(fileURLToPath(outside)).toBe(resolve("sdk [2]/rx.c"));
});

test("an unknown line is the top of the first file, since every result needs a place", () => {
  const [result] = runOf([finding({ file: "", line: 0 })], { files: ["main.c"] }).results;
  expect(placeOf(result.locations[0])).toBe("main.c:1");
});

test("the invocation says whether the program ran to its end", () => {
  expect(runOf([])).toMatchObject({ results: [], invocations: [{ executionSuccessful: true }] });
  const stoppedBy = new InputError("past the step limit", { file: "main.c", line: 3 });
  expect(runOf([], { stoppedBy }).invocations).toMatchObject([
    {
      executionSuccessful: false,
      toolExecutionNotifications: [{ message: { text: "past the step limit" } }],
    },
  ]);
});

test.each([
  ["rx.c", 15],
  ["rx.ts", 12],
])("a column of %s counts characters", (file, column) => {
  const run = runOf([finding({ file, line: 1, column })], { readSource: () => "/* é 😀 */ x = rx;" });
  expect([run.columnKind, placeOf(run.results[0].locations[0])]).toEqual([
    "unicodeCodePoints",
    `${file}:1:11`,
  ]);
});

test("a suppressed finding is a result with its suppression, and coverage is a note", () => {
  const suppressed = [
    finding({ suppressedBy: "comment", reason: "not used" }),
    finding({ suppressedBy: "baseline" }),
  ];
  const coverage = { transfers: 1, cachedTransfers: 1 };
  const [run] = JSON.parse(formatSarif({ findings: [finding()], suppressed, coverage })).runs;
  expect(run).toMatchObject({
    results: [
      { suppressions: [] },
      { suppressions: [{ kind: "inSource", justification: "not used" }] },
      { suppressions: [{ kind: "external" }] },
    ],
    invocations: [
      { toolExecutionNotifications: [{ message: { text: "Checked 1 transfer, across a cache." } }] },
    ],
    properties: { coverage },
  });
});

test("past GitHub's limit, errors are kept and the rest is counted", () => {
  const { results, invocations } = runOf([
    ...Array(25_001).fill(finding({ severity: "warning" })),
    finding(),
  ]);
  expect([results.length, results[0].level]).toEqual([25_000, "error"]);
  expect(invocations[0].toolExecutionNotifications[0].message.text).toMatch(/^2 more results are left out/);
});
