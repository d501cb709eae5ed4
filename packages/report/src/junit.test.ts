import { InputError } from "@cache-device/core";
import fc from "fast-check";
import { SaxesParser } from "saxes";
import { expect, test } from "vitest";
import { formatJunit } from "./junit.js";
import { finding } from "./testing/findings.js";

/** Every element in order. Throws unless the XML is well-formed. */
function elementsOf(xml: string) {
  const elements = [];
  const parser = new SaxesParser();
  parser.on("opentag", ({ name, attributes }) => elements.push({ tag: name, ...attributes, text: "" }));
  parser.on("text", (text) => elements.length > 0 && (elements.at(-1).text += text));
  parser.write(xml).close();
  return elements;
}

test("each error is a failing case, and a file without one is a passing case", () => {
  const findings = [
    finding({ cause: "discarded", fix: "Flush it.", witness: "board b\ncpu0 read 4:4\n" }),
    finding({ file: "risky.scn", kind: "shared-line", severity: "warning", message: "it shares a line" }),
    finding({ file: "driver.h", kind: "dma-api", line: 2 }),
    finding({ file: "driver.h", kind: "dma-api", line: 2 }),
  ];
  const options = {
    files: ["clean.scn", "rx.scn", "risky.scn"],
    readSource: () => "1\n2\n3\n4\n5\n6\ncpu read rx",
  };
  expect(elementsOf(formatJunit({ findings }, options))).toMatchObject([
    { tag: "testsuites", tests: "5", failures: "3", errors: "0" },
    { tag: "testsuite", name: "clean.scn", tests: "1", failures: "0" },
    { tag: "testcase", name: "clean.scn" },
    { tag: "testsuite", name: "rx.scn", file: "rx.scn", tests: "1", failures: "1" },
    { tag: "testcase", name: "rx.scn:7 stale-read, discarded", classname: "rx.scn" },
    {
      tag: "failure",
      type: "stale-read",
      message: "cpu0 can read stale bytes",
      text: expect.stringMatching(/7 \| cpu read rx.*Flush it\..*cpu0 read 4:4/s),
    },
    { tag: "testsuite", name: "risky.scn", failures: "0" },
    { tag: "testcase", name: "risky.scn" },
    { tag: "system-out", text: expect.stringContaining("warning: it shares a line") },
    { tag: "testsuite", name: "driver.h", failures: "2" },
    { tag: "testcase", name: "driver.h:2 dma-api" },
    { tag: "failure" },
    { tag: "testcase", name: "driver.h:2 dma-api (2)" },
    { tag: "failure" },
  ]);
});

test("a warning that fails the check is a failing case, and a suppressed finding a skipped one", () => {
  const report = {
    findings: [finding({ kind: "nothing-checked", severity: "warning" })],
    suppressed: [finding({ suppressedBy: "comment", reason: "not used" })],
    coverage: { transfers: 0, cachedTransfers: 0 },
  };
  expect(elementsOf(formatJunit(report, { fails: () => true }))).toMatchObject([
    { tag: "testsuites", tests: "2", failures: "1" },
    { tag: "testsuite", skipped: "1" },
    { tag: "testcase" },
    { tag: "failure", type: "nothing-checked" },
    { tag: "testcase", name: "rx.scn:7 stale-read" },
    { tag: "skipped", message: "not used" },
    {
      tag: "system-out",
      text: expect.stringContaining("Checked no transfer.\n1 warning (1 ignored by a comment)."),
    },
  ]);
});

test("each element has only the attributes that xUnit's junit-10.xsd allows it", () => {
  const allowed = {
    testsuites: "name time tests failures errors",
    testsuite: "name tests failures errors group time skipped timestamp hostname id package file log url",
    testcase: "name time classname group",
    ...Object.fromEntries(["failure", "error", "skipped"].map((tag) => [tag, "type message"])),
  };
  const report = { findings: [finding()], suppressed: [finding({ suppressedBy: "baseline" })] };
  const elements = elementsOf(
    formatJunit(report, { stoppedBy: new InputError("stuck", { file: "a.c", line: 3 }) }),
  );
  expect(new Set(elements.map(({ tag }) => tag))).toEqual(new Set(Object.keys(allowed)));
  for (const element of elements)
    expect(["tag", "text", ...allowed[element.tag].split(" ")]).toEqual(
      expect.arrayContaining(Object.keys(element)),
    );
});

test("a program that was stopped does not pass", () => {
  const stoppedBy = new InputError("past the step limit", { file: "main.c", line: 3 });
  const elements = elementsOf(formatJunit({ findings: [] }, { files: ["main.c"], stoppedBy }));
  expect(elements[0]).toMatchObject({ errors: "1" });
  expect(elements.at(-1)).toMatchObject({ tag: "error", message: "past the step limit" });
});

test("markup in a message stays text", () => {
  const message = `]]></failure><a b="c">&amp; é 😀`;
  expect(elementsOf(formatJunit({ findings: [finding({ message })] })).at(-1)).toMatchObject({ message });
});

test("the XML is well-formed whatever the text holds", () => {
  const unit = fc.oneof(
    fc.constantFrom("<", "&", '"', "]]>", "\0", "\r", "\n", "\u001b", "\ud800", "\udfff", "\ufffe", "\uffff"),
    fc.string({ unit: "binary", maxLength: 1 }),
  );
  const property = fc.property(fc.string({ unit }), (text) => {
    const related = [{ file: text, line: 1, message: text }];
    const found = finding({
      file: text,
      line: 1,
      kind: text,
      message: text,
      fix: text,
      witness: text,
      related,
    });
    const xml = formatJunit({ findings: [found] }, { readSource: () => text });
    expect(elementsOf(xml).map(({ tag }) => tag)).toEqual(["testsuites", "testsuite", "testcase", "failure"]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
