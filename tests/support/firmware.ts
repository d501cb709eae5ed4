import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { GCC, hasTools } from "../../packages/emulator/src/debug/testing/toolchain.js";
import { ROOT, scratchFolder } from "./cachedev.js";

export const IMAGES = join(ROOT, "examples", "images");
export const hasCompiler = hasTools(GCC);

const SUPPORT = join(IMAGES, "support");
const CPU_FLAGS = JSON.parse(readFileSync(join(SUPPORT, "chips.json"), "utf8"));

/** Gives a function that builds C source into an image for the STM32H743, with the examples' start-up code. */
export function firmwareBuilder() {
  const folder = scratchFolder();
  let count = 0;
  return (source, flags = []) => {
    const name = join(folder, `firmware${count++}`);
    writeFileSync(`${name}.c`, `#include "stm32h743.h"\n#line 1\n${source}`);
    execFileSync(GCC, [
      ...CPU_FLAGS.stm32h743,
      ...["-g", "-O2", "-nostdlib", "-ffreestanding", "-I", SUPPORT, "-L", SUPPORT, "-T", "stm32h743.ld"],
      ...[...flags, join(SUPPORT, "startup.c"), `${name}.c`, "-o", `${name}.elf`],
    ]);
    return `${name}.elf`;
  };
}
