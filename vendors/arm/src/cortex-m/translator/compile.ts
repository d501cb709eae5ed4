import type { MemoryPort } from "@cache-device/core/model";
import type { FloatUnit } from "../float/unit.js";
import { SAVE_REGISTERS } from "../instructions/emitter.js";
import type { Runtime } from "../instructions/runtime.js";
import { COUNT, DEADLINE, PC } from "../state.js";
import type { Step, Translation } from "./translate.js";

/** What translated code acts on. */
export interface Environment {
  readonly state: Int32Array;
  readonly memory: MemoryPort;
  readonly runtime: Runtime;
  readonly single: FloatUnit;
  readonly double: FloatUnit;
}

/** A block of a loop. */
export interface Member {
  readonly translation: Translation;
  /** Says whether it may run without being fetched again. */
  readonly block: { readonly fetched: boolean };
}

/** Runs from the block with this index, until the code leaves the blocks or the deadline passes. */
export type Compiled = (entry: number) => void;

const IN_TIME = `(n-R[${DEADLINE}]|0)<0`;
/** V8 notes types only after a function's first few calls. */
const PRIMING_CALLS_PER_BLOCK = 16;

let functionsCompiled = 0;

function forEachBit(mask: number, code: (index: number) => string): string {
  let all = "";
  for (let rest = mask; rest !== 0; rest &= rest - 1) all += code(31 - Math.clz32(rest & -rest));
  return all;
}

const writeBack = (mask: number): string => forEachBit(mask, (index) => `R[${index}]=r${index};`);

/** The registers that the steps change after the last of them has called out. */
const leftUnsaved = (steps: readonly Step[]): number =>
  steps.reduce((unsaved, { callsOut, written }) => (callsOut ? 0 : unsaved) | written, 0);

/** Registers live in local variables, and go back to the state only before a call and at the end of the block. */
function joinSteps(steps: readonly Step[], unsavedAtStart: number): { declarations: string; code: string } {
  let [code, unsaved, loaded, assigned] = ["", unsavedAtStart, unsavedAtStart, 0];
  for (const step of steps) {
    loaded |= step.read & ~assigned;
    assigned |= step.written;
    const save = writeBack(unsaved);
    code += step.callsOut
      ? save + step.code.replaceAll(SAVE_REGISTERS, "")
      : step.code.replaceAll(SAVE_REGISTERS, save);
    unsaved = (step.callsOut ? 0 : unsaved) | step.written;
  }
  const declare = (index: number): string => `,r${index}=${(loaded >> index) & 1 ? `R[${index}]` : 0}`;
  return { declarations: `let target=0${forEachBit(loaded | assigned, declare)};`, code };
}

/**
 * Runs a block, again and again if it `loops`, and leaves the next address in `pc`. Every way out shares one piece of
 * code, since V8 throws a function's machine code away when it comes to a path that has never run.
 */
function linkBlock({ address, steps, branch, next = 0 }: Translation, loops: boolean): string {
  const unsaved = leftUnsaved(steps);
  const { declarations, code } = joinSteps(steps, loops ? unsaved : 0);
  const turn = `${code}n=n+${steps.length}|0;`;
  const taken = branch?.target ?? next;
  const destination = branch?.condition === undefined ? taken : `${branch.condition}?${taken}:${next}`;
  if (!loops) return `${declarations}${turn}${writeBack(unsaved)}pc=${destination};`;
  const again = `${IN_TIME}&&pc===${address}`;
  return `${declarations}do{${turn}pc=${destination}}while(${again});${writeBack(unsaved)}`;
}

/** The source is made of this project's own text and of numbers, and never holds text from the firmware. */
function bind(address: number, prelude: string, body: string, scope: Record<string, unknown>): Compiled {
  // V8 shares the code of equal sources, and then no longer treats what they capture as constants.
  const name = `code${functionsCompiled++}_at_${(address >>> 0).toString(16)}`;
  // V8 sees that a captured value is constant only if it is read outside any nest of loops.
  const names = Object.keys(scope).filter((key) => key === "R" || body.includes(key));
  const code = `const ${names.map((key) => `${key}=$${key}`).join()};let n=R[${COUNT}],pc=0;${body}R[${PC}]=pc;R[${COUNT}]=n`;
  const source = `"use strict";${prelude}return(function ${name}(entry){${code}})`;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- translating to JavaScript is this module's job
  const create = new Function(...names.map((key) => `$${key}`), source) as (...values: unknown[]) => Compiled;
  return create(...names.map((key) => scope[key]));
}

const scopeOf = ({ state, memory, runtime, single, double }: Environment): Record<string, unknown> => ({
  R: state,
  M: memory,
  X: runtime,
  S: single,
  D: double,
});

const ACCESSES = ["load8", "load16", "load32", "store8", "store16", "store32"] as const;

/** V8 would inline much of the bus into each slow path of a loop, at great cost. It cannot from a call with many targets. */
function outOfLine(memory: MemoryPort): object {
  const targets: ((address: number, value: number) => unknown)[] = ACCESSES.map((name) =>
    memory[name].bind(memory),
  );
  const call = (index: number, address: number, value: number): unknown => targets[index]!(address, value);
  return Object.fromEntries(
    ACCESSES.map((name, index) => [name, (address: number, value: number) => call(index, address, value)]),
  );
}

/** Makes a function that runs a block once. */
export function compileBlock(translation: Translation, environment: Environment): Compiled {
  return bind(translation.address, "", linkBlock(translation, false), scopeOf(environment));
}

/** Makes one function of the blocks of a loop, in which the branches between them are jumps. */
export function compileLoop(members: readonly Member[], environment: Environment): Compiled {
  const { snippets } = environment.memory;
  const scope = scopeOf(environment);
  if (snippets) Object.assign(scope, snippets.constants, { P: snippets, M: outOfLine(environment.memory) });
  const cases = members.map(({ translation, block }, index) => {
    scope[`b${index}`] = block;
    const { address, branch, next } = translation;
    const jumps = members.flatMap(({ translation: { address: target } }, other) =>
      other !== index && (target === branch?.target || target === next)
        ? `if(b${other}.fetched===true&&pc===${target}){entry=${other};continue}`
        : [],
    );
    const code = linkBlock(translation, branch?.target === address);
    return members.length === 1 ? code : `case ${index}:{${code}if(${IN_TIME}){${jumps.join("")}}break}`;
  });
  const body = members.length === 1 ? cases[0]! : `for(;;){switch(entry){${cases.join("\n")}}break}`;
  // The first calls run one block each and take the slow path of every access, so that V8 has seen those paths run.
  const prelude = `let priming=${PRIMING_CALLS_PER_BLOCK * members.length};`;
  const start = `let quick=P.isUsable();if(priming>0){priming--;quick=false;R[${DEADLINE}]=n}`;
  return bind(members[0]!.translation.address, prelude, snippets ? start + body : body, scope);
}
