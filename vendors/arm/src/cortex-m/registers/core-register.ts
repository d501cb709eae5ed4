import type { AddressRange } from "@cache-device/core";
import { hex, type Peripheral } from "@cache-device/core/model";
import { leaveTranslatedCode } from "../state.js";

/** A word of the private peripheral bus. Most are views of the CPU's state, so they have no value of their own. */
export interface CoreRegister {
  readonly name: string;
  readonly address: number;
  read(): number;
  /** `lanes` has the bits of the bytes that are written. The other bits of `value` are 0. */
  write?(value: number, lanes: number): void;
}

export const merge = (previous: number, value: number, bits: number): number =>
  (previous & ~bits) | (value & bits);

export const fixed = (name: string, address: number, value: number): CoreRegister => ({
  name,
  address,
  read: () => value,
});

/** A register that reads back what is written, and does nothing else. */
export function stored(name: string, address: number, reset = 0, writable = -1): CoreRegister {
  let current = reset;
  return {
    name,
    address,
    read: () => current,
    write: (value, lanes) => (current = merge(current, value, lanes & writable)),
  };
}

/** A register that is a word of the CPU's state. */
export function stateRegister(
  name: string,
  address: number,
  state: Int32Array,
  index: number,
  writable = -1,
): CoreRegister {
  return {
    name,
    address,
    read: () => state[index]!,
    write(value, lanes) {
      state[index] = merge(state[index]!, value, lanes & writable);
      leaveTranslatedCode(state);
    },
  };
}

const laneMask = (size: number): number => -1 >>> (32 - 8 * size);

/** Puts registers on the bus. Its offsets are addresses. */
export class CoreRegisters implements Peripheral {
  protected readonly registers: Map<number, CoreRegister>;

  constructor(registers: readonly CoreRegister[]) {
    this.registers = new Map(registers.map((register) => [register.address, register]));
  }

  /** The runs of neighbouring registers. What lies between them belongs to other devices, or has no model. */
  get ranges(): AddressRange[] {
    const ranges: { base: number; size: number }[] = [];
    for (const address of [...this.registers.keys()].sort((a, b) => a - b)) {
      const last = ranges.at(-1);
      if (last && last.base + last.size === address) last.size += 4;
      else ranges.push({ base: address, size: 4 });
    }
    return ranges;
  }

  nameAt(address: number): string | undefined {
    return this.at(address)?.name;
  }

  read(address: number, size: number): number {
    return (((this.at(address)?.read() ?? 0) >>> (8 * (address & 3))) & laneMask(size)) >>> 0;
  }

  write(address: number, size: number, value: number): void {
    const shift = 8 * (address & 3);
    const lanes = laneMask(size) << shift;
    this.at(address)?.write?.((value << shift) & lanes, lanes);
  }

  protected at(address: number): CoreRegister | undefined {
    return this.registers.get(address - (address & 3));
  }
}

/** Any number of registers that read back what is written, and do nothing else. Its offsets are addresses. */
export class InertRegisters extends CoreRegisters {
  constructor() {
    super([]);
  }

  protected override at(address: number): CoreRegister {
    const word = address - (address & 3);
    if (!this.registers.has(word)) this.registers.set(word, stored(hex(word), word));
    return this.registers.get(word)!;
  }
}
