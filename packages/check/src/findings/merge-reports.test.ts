import { expect, test } from "vitest";
import { mergeReports } from "./merge-reports.js";

const coverageOf = (...coverages) =>
  mergeReports(coverages.map((coverage) => ({ version: 1, findings: [], caches: {}, coverage }))).coverage;

test("coverage is summed, and buffers of one name are joined", () => {
  const rx = (cached, unreadBytes) => [{ name: "rx", cached, unreadBytes }];
  expect(
    coverageOf({ transfers: 1, cachedTransfers: 1, buffers: rx(true, 4) }, undefined, {
      transfers: 2,
      cachedTransfers: 0,
      buffers: rx(false, 8),
      ended: "exit",
      endedIn: "main",
      seconds: 1,
    }),
  ).toEqual({
    transfers: 3,
    cachedTransfers: 1,
    buffers: rx(true, 12),
    ended: "exit",
    endedIn: "main",
    seconds: 1,
  });
  expect(coverageOf(undefined)).toBeUndefined();
});
