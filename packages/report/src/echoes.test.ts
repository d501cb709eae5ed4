import { expect, test } from "vitest";
import { formatText } from "./text.js";

const read = (line, buffer, more = {}) => ({
  kind: "stale-read",
  severity: "error",
  cause: "not-invalidated",
  master: "cpu0",
  file: "ip.c",
  line,
  buffer,
  message: `cpu0 can read a stale byte of ${buffer}`,
  fix: `Invalidate ${buffer} at offset ${line}.`,
  related: [],
  count: 1,
  stack: [{ file: "ip.c", line }],
  ...more,
});
const toldLines = (findings, options?) =>
  [...formatText({ findings }, options).matchAll(/^ip\.c:(\d+): error/gm)].map(([, line]) => Number(line));

test("the text tells two of many reads with one cause, and lists the rest", () => {
  const findings = [read(1, "pool"), read(2, "ring"), read(3, "pool"), read(4, "pool"), read(5, "pool")];
  expect(toldLines(findings)).toEqual([1, 2, 3]);
  expect(formatText({ findings })).toMatch(
    /2 more errors like that.*\n {2}ip\.c:4: pool\n {2}ip\.c:5: pool\n\n5 errors/,
  );
  expect(toldLines(findings, { witnesses: true })).toEqual([1, 2, 3, 4, 5]);
  expect(toldLines(findings.slice(0, 4))).toEqual([1, 2, 3, 4]);
});

test("reads of different variables are alike if their fix names none, and a scenario's never are", () => {
  const lost = ["alpha", "beta", "gamma", "delta"].map((name, index) =>
    read(index + 1, name, { fix: "Keep it." }),
  );
  expect(toldLines(lost)).toEqual([1, 2]);
  expect(toldLines(lost.map((finding) => ({ ...finding, stack: undefined })))).toEqual([1, 2, 3, 4]);
});
