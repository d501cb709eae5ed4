import type { ModelWarning } from "../contract/diagnostic.js";
import type { Field, FieldAccess, Register } from "../contract/register.js";
import { ConfigurationError } from "../support/errors.js";
import { hex } from "../support/format.js";
import type { LineCommand, Peripheral } from "./route.js";

/** Runs after a write. `written` has the write-only and trigger bits too; `previous` is the value before. */
export type WriteEffect = (written: number, previous: number) => void;

/** Who a bank belongs to. A `ModelContext` is one. */
export interface BankOwner {
  readonly device: { readonly name: string };
  warn(warning: ModelWarning): void;
}

/** One register's state, and its fields gathered into masks. */
class Cell {
  readonly offset: number;
  readonly bytes: number;
  value: number;
  /** The bits that the next read takes from `passingValue`. */
  passingMask = 0;
  passingValue = 0;
  compute: ((stored: number) => number) | undefined;
  lineCommand: LineCommand | undefined;
  setCommand: ((value: number) => boolean) | undefined;
  guard: (() => boolean) | undefined;
  readonly effects: WriteEffect[] = [];
  readonly masks: Record<FieldAccess | "unmodelled" | "declared", number> = {
    "read-write": 0,
    "read-only": 0,
    "write-only": 0,
    "write-1-to-clear": 0,
    trigger: 0,
    unmodelled: 0,
    declared: 0,
  };

  constructor(readonly register: Register) {
    this.offset = register.offset;
    this.bytes = register.size / 8;
    for (const { access, unmodelled, mask } of Object.values(register.fields)) {
      this.masks[access] |= mask;
      this.masks.declared |= mask;
      if (unmodelled) this.masks.unmodelled |= mask;
    }
    this.value = (register.reset & ~this.masks.trigger) >>> 0;
    this.passingMask = this.passingValue = register.reset & this.masks.trigger;
  }
}

/** The bits of so many bytes. */
export function laneMask(bytes: number): number {
  return bytes === 4 ? -1 : (1 << (8 * bytes)) - 1;
}

/** The live registers of one device: reset values, access modes and side effects. */
export class RegisterBank implements Peripheral {
  /** By the offset of each of a register's bytes. */
  private readonly cells = new Map<number, Cell>();
  private lastWritten: Cell | undefined;

  constructor(
    private readonly owner: BankOwner,
    registers: Iterable<Register>,
  ) {
    for (const register of registers) {
      const cell = new Cell(register);
      for (let offset = register.offset; offset < register.offset + register.size / 8; offset++) {
        const other = this.cells.get(offset)?.register;
        if (other) throw new ConfigurationError(`${this.nameOf(register)} overlaps ${other.name}`);
        this.cells.set(offset, cell);
      }
    }
  }

  /** Gives a register a side effect. */
  onWrite(register: Register, effect: WriteEffect): this {
    this.cellOf(register).effects.push(effect);
    return this;
  }

  /** Makes a write-only register act on the line at the tag address that is written. It must have no other effect. */
  onLineAddress(register: Register, command: LineCommand): this {
    this.cellOf(register).lineCommand = command;
    return this.onWrite(register, (address) => command.cache.maintainRange(command.operation, address));
  }

  /** Gives a write-only register its one effect, which is to act on the set and way that are written. */
  onSetAndWay(register: Register, effect: (written: number) => void): this {
    const cell = this.cellOf(register);
    const unusual = ~cell.masks.declared | cell.masks.unmodelled;
    cell.setCommand = (value) => {
      if ((value & unusual) !== 0) return false;
      effect(value);
      return true;
    };
    return this.onWrite(register, (written) => effect(written | 0));
  }

  /** Works a register's value out at each read. */
  onRead(register: Register, compute: (stored: number) => number): this {
    this.cellOf(register).compute = compute;
    return this;
  }

  /** Drops each write for which `allowed` gives false, as write protection does. */
  guard(register: Register, allowed: () => boolean): this {
    this.cellOf(register).guard = allowed;
    return this;
  }

  /** The stored value of a register or of one field, with no side effect. */
  get(target: Register | Field): number {
    return "register" in target ? target.get(this.cellOf(target.register).value) : this.cellOf(target).value;
  }

  /** Changes a register or a field as the hardware does, whatever its access mode. */
  set(target: Register | Field, value: number | boolean): void {
    const cell = this.cellOf("register" in target ? target.register : target);
    cell.value = "register" in target ? target.set(cell.value, value) : Number(value) >>> 0;
  }

