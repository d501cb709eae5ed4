import { parseScenario, runScenario, contextOf } from "@cache-device/check";
import { createBoard } from "@cache-device/core";
import { mimxrt1060Evk } from "@cache-device/nxp";
import fc from "fast-check";
import { expect, test } from "vitest";
import { timelineOf } from "./timeline.js";
import { formatHtml } from "./index.js";

const SDRAM = 0x8000_0000;

/** The RT1060, with a second level of cache. */
const boardWith = (lineSize) => ({
  ...mimxrt1060Evk,
  devices: [
    ...mimxrt1060Evk.devices,
    {
      name: "l2",
      compatible: "zephyr,cache-device",
      base: 0x4020_0000,
      cache: {
        type: "unified",
        level: 2,
        lineSize,
        ways: 2,
        sets: 4,
        attributes: ["write-back", "read-allocate", "write-allocate"],
      },
      windows: [{ base: SDRAM, size: 0x1000 }],
    },
  ],
  masters: mimxrt1060Evk.masters.map((master) =>
    master.kind === "cpu" ? { ...master, path: [...master.path, "l2"] } : master,
  ),
});

const check = (lineSize, steps) =>
  runScenario(parseScenario(steps.join("\n"), "test.scn"), createBoard(boardWith(lineSize)));

const step = fc
  .tuple(
    fc.constantFrom(
      ...[
        "cpu write",
        "cpu read",
        "cpu fetch",
        "dma write",
        "dma read",
        "cpu write",
        "dma write",
        "cpu read",
      ],
      ...["flush dcache", "flush l2", "invalidate dcache", "invalidate l2", "invalidate icache"],
    ),
    fc.constantFrom(0, 4, 30, 64, 130),
    fc.constantFrom(1, 8, 32, 200),
  )
  .map(([verb, offset, size]) => `${verb} ${SDRAM + offset}:${size}`);

test("every witness has a timeline: it starts right, ends in a stale read, and marks every wrong byte", () => {
  let timelines = 0;
  const property = fc.property(
    fc.constantFrom(32, 64),
    fc.array(step, { minLength: 5, maxLength: 9 }),
    (lineSize, steps) => {
      const report = check(lineSize, steps);
      for (const finding of report.findings.filter(({ witness }) => witness)) {
        const context = contextOf(finding);
        const { frames, window } = timelineOf(finding);
        expect(frames).toHaveLength(finding.witness.trimEnd().split("\n").length);
        expect(frames[0].rows.flatMap(({ cells }) => cells).some((cell) => cell?.stale)).toBe(false);
        expect(frames.at(-1).moved[context.physical - window.base].stale).toBe(true);
        const misjudged = frames.flatMap(({ rows, moved, correct }) =>
          [moved, ...rows.map(({ cells }) => cells)].flatMap((cells) =>
            cells.filter((cell, index) => cell && cell.stale === (cell.value === correct[index].value)),
          ),
        );
        expect(misjudged).toEqual([]);
        timelines++;
      }
      expect(formatHtml(report).split("<body>")[1].split("<script")[0]).not.toMatch(/undefined|NaN|false/);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 50 });
  expect(timelines).toBeGreaterThan(20);
});

test("of a very long line, the timeline has the part with the stale bytes", () => {
  const [finding] = check(256, [`cpu write ${SDRAM + 200}:4`, `dma read ${SDRAM + 200}:4`]).findings;
  const { window, lineSize, frames } = timelineOf(finding);
  expect([lineSize, window.size, window.base % 256]).toEqual([256, 128, 128]);
  expect(frames.at(-1).moved.findIndex((cell) => cell?.stale)).toBe(200 - 128);
});

test("a report read back from JSON has its stories, and no replay", () => {
  const report = check(32, [`cpu write ${SDRAM}:4`, `dma read ${SDRAM}:4`]);
  const page = formatHtml(JSON.parse(JSON.stringify(report)));
  expect(formatHtml(report)).toContain('class="stepper"');
  expect(page).not.toContain('class="stepper"');
  expect(page).toContain("the new bytes stay in dcache");
});
