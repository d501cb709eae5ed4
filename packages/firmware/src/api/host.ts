import type { Board, Plugin, SourceLocation } from "@cache-device/core";
import type { Arenas } from "../run/arenas.js";
import type { Backdoor } from "../run/backdoor.js";
import type { RefusedCalls } from "../run/refused-calls.js";

/** A C function that the host provides. Its arguments arrive as unsigned 32-bit numbers. */
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- a C function gives a number or is void
export type HostFunction = (...parameters: number[]) => number | void;

/** By their names in C. */
export type HostFunctions = Readonly<Record<string, HostFunction>>;

/** What the host's functions act on. */
export interface Host {
  readonly board: Board;
  readonly backdoor: Backdoor;
  readonly arenas: Arenas;
  readonly refusals: RefusedCalls;
  locate(): SourceLocation | undefined;
  /** Puts a C string in memory. Only for use before the program starts. */
  intern(text: string): number;
  /** Calls a function of the program through a pointer to it, and gives its signed result. */
  call(pointer: number, ...parameters: number[]): number;
}

/** Of two that give the same thing, the later wins. */
export const pluginsOf = ({ description, options }: Board): Plugin[] => [
  ...(description.plugins ?? []),
  ...(options.plugins ?? []),
];

/** The name of a block that has no variable of its own. */
export function blockName(host: Host): string {
  const location = host.locate();
  return location ? `block from ${location.file}:${location.line}` : "block";
}

/** Writes words where the program has asked for them, as its CPU would. */
export function storeWords({ board }: Host, address: number, words: readonly number[]): void {
  words.forEach((word, index) => board.cpu.write32(address + 4 * index, word));
}
