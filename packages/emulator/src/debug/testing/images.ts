import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { readElf } from "../../elf/read-elf.js";
import { DebugInfo } from "../debug-info.js";
import type { CallingConvention, MachineState } from "../unwinder.js";

export const THUMB_MASK = 0xfffffffe;

/** The path of a file in examples/images. */
export const example = (name: string) =>
  fileURLToPath(new URL(`../../../../../examples/images/${name}`, import.meta.url));

export function load(file: string, bytes: Uint8Array = readFileSync(file)) {
  const notices: string[] = [];
  const onNotice = (notice: string) => notices.push(notice);
  return Object.assign(new DebugInfo(readElf(bytes, file), { codeAddressMask: THUMB_MASK, onNotice }), {
    notices,
  });
}

/** The address of every halfword of every function. */
export const codeAddresses = (debug: DebugInfo) => [
  ...new Set(
    debug.symbols.all
      .filter(({ kind }) => kind === "function")
      .flatMap(({ address, size }) => Array.from({ length: size / 2 }, (_, index) => address + 2 * index)),
  ),
];

/** A Cortex-M with one stack and no floating-point context. */
export const cortexM = (state: MachineState): CallingConvention => ({
  registerCount: 16,
  stackPointer: 13,
  returnAddress: 14,
  codeAddressMask: THUMB_MASK,
  unwindException(returnAddress, registers) {
    if (returnAddress !== 0xfffffff9) return undefined;
    const frame = registers[13]!;
    const word = (index: number) => state.readWord(frame + 4 * index) ?? 0;
    [0, 1, 2, 3, 12, 14].forEach((register, index) => (registers[register] = word(index)));
    registers[13] = frame + (word(7) & 0x200 ? 36 : 32);
    return word(6);
  },
});

/** Where in an ELF file a section's header and bytes are. */
export function locate(file: Buffer, name: string) {
  const headerOf = (index: number) => file.readUInt32LE(32) + 40 * index;
  const names = file.readUInt32LE(headerOf(file.readUInt16LE(50)) + 16);
  for (let index = 0; index < file.readUInt16LE(48); index++) {
    const header = headerOf(index);
    const start = names + file.readUInt32LE(header);
    if (file.toString("latin1", start, file.indexOf(0, start)) === name)
      return { header, offset: file.readUInt32LE(header + 16), size: file.readUInt32LE(header + 20) };
  }
  throw new Error(`There is no ${name}.`);
}
