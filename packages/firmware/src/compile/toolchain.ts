import type { Image, Segment } from "../program.js";
import { DebugInfo } from "./debug-info.js";
import { CLANG, compileUnit, LANGUAGE_FLAGS, words } from "./front-end.js";
import { instrument } from "./instrument.js";
import { LinkedModule, type LinkedSegment } from "./linked-module.js";
import { runTool, ToolError, type FileTree } from "./llvm.js";
import type { Texts } from "./own-files.js";
import { prepareFunctions, type FunctionTables } from "./prepare-functions.js";
import {
  exposeEntryPoints,
  hideLinkerSymbols,
  resolveWeakFunctions,
  routeSysCacheCalls,
} from "./prepare-linkage.js";
import { prepareVariables, VARIABLE_PREFIX, type Variable } from "./prepare-variables.js";
import type { Snapshot } from "./sources.js";
import { demangle, symbolize } from "./symbolize.js";

export { ToolError };

/** Everything that an image depends on. */
export interface Job extends Pick<Snapshot, "units" | "texts"> {
  /** The built-in headers. */
  readonly headers: Texts;
  readonly runtime: string;
  readonly entryPoints: readonly string[] | undefined;
}

/** The passes left out would merge two lines' accesses, erase a caller or realign a buffer. */
const TO_OBJECT = words(`
  -emit-obj -O1 -mllvm -opt-disable=instcombine,simplifycfg,tailcallelim,globalopt,infer-alignment,memcpyopt`);
const RUNTIME = words("-fno-signed-char -emit-obj -O1 /cachedev/runtime.c");
/** A variable that no file defines is left for the loader, which may know its address. */
const LINK = words(`
  wasm-ld -o output -O0 --no-entry --emit-relocs --no-merge-data-segments --allow-undefined --fatal-warnings
  --export-if-defined=main --export-if-defined=__main_argc_argv --export=__stack_pointer --export-table
  --export=__wasm_call_ctors --export=__wasm_call_dtors`);
