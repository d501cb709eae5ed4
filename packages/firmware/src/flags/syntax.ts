import { expandResponseFiles, isResponseFile } from "./words.js";

/** One flag of GCC or clang. */
export interface Flag {
  /** With the value joined on, unless it is one of those that take a value. */
  readonly name: string;
  readonly value?: string;
  /** How many words it takes up. */
  readonly length: number;
}

/** Their value is joined on, perhaps after `=`, or is the next word. */
const WITH_VALUE =
  /^(-[DUILTx]|-M[FTQ]|-i(?:system|quote|dirafter|nclude|macros|sysroot|prefix)|--(?:include|imacros|sysroot|param|target|specs)(?==|$)|-(?:specs|target)(?==|$)|-(?:X\w+|mllvm|[ulze])$)=?(.*)$/s;

/** The other flags that compilers take. None of them is an option of `cachedev`. */
const WITHOUT_VALUE =
  /^-(?:[fmWglOM].*|-?std=.*|[cswES]|ansi|pedantic.*|pipe|pthread|pg|nostd.*|nostartfiles|nodefaultlibs|no-pie|static.*|save-temps.*|undef|-coverage|-gcc-toolchain=.*|-config=.*|-?rtlib=.*|-?stdlib=.*)$/s;

const LEVEL = /^([0-9szg]|fast)$/;

/** The compiler's flag that starts at `words[index]`, if one does. */
export function flagAt(words: readonly string[], index: number): Flag | undefined {
  const [word = "", next] = [words[index], words[index + 1]];
  if (word === "-O" && LEVEL.test(next ?? "")) return { name: `-O${next!}`, length: 2 };
  const [, name, joined] = WITH_VALUE.exec(word) ?? [];
  if (name === undefined) return WITHOUT_VALUE.test(word) ? { name: word, length: 1 } : undefined;
  const plain = name.replace(/^--/, "-");
  return joined ? { name: plain, value: joined, length: 1 } : { name: plain, value: next, length: 2 };
}

/** A command line, in two parts. */
export interface SeparatedFlags {
  /** What a compiler would take, for `CompileOptions.flags`. */
  readonly flags: readonly string[];
  /** The files and the command's own options. `-I` and `-D` are in both parts, since devicetrees need them too. */
  readonly rest: readonly string[];
  /** Each `@FILE` that was read. */
  readonly responseFiles: readonly string[];
}

/** A Makefile's `-o driver.o` names no report. */
const BUILD_PRODUCT = /\.(o|obj|elf|axf)$/i;

/**
 * Takes a compiler's flags out of a command line that mixes them with other options, and expands each `@FILE`. The word
 * after one of `optionsWithValues` is left as it is, since a package's name may start with `@`.
 */
export function separateCompilerFlags(
  commandLine: readonly string[],
  optionsWithValues: readonly string[] = [],
): SeparatedFlags {
  const [flags, rest, responseFiles]: [string[], string[], string[]] = [[], [], []];
  const words = [...commandLine];
  while (words.length > 0) {
    const [word = "", next = ""] = words;
    if (word === "--") return { flags, rest: [...rest, ...words], responseFiles };
    if (isResponseFile(word)) {
      words.splice(0, 1, ...expandResponseFiles([word], (file) => responseFiles.push(file)));
      continue;
    }
    const flag = word === "-o" && BUILD_PRODUCT.test(next) ? { name: word, length: 2 } : flagAt(words, 0);
    const taken = words.splice(0, flag?.length ?? (optionsWithValues.includes(word) ? 2 : 1));
    if (flag) flags.push(...taken);
    if (!flag || flag.name === "-I" || flag.name === "-D") rest.push(...taken);
  }
  return { flags, rest, responseFiles };
}
