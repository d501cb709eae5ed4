// Runs the code and the commands of the pages that have no test of their own, and follows every page's links.
import { execFileSync, spawnSync } from "node:child_process";
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { publishedPackages } from "../scripts/packages.mjs";
import { BIN, cachedev, ROOT, scratchFolder } from "./support/cachedev.js";

const project = scratchFolder();
const packages = publishedPackages();
const read = (page) => readFileSync(join(ROOT, page), "utf8");
const blocksOf = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\`$`, "gm"))].map(([, block]) => block);

const MANUAL = readdirSync(join(ROOT, "docs"))
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`);
const VENDOR_PAGES = readdirSync(join(ROOT, "vendors")).map((name) => `vendors/${name}/README.md`);

describe("the TypeScript of", () => {
  const pages = [
    "README.md",
    "docs/library.md",
    "docs/images.md",
    ...["core", "check", "trace"].map((name) => `packages/${name}/README.md`),
    ...VENDOR_PAGES,
  ];
  const programs = pages.map((page, index) => ({
    page,
    name: `page${index}`,
    code: blocksOf(page, "ts").join("\n"),
  }));
  let compiled;

  beforeAll(() => {
    mkdirSync(join(project, "node_modules", "@cache-device"), { recursive: true });
    for (const { manifest, folder } of packages)
      symlinkSync(folder, join(project, "node_modules", manifest.name), "junction");
    for (const { name, code } of programs) writeFileSync(join(project, `${name}.mts`), code);
    writeFileSync(join(project, "app.din"), "r 1000 4\nr 1004 4\n");
    copyFileSync(
      join(ROOT, "examples/images/uart-receive.fixed.elf"),
      join(project, "uart-receive.fixed.elf"),
    );
    const tsc = join(ROOT, "node_modules", "typescript", "bin", "tsc");
    const types = ["--types", "node", "--typeRoots", join(ROOT, "node_modules", "@types")];
    const options = ["--strict", "--skipLibCheck", "--module", "nodenext", ...types];
    compiled = spawnSync(process.execPath, [tsc, ...options, ...programs.map(({ name }) => `${name}.mts`)], {
      cwd: project,
      encoding: "utf8",
    });
  });

  test("every page has the right types", () => expect(compiled).toMatchObject({ status: 0, stdout: "" }));

  test.each(programs)("$page runs, and prints what its comments say", ({ name, code }) => {
    expect(code).toContain("createBoard(");
    const said = [...code.matchAll(/\); \/\/ (.*)$/gm)].filter(({ index }) =>
      /console\.log\((?:(?!;\n)[^;])*$/.test(code.slice(0, index)),
    );
    const printed = execFileSync(process.execPath, [`${name}.mjs`], { cwd: project, encoding: "utf8" });
    expect(printed).toBe(said.map(([, line]) => `${line}\n`).join(""));
  });
});

test.each(["README.md", "docs/images.md", "docs/traces.md"])(
  "the commands of %s print what it shows",
  (page) => {
    const sessions = blocksOf(page, "console");
    expect(sessions).not.toEqual([]);
    for (const session of sessions) {
      const [, typed, shown] = /^\$ (.*)\n([^]*)/.exec(session);
      const command = typed.replace(/npm run -s cachedev --|cachedev/, `"${process.execPath}" "${BIN}"`);
      expect(spawnSync(command, { shell: true, cwd: ROOT, encoding: "utf8" })).toMatchObject({
        stdout: shown,
        stderr: "",
      });
    }
  },
);

describe("the README", () => {
  const readme = read("README.md");

  test("has commands that work, given files of those names", () => {
    const files = {
      "build/app.elf": "examples/images/uart-receive.fixed.elf",
      "cache.c": "examples/c/cache-driver/zephyr.c",
      "uart_rx.c": "examples/c/uart/uart_rx.c",
      "test.c": "examples/c/uart/test.c",
      "build/zephyr/zephyr.dts": "bench/board.dts",
    };
    writeFileSync(join(project, "rx.scn"), "buffer rx in ram size 32\ncpu read rx\n");
    writeFileSync(join(project, "app.din"), "r 1000 4\nr 1004 4\n");
    const statuses = readme.match(/^cachedev .*?(?= +#)/gm).map((line) => {
      const words = line
        .split(" ")
        .slice(1)
        .map((word) => (files[word] ? join(ROOT, files[word]) : word));
      return cachedev(words, { cwd: project }).status;
    });
    expect(statuses).toEqual([0, 1, 0, 0, 0, 0, 0]);
  });

  test("lists every board and every page", () => {
    const boards = cachedev(["boards"]).stdout.match(/^\S+/gm);
    expect(
      [...boards.map((name) => `\`${name}\``), ...MANUAL].filter((text) => !readme.includes(text)),
    ).toEqual([]);
  });
});

test("every link leads to a file, and to a heading if it names one", () => {
  const anchorsOf = (page) =>
    (read(page).match(/(?<=^#+ ).*/gm) ?? []).map((heading) =>
      heading
        .toLowerCase()
        .replace(/[^\w\- ]/g, "")
        .replaceAll(" ", "-"),
    );
  const pages = ["README.md", "CONTRIBUTING.md", "examples/c/README.md", ...MANUAL, ...VENDOR_PAGES];
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)].flatMap(([link, path, anchor]) => {
      const target = path === "" ? page : join(dirname(page), path);
      return existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : [`${page}: ${link}`];
    }),
  );
  expect(broken).toEqual([]);
});
