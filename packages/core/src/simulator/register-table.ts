import { ConfigurationError } from "../support/errors.js";
import { hex } from "../support/format.js";
import type { DeviceContext } from "./device-model.js";
import { laneMask } from "./register-bank.js";
import type { Peripheral } from "./route.js";

/** Status bits that copy control bits, as a ready flag follows its enable. */
export interface FollowingBits {
  /** The lowest status bit. */
  readonly lsb: number;
  /** The lowest control bit. */
  readonly from: number;
  /** 1 by default. */
  readonly width?: number;
  /** The register that has the control bits. The same one by default. */
  readonly address?: number;
}

/** A 32-bit register that reads back what was written, but for the bits that its row names. */
export interface RegisterRow {
  readonly name: string;
  readonly address: number;
  /** 0 by default. */
  readonly reset?: number;
  /** A mask of bits that always read 1, such as a supply that has settled. */
  readonly alwaysSet?: number;
  /** A mask of bits that always read 0, such as a command that ends at once. */
  readonly alwaysClear?: number;
  readonly follows?: readonly FollowingBits[];
  /** Offsets from `address` at which writing ones sets, clears or toggles those bits. */
  readonly aliases?: { readonly set?: number; readonly clear?: number; readonly toggle?: number };
}

type Combine = (stored: number, written: number, lanes: number) => number;

const COMBINE: Record<"plain" | "set" | "clear" | "toggle", Combine> = {
  plain: (stored, written, lanes) => (stored & ~lanes) | written,
  set: (stored, written) => stored | written,
  clear: (stored, written) => stored & ~written,
  toggle: (stored, written) => stored ^ written,
};

/** One address of a row: the register itself, or one of its aliases. */
interface Word {
  readonly row: RegisterRow;
  readonly combine: Combine;
}

/** The model of a clock or power block: a short table of what firmware waits for, at whole addresses. */
export class RegisterTable {
  private readonly rows: ReadonlyMap<number, RegisterRow>;
  private readonly words = new Map<number, Word>();
  private readonly stored = new Map<number, number>();
  private readonly listeners: ((address: number) => void)[] = [];

  constructor(context: Pick<DeviceContext, "mapRegisters">, rows: readonly RegisterRow[]) {
    this.rows = new Map(rows.map((row) => [row.address, row]));
    for (const row of rows) {
      this.stored.set(row.address, row.reset ?? 0);
      const offsets = { plain: 0, ...row.aliases };
      for (const kind of Object.keys(offsets) as (keyof typeof offsets)[]) {
        const address = row.address + offsets[kind]!;
        const other = this.words.get(address)?.row;
        if (other) throw new ConfigurationError(`${row.name} overlaps ${other.name} at ${hex(address)}`);
        this.words.set(address, { row, combine: COMBINE[kind] });
      }
    }
    const wordAt = (address: number): Word => this.words.get(address - (address % 4))!;
    const peripheral: Peripheral = {
      nameAt: (address) => wordAt(address).row.name,
      read: (address, size) =>
        ((this.get(wordAt(address).row.address) >>> (8 * (address % 4))) & laneMask(size)) >>> 0,
      write: (address, size, value) => {
        const { row, combine } = wordAt(address);
        const shift = 8 * (address % 4);
        this.write(row.address, combine, value << shift, laneMask(size) << shift);
      },
    };
    // Adjacent words share one mapping, since every mapping adds to the routes that the checker surveys.
    for (const base of this.words.keys()) {
      if (this.words.has(base - 4)) continue;
      let size = 4;
      while (this.words.has(base + size)) size += 4;
      context.mapRegisters({ base, size }, peripheral, 0);
    }
  }

  /** What the register at an address reads. */
  get(address: number): number {
    const row = this.rows.get(address);
    if (!row) throw new ConfigurationError(`the register table has no row for ${hex(address)}`);
    let value = this.stored.get(address)!;
    for (const { lsb, from, width = 1, address: source = address } of row.follows ?? []) {
      const mask = 2 ** width - 1;
      value = (value & ~(mask << lsb)) | ((((this.stored.get(source) ?? 0) >>> from) & mask) << lsb);
    }
    return ((value | (row.alwaysSet ?? 0)) & ~(row.alwaysClear ?? 0)) >>> 0;
  }

  /** Calls `listener` after each write, with the register's address. */
  onWrite(listener: (address: number) => void): void {
    this.listeners.push(listener);
  }

  private write(address: number, combine: Combine, written: number, lanes: number): void {
    this.stored.set(address, combine(this.stored.get(address)!, written & lanes, lanes));
    for (const listener of this.listeners) listener(address);
  }
}
