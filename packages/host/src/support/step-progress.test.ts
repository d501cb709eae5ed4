import { expect, test, vi } from "vitest";
import { StepProgress } from "./step-progress.js";

test("a run shows progress only once it is long, and takes it away at the end", ({ onTestFinished }) => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const shown = [];
  const progress = new StepProgress((step) => shown.push(step));
  progress.show(1000, 5000);
  progress.hide();
  expect(shown).toEqual([]);

  vi.advanceTimersByTime(300);
  progress.show(2000, 5000);
  progress.show(3000, 5000);
  progress.hide();
  expect(shown).toEqual(["Running: 2,000 of at most 5,000 steps", undefined]);
});
