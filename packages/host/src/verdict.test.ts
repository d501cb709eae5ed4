import { expect, test } from "vitest";
import { judge } from "./verdict.js";

const error = { kind: "stale-read", severity: "error" };
const [risk, nothing, gap] = ["shared-line", "nothing-checked", "unchecked-transfer"].map((kind) => ({
  kind,
  severity: "warning",
}));

test.each([
  ["passed", [risk, nothing, gap], {}, "error"],
  ["passed", [risk], { mustCheck: true }, "error"],
  ["unchecked", [nothing], { mustCheck: true }, "error"],
  ["unchecked", [risk, gap], { mustCheck: true }, "error"],
  ["incomplete", [gap], { mustCheck: true, stoppedBy: new Error() }, "error"],
  ["failed", [gap, error], { mustCheck: true, stoppedBy: new Error() }, "error"],
  ["failed", [risk], {}, "warning"],
])("%s: %j of a run with %j, failing on %s", (verdict, findings, run, failOn) => {
  expect(judge(findings, [{ ...run, report: { findings } }], failOn).verdict).toBe(verdict);
});

test("a scenario's empty pass, or a suppressed one, does not count against an image", () => {
  const runs = [{ report: { findings: [nothing] } }, { mustCheck: true, report: { findings: [gap] } }];
  const { verdict, fails } = judge([nothing], runs, "error");
  expect([verdict, fails(nothing), fails(gap)]).toEqual(["passed", false, true]);
});
