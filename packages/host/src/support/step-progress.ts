import type { Listeners } from "./listeners.js";

const MILLISECONDS_BETWEEN_REPORTS = 250;

/** Tells how far a long C program is from its step limit. A short one ends before the first report. */
export class StepProgress {
  private reportedAt = performance.now();
  private isShown = false;

  constructor(private readonly onProgress: Listeners["onProgress"]) {}

  show(steps: number, maxSteps: number): void {
    if (performance.now() - this.reportedAt < MILLISECONDS_BETWEEN_REPORTS) return;
    this.reportedAt = performance.now();
    this.isShown = true;
    this.onProgress(
      `Running: ${steps.toLocaleString("en")} of at most ${maxSteps.toLocaleString("en")} steps`,
    );
  }

  hide(): void {
    if (this.isShown) this.onProgress(undefined);
    this.isShown = false;
  }
}
