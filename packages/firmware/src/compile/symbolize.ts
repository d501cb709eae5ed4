import { posix } from "node:path";
import type { Frame, Image } from "../program.js";
import { SectionId, writeSections } from "./binary.js";
import type { LinkedModule } from "./linked-module.js";
import { runTool } from "./llvm.js";

interface Answer {
  readonly Symbol?: readonly { FileName: string; Line: number; Column: number; FunctionName: string }[];
}

/** Our headers and the C library's. A finding belongs on the user's line that led into them. */
const LIBRARY_FILE = /^(\/cachedev\/|\/usr\/include\/|[^/]|$)/;

/** The function that the compiler makes to run a file's static initialisers. It has no line. */
const INITIALISER_LIST = "_GLOBAL__sub_I_";

/** C++ gives a function's name with its parameters. */
const withoutParameters = (name: string): string => name.replace(/(?<!operator)\((?!anonymous)[^]*$/, "");

/** The names that C++ symbols have in the source. Other symbols are left out. */
export async function demangle(symbols: readonly string[]): Promise<Map<string, string>> {
  const mangled = symbols.filter((symbol) => symbol.startsWith("_Z"));
  if (mangled.length === 0) return new Map();
  const names = (await runTool(["c++filt", ...mangled], {})).stdout.toString().split("\n");
  return new Map(mangled.map((symbol, index) => [symbol, names[index]!]));
}

/** Looks up the source lines of the first `count` instructions, inlined callers included. The rest have none. */
export async function symbolize(
  module: LinkedModule,
  offsets: readonly number[],
  count: number,
): Promise<Pick<Image, "files" | "sites">> {
  // The symbolizer trips over some of the other sections.
  const needed = [SectionId.type, SectionId.import, SectionId.function, SectionId.code];
  const sections = module.sections.filter(
    ({ id, name }) => needed.includes(id) || name?.startsWith(".debug"),
  );
  const { stdout } = await runTool(
    [
      "addr2line",
      "--output-style=JSON",
      "--inlines",
      "--functions",
      "--demangle",
      "--obj=module",
      "@offsets",
    ],
    {
      module: writeSections(sections),
      // With none to look up, it would wait for its input.
      offsets: [...offsets.slice(0, count), 0].map((offset) => `0x${offset.toString(16)}`).join("\n"),
    },
  );

  const files: string[] = [];
  const indexOf = (file: string): number =>
    files.includes(file) ? files.indexOf(file) : files.push(file) - 1;
  const answers = (JSON.parse(stdout.toString()) as Answer[]).slice(0, count);
  const sites = offsets.map((_, site) =>
    (answers[site]?.Symbol ?? [])
      .filter(
        ({ FileName, FunctionName }) =>
          !LIBRARY_FILE.test(FileName) && !FunctionName.startsWith(INITIALISER_LIST),
      )
      .map(({ FileName, Line, Column, FunctionName }): Frame => ({
        file: indexOf(posix.normalize(FileName)),
        line: Line,
        column: Column,
        function: withoutParameters(FunctionName),
      })),
  );
  // An instruction that the compiler made up has no line, and takes that of the one before it.
  sites.forEach((frames, index) => {
    if (frames[0]?.line === 0) sites[index] = sites[index - 1] ?? [];
  });
  return { files, sites };
}