  /** Makes the next read alone see `value` in a field. This is how a done flag shows a command as busy. */
  showOnce(field: Field, value: number | boolean): void {
    const cell = this.cellOf(field.register);
    cell.passingMask |= field.mask;
    cell.passingValue = field.set(cell.passingValue, value);
  }

  nameAt(offset: number): string | undefined {
    const cell = this.cells.get(offset);
    return cell && this.nameOf(cell.register);
  }

  lineCommandAt(offset: number): LineCommand | undefined {
    const { lastWritten } = this;
    return (lastWritten?.offset === offset ? lastWritten : this.cells.get(offset))?.lineCommand;
  }

  setCommandAt(offset: number): ((value: number) => boolean) | undefined {
    const { lastWritten } = this;
    return (lastWritten?.offset === offset ? lastWritten : this.cells.get(offset))?.setCommand;
  }

  read(offset: number, size: number): number {
    let value = 0;
    for (let done = 0; done < size;) {
      const cell = this.cells.get(offset + done);
      const skipped = cell ? offset + done - cell.register.offset : 0;
      const bytes = cell ? Math.min(size - done, cell.register.size / 8 - skipped) : 1;
      if (cell)
        value |= (this.readCell(cell, laneMask(bytes) << (8 * skipped)) >>> (8 * skipped)) << (8 * done);
      done += bytes;
    }
    return value >>> 0;
  }

  write(offset: number, size: number, value: number): void {
    // Maintenance by address writes one whole register over and over.
    const { lastWritten } = this;
    if (lastWritten?.offset === offset && lastWritten.bytes === size)
      return this.writeCell(lastWritten, value | 0, laneMask(size));
    let found = false;
    for (let done = 0; done < size;) {
      const cell = this.cells.get(offset + done);
      const skipped = cell ? offset + done - cell.register.offset : 0;
      const bytes = cell ? Math.min(size - done, cell.register.size / 8 - skipped) : 1;
      if (cell)
        this.writeCell(cell, (value >>> (8 * done)) << (8 * skipped), laneMask(bytes) << (8 * skipped));
      if (cell) this.lastWritten = cell;
      found ||= cell !== undefined;
      done += bytes;
    }
    if (!found) this.warn(`${this.owner.device.name} has no modelled register at offset ${hex(offset, 3)}`);
  }

  private readCell(cell: Cell, lanes: number): number {
    const value = cell.compute ? cell.compute(cell.value) : cell.value;
    const shown =
      (value & ~cell.passingMask & ~cell.masks["write-only"]) | (cell.passingValue & cell.passingMask);
    cell.passingMask &= ~lanes;
    return shown & lanes;
  }

  private writeCell(cell: Cell, value: number, lanes: number): void {
    if (cell.guard?.() === false) return;
    const { masks, value: previous } = cell;
    const ones = value & lanes;
    const stored = (masks["read-write"] | masks["write-only"]) & lanes;
    const started = ones & masks.trigger;
    const kept = previous & ~stored & ~(ones & masks["write-1-to-clear"]);
    cell.value = (kept | (ones & stored)) >>> 0;
    cell.passingMask |= started;
    cell.passingValue |= started;

    const changed = (cell.value ^ previous) | started;
    const ignored = (changed & masks.unmodelled) | (ones & ~masks.declared & ~cell.register.reset);
    if (ignored !== 0) this.warnOfBits(cell.register, ignored);
    // Write-only bits in other byte lanes were commands of an earlier write.
    const written = ((cell.value & ~(masks["write-only"] & ~lanes)) | started) >>> 0;
    for (const effect of cell.effects) effect(written, previous);
  }

  private warnOfBits(register: Register, bits: number): void {
    const fields = Object.values(register.fields).filter(({ mask }) => (mask & bits) !== 0);
    const reserved = fields.reduce((rest, { mask }) => rest & ~mask, bits) >>> 0;
    const names = [
      ...fields.map(({ name }) => name),
      ...(reserved ? [`reserved bits ${hex(reserved)}`] : []),
    ];
    this.warn(`the model of ${this.nameOf(register)} ignores ${names.join(", ")}`);
  }

  private warn(message: string): void {
    const fix =
      "Check the write against the reference manual. If it affects caching, results here may differ.";
    this.owner.warn({ kind: "unmodelled-register", message, fix });
  }

  private cellOf(register: Register): Cell {
    const cell = this.cells.get(register.offset);
    if (cell?.register.name !== register.name)
      throw new ConfigurationError(`${this.nameOf(register)} is not in its bank`);
    return cell;
  }

  private nameOf(register: Register): string {
    return `${this.owner.device.name}.${register.name}`;
  }
}
