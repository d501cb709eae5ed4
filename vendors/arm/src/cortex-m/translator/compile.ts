import type { MemoryPort } from "@cache-device/core/model";
import type { FloatUnit } from "../float/unit.js";
import type { Runtime } from "../instructions/runtime.js";
import { COUNT, DEADLINE, PC, V } from "../state.js";
import type { Translation } from "./translate.js";

/** What translated code acts on. */
export interface Environment {
  readonly state: Int32Array;
  readonly memory: MemoryPort;
  readonly runtime: Runtime;
  readonly single: FloatUnit;
  readonly double: FloatUnit;
}

export interface Linkable {
  readonly translation: Translation;
  /** It may run without being fetched again. */
  readonly fetched: boolean;
}

/** Runs from the block with this index, until the code leaves the blocks or the deadline passes. */
export type Compiled = (entry: number) => void;

let regionsCompiled = 0;

function declareLocals(locals: number): string {
  let code = "";
  for (let index = 0; index <= V; index++) if ((locals >> index) & 1) code += `let r${index}=R[${index}];`;
  return code;
}

function linkBlock(blocks: readonly Linkable[], index: number): string {
  const { address, instructions, code, locals, branch, next } = blocks[index]!.translation;
  const inTime = `(n-R[${DEADLINE}]|0)<0`;
  const goTo = (target: number): string => {
    const leave = `R[${PC}]=${target};R[${COUNT}]=n;return`;
    if (target === address) return `if(${inTime})continue;${leave}`;
    const other = blocks.findIndex(({ translation }) => translation.address === target);
    if (other === -1) return leave;
    const enter = other === index + 1 ? "break block" : `entry=${other};continue region`;
    return `if(${inTime}&&b${other}.fetched){${enter}}${leave}`;
  };
  const taken = branch ? `if(${branch.condition ?? "true"}){${goTo(branch.target)}}` : "";
  const body = `${code}n=n+${instructions}|0;${taken}${next === undefined ? "" : goTo(next)}`;
  return `{${declareLocals(locals)}block:${branch?.target === address ? "for(;;)" : ""}{${body}}}`;
}

/**
 * Makes one function of some blocks, in which the branches between them are jumps. Its source is made of this
 * package's own text and of numbers, and never holds text from the firmware.
 */
export function compile(blocks: readonly Linkable[], environment: Environment): Compiled {
  let [prelude, body] = ["", linkBlock(blocks, 0)];
  if (blocks.length > 1) {
    // V8 shares the code of equal sources, and then no longer treats what they capture as constants.
    prelude = `/*${regionsCompiled++}*/const ${blocks.map((_, index) => `b${index}=B[${index}]`).join()};`;
    const cases = blocks.map((_, index) => `case ${index}:${linkBlock(blocks, index)}`);
    body = `region:for(;;)switch(entry){${cases.join("\n")}}`;
  }
  const source = `"use strict";${prelude}return(function(entry){let n=R[${COUNT}];${body}})`;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- translating to JavaScript is this module's job
  const bind = new Function("R", "M", "X", "S", "D", "B", source) as (...scope: unknown[]) => Compiled;
  const { state, memory, runtime, single, double } = environment;
  return bind(state, memory, runtime, single, double, blocks);
}
