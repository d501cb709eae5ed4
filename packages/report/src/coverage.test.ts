import { expect, test } from "vitest";
import { formatHtml } from "./html/index.js";
import { finding } from "./testing/findings.js";
import { formatText } from "./text.js";

const buffers = [
  { name: "rx", cached: true, unreadBytes: 32 },
  { name: "tx", cached: false },
];

test.each([
  [{ transfers: 0, cachedTransfers: 0 }, "Checked no transfer."],
  [
    { transfers: 1, cachedTransfers: 0, buffers: buffers.slice(1) },
    "Checked 1 transfer, not across a cache: tx.",
  ],
  [{ transfers: 2, cachedTransfers: 2 }, "Checked 2 transfers, all across a cache."],
  [
    { transfers: 3, cachedTransfers: 2, buffers },
    "Checked 3 transfers, 2 across a cache: rx, tx (uncached).\nReceived but never read, and so not checked: 32 bytes of rx.",
  ],
  [
    { transfers: 2, cachedTransfers: 0, ended: "time", endedIn: "wait", seconds: 0.25, instructions: 900 },
    "The firmware reached its time limit in wait, after 250 ms and 900 instructions.\nChecked 2 transfers, none across a cache.",
  ],
])("a verdict says what it covered (%#)", (coverage, text) => {
  const report = { version: 1, findings: [], caches: {}, coverage };
  expect(formatText(report)).toBe(`${text}\nNo problems found.\n`);
  expect(formatHtml(report)).toContain(text.replaceAll("\n", " "));
});

test("a verdict counts what was suppressed, and the page lists it", () => {
  const [ignored, known] = [
    { suppressedBy: "comment", reason: "<unused>" },
    { suppressedBy: "baseline" },
  ].map(finding);
  const report = { version: 1, findings: [], caches: {}, suppressed: [ignored, known, known] };
  expect(formatText(report)).toBe("No problems found (1 ignored by a comment, 2 in the baseline).\n");
  expect(formatHtml(report)).toContain("<td>&lt;unused&gt;</td>");
});
