// What a debugger or a loader needs to know of a Cortex-M.
import type { AddressRange } from "@cache-device/core";
import type { Architecture, FrameRegisters, InterruptedFrame, MemoryPort } from "@cache-device/core/model";
import type { CoreConfig } from "./config.js";
import { LR, PC, SP } from "./state.js";
import { peekWord } from "./system/peek.js";
import { ExcReturn, frameSize, STACKED_REGISTERS } from "./system/stack-frames.js";
import { STORE_WAIT } from "./system/store-buffer.js";

const EM_ARM = 40;
const TABLE_ALIGNMENT = 128;

export const architectureOf = (core: CoreConfig): Architecture => ({
  name: `Arm ${core.name}`,
  elfMachine: EM_ARM,
  stackPointer: SP,
  returnAddress: LR,
  argumentRegisters: [0, 1, 2, 3],
  codeAddressMask: 0xffff_fffe,
  storeBuffer: { barrier: "__DSB()", window: STORE_WAIT },
});

/** Prefers the table that the chip starts from, then one that leads to the image's entry, then one that starts a segment. */
export function findVectorTable(
  memory: MemoryPort,
  atReset: number,
  loaded: readonly AddressRange[],
  entry: number,
): number | undefined {
  const isLoaded = (address: number): boolean =>
    loaded.some(({ base, size }) => address >= base && address < base + size);
  const resetHandlerIn = (table: number): number | undefined => {
    if (!isLoaded(table) || !isLoaded(table + 4)) return undefined;
    const [stack = 0, handler = 0] = [peekWord(memory, table), peekWord(memory, table + 4)];
    const isPlausible = stack % 4 === 0 && handler % 2 === 1 && memory.peek((handler - 1) | 0) !== undefined;
    return isPlausible ? handler - 1 : undefined;
  };
  if (resetHandlerIn(atReset) !== undefined) return atReset;
  const sorted = loaded.toSorted((a, b) => a.base - b.base);
  for (const { base, size } of sorted) {
    const first = Math.ceil(base / TABLE_ALIGNMENT) * TABLE_ALIGNMENT;
    for (let table = first; table < base + size; table += TABLE_ALIGNMENT)
      if (resetHandlerIn(table) === entry - (entry % 2)) return table;
  }
  return sorted.find(({ base }) => base % TABLE_ALIGNMENT === 0 && resetHandlerIn(base) !== undefined)?.base;
}

export function unwindException(
  memory: MemoryPort,
  processStack: number,
  excReturn: number,
  registers: FrameRegisters,
): InterruptedFrame | undefined {
  // Bit 1 is never set in an exception return. It is in 0xffffffff, which is in LR at reset.
  if (excReturn >> 8 !== -1 || excReturn & 2) return undefined;
  const frame = excReturn & ExcReturn.PROCESS_STACK ? processStack : registers[SP];
  const xpsr = frame === undefined ? undefined : peekWord(memory, frame + 4 * STACKED_REGISTERS.length);
  if (frame === undefined || xpsr === undefined) return undefined;
  const interrupted = [...registers];
  STACKED_REGISTERS.forEach(
    (register, index) => (interrupted[register] = peekWord(memory, frame + 4 * index)),
  );
  interrupted[SP] = frame + frameSize(excReturn, xpsr);
  const pc = interrupted[PC];
  return pc === undefined ? undefined : { pc: pc - (pc % 2), registers: interrupted };
}
