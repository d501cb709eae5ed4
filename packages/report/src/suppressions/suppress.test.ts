import { describe, expect, test, vi } from "vitest";
import { finding } from "../testing/findings.js";
import { parseBaseline } from "./baseline.js";
import { suppressFindings } from "./suppress.js";

describe("a comment", () => {
  const apply = (source, options = {}) =>
    suppressFindings({ findings: [finding({ line: 3 })] }, { readSource: () => source, ...options });

  test.each([
    "\n\nx = rx; /* cachedev-ignore stale-read: not used */ y();",
    "\r\n// cachedev-ignore stale-read: not used\r\nx = rx;",
    "\n\ncpu read rx  #cachedev-ignore shared-line, stale-read : not used",
    "/*\n * cachedev-ignore stale-read: not used */\nx = rx;",
    "\n\nx; /* cachedev-ignore dma-api: no */ /* cachedev-ignore stale-read: not used */",
  ])("suppresses in %j", (source) => {
    expect(apply(source)).toMatchObject({
      findings: [],
      suppressed: [{ line: 3, suppressedBy: "comment", reason: "not used" }],
    });
  });

  test.each([
    "// cachedev-ignore stale-read: too early\n\nx = rx;",
    "\n\nx = rx;\n// cachedev-ignore stale-read: too late",
    "\n\nx = rx; // cachedev-ignore possible-stale-read: another kind",
    "\n\nx = rx; // cachedev-ignore: no kind",
    '\n\nlog("#", rx, "cachedev-ignore stale-read: a string");',
  ])("does not in %j", (source) => expect(apply(source)).toEqual({ findings: [finding({ line: 3 })] }));

  test.each(["stale-read", "stale-read: */"])("needs a reason after %j", (text) => {
    const onMissingReason = vi.fn();
    expect(apply(`\n\nx = rx; /* cachedev-ignore ${text}`, { onMissingReason }).findings).toHaveLength(1);
    expect(onMissingReason).toHaveBeenCalledOnce();
  });
});

describe("a baseline", () => {
  const old = finding({ file: "src/rx.c", buffer: "rx", cause: "discarded", message: "stale at 0x20000000" });
  const newAmong = (findings, baseline = { findings: [old] }) =>
    suppressFindings({ findings }, { baseline }).findings;

  test.each([
    { line: 70, message: "stale at 0x20000040" },
    { message: "reworded" },
    { file: ".\\src\\rx.c" },
    { file: "/ci/checkout/src/rx.c" },
  ])("knows a finding with %j", (change) => expect(newAmong([{ ...old, ...change }])).toEqual([]));

  test.each([
    { buffer: "tx" },
    { cause: "overwritten" },
    { kind: "bus-fault" },
    { file: "test/rx.c" },
    { file: "lib/src/rx.c" },
    { stack: [{ file: "src/rx.c", line: 7, function: "other" }] },
    { line: 70, message: "something else" },
  ])("does not know one with %j", (change) => expect(newAmong([{ ...old, ...change }])).toHaveLength(1));

  test("covers as many findings as it has, those that have not moved first", () => {
    const added = { ...old, line: 2 };
    expect(newAmong([added, old])).toEqual([added]);
  });

  test("passes on what it knew, but not what a comment hid", () => {
    expect(newAmong([old], suppressFindings({ findings: [old] }, { baseline: { findings: [old] } }))).toEqual(
      [],
    );
    expect(newAmong([old], { findings: [], suppressed: [{ ...old, suppressedBy: "comment" }] })).toEqual([
      old,
    ]);
  });

  test("is read in any encoding", () => {
    const text = `\ufeff${JSON.stringify({ findings: [old] })}\r\n`;
    for (const content of [text, Buffer.from(text), Buffer.from(text, "utf16le")])
      expect(parseBaseline(content, "b.json").findings).toEqual([old]);
  });

  test.each([
    ["", "it is not JSON"],
    ["null", "it has no list of findings"],
    ['{"runs": []}', "it has no list of findings"],
    ['{"findings": [{"kind": "x", "file": "y"}]}', 'findings[0] has no number "line"'],
    ['{"findings": [], "suppressed": [null]}', 'suppressed[0] has no string "kind"'],
  ])("%j is refused", (text, reason) =>
    expect(() => parseBaseline(text, "b.json")).toThrow(`b.json: ${reason}`),
  );
});
