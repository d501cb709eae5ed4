import { mimxrt1060Evk } from "@cache-device/nxp";
import { expect, it } from "vitest";
import { check, project } from "./projects.js";

const USUAL_HEADERS = ["assert.h", "cachedev.h", "stdio.h", "stdlib.h", "string.h"];

/**
 * Gives a function that declares tests in C. A compile takes seconds, so all of them form one program per level of
 * optimisation, and each run picks one.
 *
 * A test's source defines `test`. It must give just the findings that its comments name: `// KIND` on the line of
 * each, or `// refused` where the run is cut short.
 */
export function sharedProgram(headers: string[], levels = ["1"], plugins = []) {
  const { write, compile } = project();
  const lines = [...USUAL_HEADERS, ...headers].map((header) => `#include <${header}>`);
  const entries: string[] = [];
  const programs = new Map();

  function programAt(optimization: string) {
    const table = `static void (*const tests[])(void) = {${entries.join(", ")}};`;
    const main = "int chosen_test(void);\nint main(void) { tests[chosen_test()](); return 0; }";
    write({ "tests.c": [...lines, table, main].join("\n") });
    if (!programs.has(optimization)) programs.set(optimization, compile(["tests.c"], { optimization }));
    return programs.get(optimization);
  }

  return function itInC(title: string, source: string, { board = mimxrt1060Evk, then, ...options } = {}) {
    const index = entries.push(`test_${entries.length}`) - 1;
    const start = lines.length;
    lines.push(...source.replace("void test(", `void ${entries[index]}(`).split("\n"));
    const marks = lines.slice(start).flatMap((text, offset) => {
      const kinds = /\/\/ ([a-z, -]+)$/.exec(text)?.[1].split(", ") ?? [];
      return kinds.map((kind) => ({ kind, line: start + offset + 1 }));
    });
    const textAt = ({ line }) => lines[line - 1]?.trim();
    const summary = (all) =>
      [...new Set(all.map((each) => `${each.kind} at ${each.line}: ${textAt(each)}`))].sort();

    it.each(levels)(levels.length > 1 ? `${title}, at -O%s` : title, async (level) => {
      const functions = { chosen_test: () => index };
      const outcome = await check(await programAt(level), board, { ...options, functions, plugins });
      const { findings, refusal, result } = outcome;
      const seen = [...findings, ...(refusal ? [{ kind: "refused", line: refusal.place.line }] : [])];
      const messages = [...findings, refusal].map((each) => each?.message).join("\n");
      expect(summary(seen), messages).toEqual(summary(marks));
      if (marks.length === 0) expect(result).toBe(0);
      await then?.({ ...outcome, textAt });
    });
  };
}
