import type { AddressRange, Board, BusMaster, MemoryBuffer } from "@cache-device/core";
import { intersect, type BoardObserver, type Transfer } from "@cache-device/core/model";
import type { DebugInfo } from "../debug/debug-info.js";
import { readableVariableName } from "../debug/names.js";
import { isCode } from "../debug/symbol-table.js";
import type { Locator } from "./locator.js";

/** Declares an image's variables as buffers of the board, so that findings call them by their names. */
export function declareVariables(debug: DebugInfo, board: Board): void {
  const variables = debug.symbols
    .extents()
    .filter(({ symbol, start, end }) => end > start && !isCode(symbol));
  // Of two buffers over one byte the later gives the name, so the best name and the smallest buffer come last.
  for (const { symbol, start, end } of variables
    .reverse()
    .sort((a, b) => b.end - b.start - (a.end - a.start))) {
    board.reserve({
      address: start,
      size: end - start,
      // Most are never named, and a demangler is slow to load.
      get name() {
        return readableVariableName(symbol.name);
      },
    });
  }
}

/** Smaller values in registers are counts, even where a memory starts at 0. */
const MIN_STACK_ADDRESS = 0x1_0000;

const rangeOf = ({ address, size }: MemoryBuffer): AddressRange => ({ base: address, size });

/** Names a buffer on the stack when it is given to a DMA engine, since its frame may be gone or asleep by the finding. */
export class StackVariables implements BoardObserver {
  private declared: MemoryBuffer[] = [];

  constructor(
    private readonly debug: DebugInfo,
    private readonly locator: Locator,
    private readonly board: Board,
  ) {}

  transferBegan({ reads = [], writes = [] }: Transfer): void {
    this.nameBuffersAt([...reads, ...writes].map(({ base }) => base));
  }

  /** A device with no model is given its buffer in a register, and nothing more is heard of it. */
  registerWrite(master: BusMaster, address: number, _size: number, value: number): void {
    if (value < MIN_STACK_ADDRESS || value % 4 !== 0) return;
    const register = master.routeAt(address);
    if (register.target !== "peripheral" || !register.peripheral.unmodelled) return;
    const target = master.routeAt(value);
    if (target.target === "memory" && target.memory.description.kind === "ram") this.nameBuffersAt([value]);
  }

  /** The frame of the stack now in use that has the byte at an address, and then its variable there, if any. */
  buffersAt(address: number, frames = this.locator.frames()): MemoryBuffer[] {
    const frame = frames.find(({ stackPointer, cfa }) => address >= stackPointer && address < cfa);
    if (!frame) return [];
    const whole = {
      name: `the stack frame of ${this.debug.functionAt(frame.site)}`,
      address: frame.stackPointer,
      size: frame.cfa - frame.stackPointer,
    };
    const local = this.debug.localAt(address, frame);
    return local ? [whole, { name: local.name, address: local.address, size: local.size }] : [whole];
  }

  private nameBuffersAt(addresses: readonly number[]): void {
    const frames = this.locator.frames();
    for (const address of addresses) {
      const [whole, local] = this.buffersAt(address, frames);
      if (whole) this.declare(whole);
      if (local) this.declare(local, whole);
    }
  }

  /** What was declared for the same bytes has gone, unless it lies in the frame that is declared again. */
  private declare(buffer: MemoryBuffer, within?: MemoryBuffer): void {
    const isSame = (a: MemoryBuffer, b = buffer): boolean =>
      a.name === b.name && a.address === b.address && a.size === b.size;
    if (this.declared.some((old) => isSame(old))) return;
    const gone = this.declared.filter(
      (old) => intersect(rangeOf(old), rangeOf(buffer)) && !(within && isSame(old, within)),
    );
    for (const old of gone) this.board.release(old);
    this.declared = [...this.declared.filter((old) => !gone.includes(old)), this.board.reserve(buffer)];
  }
}
