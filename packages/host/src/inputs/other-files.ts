import { InputError } from "@cache-device/core";
import { decodeText } from "@cache-device/core/model";
import type { InputFile } from "./input-kind.js";

const USE_THE_IMAGE = "Check the ELF image that the build makes.";

/** By the end of a file's name: what it is, and what to do instead. */
const OTHER_FILES: readonly (readonly [RegExp, string])[] = [
  [/\.(h|hh|hpp|hxx|inc|inl)$/i, "a header. Name the C files that include it, and its folder with -I."],
  [/\.(s|sx|asm)$/i, `assembly source, which is not assembled here. ${USE_THE_IMAGE}`],
  [/\.(ld|lds|ldscript|icf|sct|scf|lsl)$/i, `a linker script. ${USE_THE_IMAGE}`],
  [/\.(map|lst|list|dis)$/i, `a linker's map or a listing. ${USE_THE_IMAGE}`],
  [/\.(a|lib|rlib)$/i, `a library. ${USE_THE_IMAGE}`],
  [/\.(rs|zig|ino|adb)$/i, `source in a language that is not compiled here. ${USE_THE_IMAGE}`],
  [/\.dt[sb]$/i, "a devicetree, which describes a board. Pass it with --board, or to `cachedev info`."],
  [
    /\.(dtsi|dtso|dtbo|overlay)$/i,
    "a part of a devicetree. Name the board's .dts with --board, and an overlay with --overlay.",
  ],
  [/\.(din|trace|trc)(\.gz)?$/i, "a memory trace. Pass it to `cachedev replay`."],
  [/(^|[\\/])compile_commands\.json$/i, "a compilation database. Pass its folder with -p."],
  [
    /\.(json|sarif)$/i,
    "JSON. An earlier report goes after --baseline, and a CXL listing to `cachedev cxl check`.",
  ],
  [
    /\.[cm]?[jt]s$/i,
    "a JavaScript or TypeScript module. Run it with Node, or load it with --plugin or --setup.",
  ],
  [
    /\.(mk|cmake|conf|ioc|uvprojx|ewp|cproject)$|(^|[\\/])(makefile|cmakelists\.txt|kconfig)$/i,
    `a build's configuration. ${USE_THE_IMAGE}`,
  ],
];

const BOARD_LINE = /^[ \t]*board[ \t]+[^\s=({:]/m;
const INCLUDE_LINE = /^[ \t]*#include[ \t]*[<"]/m;

/**
 * Throws for a file that is something else than a scenario. Read as one, a header would be all comments and pass.
 * A scenario may have any name, so a file with a `board` line is let through.
 */
export function refuseOtherFile({ file, bytes }: InputFile): void {
  if (/\.scn$/i.test(file)) return;
  const text = decodeText(bytes) ?? "";
  if (BOARD_LINE.test(text)) return;
  const what =
    OTHER_FILES.find(([name]) => name.test(file))?.[1] ??
    (INCLUDE_LINE.test(text)
      ? "C source, which is compiled only from a file whose name ends in .c, .cpp, .cc or .cxx."
      : undefined);
  if (what !== undefined) throw new InputError(`this is ${what}`, { file });
}