const C_LIBRARIES = words(
  "/usr/lib/wasm32-wasip1/libc.a /usr/lib/wasm32-unknown-wasip1/libclang_rt.builtins.a",
);
const CPP_LIBRARIES = words("/usr/lib/wasm32-wasip1/libc++.a /usr/lib/wasm32-wasip1/libc++abi.a");
const USE_OF_STDOUT = /^declare .*@(v?printf|puts|putchar)\(|^@(stdout|_ZNSt3__\d4coutE) = external /m;

function treeOf(texts: Texts): FileTree {
  const root: FileTree = {};
  for (const [path, text] of Object.entries(texts)) {
    const folders = path.split("/");
    const name = folders.pop()!;
    folders.reduce((parent, folder) => (parent[folder] ??= {}) as FileTree, root)[name] = text;
  }
  return root;
}

/** The tools' file system ignores `..`, so the sources are reached through clang's own overlay. */
function mount({ texts, headers, runtime }: Job): FileTree {
  const roots = texts.flatMap(({ paths }, index) =>
    paths.map((name) => ({ name, type: "file", "external-contents": `/texts/${index}` })),
  );
  return {
    cachedev: { include: treeOf(headers), "runtime.c": runtime },
    texts: Object.fromEntries(texts.map(({ text }, index) => [index, text])),
    "overlay.json": JSON.stringify({ version: 0, "use-external-names": false, roots }),
  };
}

function describeSegment(segment: LinkedSegment, variables: readonly Variable[]): Segment {
  const { name, align, bytes, relocations } = segment;
  const order = name.startsWith(VARIABLE_PREFIX)
    ? Number(name.slice(VARIABLE_PREFIX.length))
    : variables.length;
  const variable = variables[order];
  return {
    name: variable?.name,
    section: variable?.section,
    order,
    size: Math.max(variable?.zeros?.size ?? 0, bytes.length),
    align,
    bytes: relocations.length > 0 || bytes.some(Boolean) ? bytes.slice() : new Uint8Array(),
    relocations,
  };
}

/** A buffer that nothing uses still takes its room, since it may be there to push its neighbours apart. */
function describeSegments(module: LinkedModule, variables: readonly Variable[]): Segment[] {
  const linked = module.segments().map((segment) => describeSegment(segment, variables));
  const kept = new Set(linked.map(({ order }) => order));
  const unused = variables.flatMap(({ name, section, zeros }, order) =>
    zeros && !kept.has(order)
      ? [{ name, section, order, ...zeros, bytes: new Uint8Array(), relocations: [] }]
      : [],
  );
  return [...linked, ...unused];
}

async function link(
  job: Job,
  assemblies: readonly string[],
  exported: readonly string[],
): Promise<LinkedModule> {
  const objects: Uint8Array[] = [];
  for (const assembly of resolveWeakFunctions(routeSysCacheCalls(hideLinkerSymbols(assemblies))))
    objects.push((await runTool([...CLANG, ...TO_OBJECT, "input.ll"], { "input.ll": assembly })).stdout);
  const prints = assemblies.some((assembly) => USE_OF_STDOUT.test(assembly)) ? ["-DUSES_STDOUT"] : [];
  const runtime = await runTool(
    [...CLANG, ...LANGUAGE_FLAGS.c, ...prints, ...RUNTIME],
    mount({ ...job, texts: [] }),
  );
  const inputs = Object.fromEntries(
    [...objects, runtime.stdout].map((bytes, index) => [`file-${index}.o`, bytes]),
  );
  const libraries = [
    ...(job.units.some(({ language }) => language === "c++") ? CPP_LIBRARIES : []),
    ...C_LIBRARIES,
  ];
  const exports = exported.map((symbol) => `--export=${symbol}`);
  return new LinkedModule(
    (await runTool([...LINK, ...exports, ...Object.keys(inputs), ...libraries], inputs)).output,
  );
}

async function describeModule(
  module: LinkedModule,
  variables: readonly Variable[],
): Promise<Omit<Image, keyof FunctionTables>> {
  const { code, relocations, siteOffsets, ownSites, callers, uses } = instrument(module);
  const { files, sites } = await symbolize(module, siteOffsets, ownSites);
  const segments = describeSegments(module, variables);
  const targets = [relocations, ...segments.map((segment) => segment.relocations)]
    .flat()
    .map(({ target }) => target);
  const undefinedNames = [...new Set(targets.filter((target) => typeof target === "string"))];
  const shownNames = await demangle([...undefinedNames, ...module.imports.map(({ name }) => name)]);
  const useOf = (symbol: string): Variable["place"] => {
    const [frame] = sites[uses.get(symbol) ?? -1] ?? [];
    const holder = segments.find((segment) => segment.relocations.some(({ target }) => target === symbol));
    return frame ? { file: files[frame.file]!, line: frame.line } : variables[holder?.order ?? -1]?.place;
  };
  return {
    code,
    relocations,
    segments,
    files,
    sites,
    externals: module.imports.flatMap(({ module, name }, index) =>
      module === "env" ? [{ name, shownName: shownNames.get(name), site: callers.get(index) }] : [],
    ),
    undefinedVariables: undefinedNames.map((name) => ({
      name,
      shownName: shownNames.get(name),
      weak: module.isWeak(name),
      use: useOf(name),
    })),
  };
}

/** Compiles, links and instruments. `starting` hears of each file, and then of the link as `undefined`. */
export async function buildImage(job: Job, starting: (file: string | undefined) => void): Promise<Image> {
  const tree = mount(job);
  const variables: Variable[] = [];
  const tables: FunctionTables = { locals: [], assembly: [] };
  const assemblies: string[] = [];
  for (const unit of job.units) {
    starting(unit.file);
    const lines = (await compileUnit(unit, tree)).split("\n");
    const debug = new DebugInfo(lines);
    prepareVariables(lines, debug, variables);
    assemblies.push(prepareFunctions(lines, debug, tables).join("\n"));
  }

  starting(undefined);
  const entryPoints = job.entryPoints && exposeEntryPoints(assemblies, job.entryPoints);
  const module = await link(job, assemblies, [...(entryPoints?.values() ?? [])]);
  return { ...(await describeModule(module, variables)), ...tables, entryPoints };
}
