import type { Language } from "../flags/settings.js";
import { runTool, ToolError, type FileTree } from "./llvm.js";
import { loosenAssembly } from "./loosen-assembly.js";
import { HEADER_FOLDER } from "./own-files.js";
import type { Unit } from "./sources.js";

export const words = (text: string): string[] => text.trim().split(/\s+/);

/** It writes to stdout, since the tools' file system copies a whole file for each word that is added to it. */
export const CLANG = words("clang -cc1 -triple wasm32-unknown-wasip1 -fno-builtin -o -");

const BOTH_LANGUAGES = words(`
  -fgnuc-version=4.2.1 -fno-delete-null-pointer-checks -fno-finite-loops -relaxed-aliasing -fwrapv
  -D__CACHEDEV__=1 -ferror-limit 19 -w`);
const C_HEADERS = [HEADER_FOLDER, "/usr/include", "/usr/include/wasm32-wasip1"];
const systemFolders = (...folders: string[]): string[] =>
  folders.flatMap((folder) => ["-internal-isystem", folder]);

/** GCC only warns of what these make no error, and so firmware is full of it. */
export const LANGUAGE_FLAGS: Readonly<Record<Language, readonly string[]>> = {
  c: [
    ...BOTH_LANGUAGES,
    ...words(`
      -Wno-error=incompatible-pointer-types -Wno-error=int-conversion -Wno-error=incompatible-function-pointer-types
      -Wno-error=implicit-function-declaration -Wno-error=implicit-int -Wno-error=return-mismatch`),
    ...systemFolders(...C_HEADERS),
  ],
  "c++": [
    ...BOTH_LANGUAGES,
    ...words(
      "-fno-threadsafe-statics -Wno-error=register -Wno-error=c++11-narrowing -Wno-error=reserved-user-defined-literal",
    ),
    ...systemFolders("/usr/include/wasm32-wasip1/c++/v1", "/usr/include/c++/v1", ...C_HEADERS),
  ],
};

const TO_ASSEMBLY = words(`
  -emit-llvm -disable-llvm-passes -disable-O0-optnone -debug-info-kind=constructor -dwarf-version=4
  -fkeep-persistent-storage-variables`);
const SOURCES = words("-ivfsoverlay /overlay.json -fmacro-prefix-map=/src/=");
const ABOUT_ASSEMBLY = /error: .*\b(asm|register)\b/;

/** Compiles one file to unoptimised LLVM assembly. */
export async function compileUnit({ file, language, flags }: Unit, tree: FileTree): Promise<string> {
  const clang = [...CLANG, ...LANGUAGE_FLAGS[language], ...SOURCES];
  const run = async (command: readonly string[], files: FileTree): Promise<string> =>
    (await runTool([...clang, ...command], files)).stdout.toString();
  try {
    const assembly = await run([...TO_ASSEMBLY, ...flags, "-x", language, file], tree);
    if (!/^ {2}(%\S+ = )?callbr /m.test(assembly)) return assembly;
  } catch (error) {
    if (!(error instanceof ToolError && ABOUT_ASSEMBLY.test(error.message))) throw error;
  }
  // Macros put `asm` statements together, so only preprocessed text shows them. That blurs columns, and so comes second.
  const source = loosenAssembly(await run(["-E", ...flags, "-x", language, file], tree));
  const withoutHeaders = flags.filter(
    (_, index) =>
      ![flags[index], flags[index - 1]].some((flag) => flag === "-include" || flag === "-imacros"),
  );
  const preprocessed = language === "c" ? "cpp-output" : "c++-cpp-output";
  return run(
    [...TO_ASSEMBLY, ...withoutHeaders, "-fcaret-diagnostics-max-lines=1", "-x", preprocessed, "/loosened"],
    {
      ...tree,
      loosened: source,
    },
  );
}
