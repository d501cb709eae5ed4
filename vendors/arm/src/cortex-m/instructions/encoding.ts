import type { CoreConfig } from "../config.js";
import type { Emitter } from "./emitter.js";

type Letters<Pattern extends string> = Pattern extends `${infer First}${infer Rest}`
  ? Exclude<First, "0" | "1" | "." | " "> | Letters<Rest>
  : never;

/** One way to encode an instruction, and what the instruction does. */
export interface Encoding {
  readonly name: string;
  readonly pattern: string;
  /** In bytes. */
  readonly size: number;
  /** An instruction has this encoding if its bits in `mask` equal `value`. */
  readonly mask: number;
  readonly value: number;
  readonly existsOn: (core: CoreConfig) => boolean;
  translate(emitter: Emitter, bits: number): void;
}

/** Takes an instruction apart, by a pattern that has no spaces. */
export function fieldsOf(pattern: string, bits: number): Record<string, number> {
  const fields: Record<string, number> = {};
  for (let index = 0; index < pattern.length; index++) {
    const letter = pattern[index]!;
    if (letter >= "A")
      fields[letter] = ((fields[letter] ?? 0) << 1) | ((bits >>> (pattern.length - 1 - index)) & 1);
  }
  return fields;
}

const everyCore = (): boolean => true;

/**
 * Describes an instruction. `pattern` has its bits from the top down: 0 and 1 must match, a dot is ignored, and all
 * the bits that have one letter are joined into the field of that name.
 */
export function encoding<Pattern extends string>(
  name: string,
  pattern: Pattern,
  translate: (emitter: Emitter, fields: Record<Letters<Pattern>, number>) => void,
  existsOn: (core: CoreConfig) => boolean = everyCore,
): Encoding {
  const symbols = pattern.replaceAll(" ", "");
  return {
    name,
    pattern: symbols,
    size: symbols.length / 8,
    mask: parseInt(symbols.replaceAll("0", "1").replace(/[^1]/g, "0"), 2) | 0,
    value: parseInt(symbols.replace(/[^1]/g, "0"), 2) | 0,
    existsOn,
    translate: (emitter, bits) => translate(emitter, fieldsOf(symbols, bits)),
  };
}

export const onArmv8 = (core: CoreConfig): boolean => core.armv8;

export const signExtend = (value: number, bits: number): number => (value << (32 - bits)) >> (32 - bits);
