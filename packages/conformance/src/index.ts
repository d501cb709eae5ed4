import type { BoardDescription } from "@cache-device/core";
import { describe, test } from "vitest";
import type { RuleResult } from "./compiled/compiled-driver.js";
import type { ConformanceOptions } from "./subject.js";
import { suiteOf } from "./suite.js";
import { ConformanceError, Inapplicable } from "./verdict.js";

export type { ConformanceOptions };

/** Only a guard against hangs: Vitest's default is too near what a large cache takes on a busy machine. */
const TIMEOUT_MS = 120_000;

/**
 * Declares the Vitest tests that every cache of a board must pass. What a cache cannot do shows as a skip.
 *
 * ```ts
 * describeConformance(mimxrt595Evk);
 * ```
 */
export function describeConformance(board: BoardDescription, options: ConformanceOptions = {}): void {
  describe(`conformance of ${board.name}`, () => {
    for (const { group, checks } of suiteOf(board, options)) {
      describe(group, () => {
        for (const { name, run } of checks) {
          test(name, { timeout: TIMEOUT_MS }, (context) => {
            try {
              run();
            } catch (error) {
              if (error instanceof Inapplicable) context.skip(error.message);
              throw error;
            }
          });
        }
      });
    }
  });
}

/**
 * Declares a Vitest test for each rule that a C driver has been put to. A rule that only warns passes, with a note.
 *
 * ```ts
 * describeRules("cache.c", (await createHost().conform(["cache.c"], options)).report.rules);
 * ```
 */
export function describeRules(title: string, rules: readonly RuleResult[]): void {
  describe(`conformance of ${title}`, () => {
    for (const { name, outcome, message = "", location } of rules) {
      test(name, async (context) => {
        const text = location ? `${location.file}:${location.line}: ${message}` : message;
        if (outcome === "failed") throw new ConformanceError(text);
        if (outcome === "skipped") context.skip(message);
        if (outcome === "warned") await context.annotate(text, "warning");
      });
    }
  });
}
