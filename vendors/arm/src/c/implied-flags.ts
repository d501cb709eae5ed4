/** By the name that `-mcpu` takes: the architecture's version, and the macro that names it. */
const ARCHITECTURES: readonly (readonly [cpu: RegExp, version: number, macro: string])[] = [
  [/^cortex-m(0|0plus|1)$/, 6, "6M"],
  [/^cortex-m3$/, 7, "7M"],
  [/^cortex-m[47]$/, 7, "7EM"],
  [/^cortex-m23$/, 8, "8M_BASE"],
  [/^cortex-m(33|35p|52|55|85)$/, 8, "8M_MAIN"],
  [/^cortex-a(5|7|8|9|15)$/, 7, "7A"],
  [/^cortex-r[4578]f?$/, 7, "7R"],
];

/** The macros by which `-mcpu` tells code that it is built for an Arm, and so selects its cache maintenance. */
function architectureMacros(flags: readonly string[]): string[] {
  const cpu = flags.findLast((flag) => flag.startsWith("-mcpu="))?.replace(/^-mcpu=|\+.*/g, "") ?? "";
  const [, version, macro] = ARCHITECTURES.find(([name]) => name.test(cpu)) ?? [];
  if (version === undefined || macro === undefined) return [];
  const profile = cpu.charAt("cortex-".length).toUpperCase();
  const thumb = profile === "M" || flags.includes("-mthumb") ? ["__thumb__"] : [];
  const macros = [`__ARM_ARCH=${version}`, `__ARM_ARCH_${macro}__`, `__ARM_ARCH_PROFILE='${profile}'`];
  return ["__arm__", "__ARMEL__", ...thumb, ...macros].map((name) => `-D${name}`);
}

/** Small enums decide the layout of a DMA descriptor, and the type of `int32_t` which overloads C++ allows. */
const BARE_METAL_GCC = ["-fshort-enums", "-D__INT32_TYPE__=long"];

/** What GCC for Arm would assume, by its name and its `-mcpu`. */
export function impliedFlags(flags: readonly string[]): string[] {
  const bareMetal = flags.some((word) => /arm-(none|zephyr)-eabi-(gcc|g\+\+|c\+\+)(\.exe)?$/.test(word));
  return [...(bareMetal ? BARE_METAL_GCC : []), ...architectureMacros(flags)];
}
