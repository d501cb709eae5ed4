// Runs the examples of docs/findings.md and docs/scenarios.md, and holds both pages against the code.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { LIMITS } from "../packages/check/src/scenario/limits.js";
import { formatSize } from "../packages/core/dist/model.js";
import { cachedev, ROOT, scratchFolder } from "./support/cachedev.js";

const folder = scratchFolder();
const read = (...path) => readFileSync(join(ROOT, ...path), "utf8");
const [FINDINGS, SCENARIOS] = [read("docs", "findings.md"), read("docs", "scenarios.md")];
const capturesOf = (text, pattern) => [...text.matchAll(pattern)].map(([, capture]) => capture);
const blocksOf = (text, language) =>
  capturesOf(text, new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\`$`, "gm"));
const linesMarked = (text, mark) =>
  text.split("\n").flatMap((step, index) => (step.endsWith(`# ${mark}`) ? [index + 1] : []));

/** Checks the scenarios with one command, and gives each one's findings. */
function checkAll(texts) {
  const files = texts.map((_, index) => `${index}.scn`);
  files.forEach((file, index) => writeFileSync(join(folder, file), texts[index]));
  const { stdout, stderr } = cachedev(["check", ...files, "--format", "json"], { cwd: folder });
  expect(stderr).toBe("");
  const { findings } = JSON.parse(stdout);
  return files.map((name) => findings.filter(({ file }) => file === name));
}

/** A third-level heading is a kind, and a fourth-level one a cause. */
const sections = FINDINGS.split(/^(?=## )/m).flatMap((part) =>
  [...part.matchAll(/^(#{3,4}) `(.+)`\n([^]*?)(?=^#{3,4} |(?![^]))/gm)].map(([, level, name, body]) => ({
    name,
    body,
    kind: level === "###" ? name : "stale-read",
    cause: level === "###" ? undefined : name,
    severity: part.startsWith("## Errors") ? "error" : "warning",
  })),
);

describe("the page of findings", () => {
  const withoutLines = (diff, sign) =>
    diff
      .split("\n")
      .filter((line) => !line.startsWith(sign))
      .map((line) => line.slice(1))
      .join("\n");
  const examples = sections.flatMap((section) =>
    blocksOf(section.body, "diff")
      .filter((diff) => diff.startsWith(" board"))
      .map((diff) => ({ ...section, bug: withoutLines(diff, "+"), fixed: withoutLines(diff, "-") })),
  );
  let found;
  beforeAll(() => void (found = checkAll(examples.flatMap(({ bug, fixed }) => [bug, fixed]))));

  test.each(examples.map((example, index) => [example.name, example, index]))(
    "an example of %s gives just that, and its fix gives nothing",
    (_, { bug, kind, cause, severity }, index) => {
      const [line] = linesMarked(bug, "here");
      expect(found[2 * index]).toMatchObject([{ line, kind, severity, ...(cause && { cause }) }]);
      expect(found[2 * index + 1]).toEqual([]);
    },
  );

  test("the C example of stack-buffer gives just that, and its fix gives nothing", () => {
    const [diff] = blocksOf(sections.find(({ name }) => name === "stack-buffer").body, "diff");
    const [bug, fixed] = ["+", "-"].map((sign) => {
      writeFileSync(join(folder, "stack.c"), withoutLines(diff, sign));
      const command = ["check", "--board", "mimxrt1060_evk", "stack.c", "--format", "json"];
      return JSON.parse(cachedev(command, { cwd: folder }).stdout).findings;
    });
    expect(bug).toMatchObject([{ kind: "stack-buffer", severity: "warning", line: 4 }]);
    expect(fixed).toEqual([]);
  });

  test("every section has a scenario, but for those that none shows", () => {
    const bare = sections.filter(({ name }) => !examples.some((example) => example.name === name));
    expect(bare.map(({ name }) => name)).toEqual([
      "stale-read",
      "cpu-fault",
      "conformance",
      "nothing-checked",
      "guessed-register",
      "transfer-in-flight",
      "missing-barrier",
      "refused-call",
      "skipped-cache",
      "misaligned-register",
      "stack-buffer",
      "possible-stale-read",
      "cached-registers",
    ]);
  });

  test("has a section for each kind that the code can report, and for no other", () => {
    const sources = ["packages", "vendors", "apps"]
      .flatMap((group) => readdirSync(join(ROOT, group)).map((name) => join(group, name, "src")))
      // CXL's rules have their own page.
      .filter((source) => source !== join("packages", "cxl", "src"))
      .flatMap((source) =>
        readdirSync(join(ROOT, source), { recursive: true }).map((file) => join(source, file)),
      )
      .filter((file) => file.endsWith(".ts") && !/\.test\.ts$|\btesting\b/.test(file));
    const kinds = sources.flatMap((file) =>
      capturesOf(read(file), /\bkind: "([a-z-]+)",\s+(?:severity|message|master: this\.board)\b/g),
    );
    expect(new Set(sections.map(({ kind }) => kind))).toEqual(new Set(kinds));
  });

  test("has a section for each cause of a stale read", () => {
    const [causes] = capturesOf(
      read("packages", "check", "src", "findings", "finding.ts"),
      /type StaleCause =([^;]+);/g,
    );
    expect(sections.flatMap(({ cause }) => cause ?? [])).toEqual(capturesOf(causes, /"(.+?)"/g));
  });
});

describe.each([
  ["findings.md", FINDINGS],
  ["scenarios.md", SCENARIOS],
])("%s", (_, page) => {
  const scenarios = blocksOf(page, "scn");

  test("each scenario has a finding on just the lines marked stale", () => {
    expect(checkAll(scenarios).map((findings) => findings.map(({ line, kind }) => [line, kind]))).toEqual(
      scenarios.map((text) => linesMarked(text, "stale").map((line) => [line, "stale-read"])),
    );
  });

  test.each(blocksOf(page, "console").map((block) => [block.split("\n")[0], block]))(
    "%s prints what is shown",
    (command, block) => {
      const parameters = command.split(" ").slice(2);
      const file = parameters[1];
      writeFileSync(
        join(folder, file),
        scenarios.find((text) => text.startsWith(`# ${file}\n`)),
      );
      expect(`${command}\n${cachedev(parameters, { cwd: folder }).stdout}`).toBe(block);
    },
  );
});

test("the page of scenarios states each limit", () => {
  const NAMES = { buffers: "buffer", lines: "line", lineLength: "line length", steps: "step" };
  expect(SCENARIOS).toContain(`Under \`run\` it is ${formatSize(LIMITS.footprint.concrete)}`);
  for (const [limit, value] of Object.entries({ ...LIMITS, footprint: LIMITS.footprint.all })) {
    const shown = ["size", "buffers", "footprint", "traffic"].includes(limit)
      ? formatSize(value)
      : value.toLocaleString("en-US");
    expect(SCENARIOS).toMatch(new RegExp(`\\| ${NAMES[limit] ?? limit} +\\| ${shown} +\\|`));
  }
});
