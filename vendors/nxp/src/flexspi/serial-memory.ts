import type { BusMaster, MemoryDescription } from "@cache-device/core";
import { alignDown, hex, KiB, type ModelContext } from "@cache-device/core/model";
import type { Sequence } from "./sequence.js";

/** The opcodes that serial NOR flashes have in common, with addresses of three or four bytes on any number of lines. */
const READS = [0x03, 0x0b, 0x0c, 0x0d, 0x13, 0x3b, 0x3c, 0x6b, 0x6c, 0xbb, 0xbc, 0xeb, 0xec, 0xed, 0xee];
const PROGRAMS = [0x02, 0x12, 0x32, 0x34, 0x38, 0x3e];
const ERASES = [
  { opcodes: [0x20, 0x21, 0xd7], size: 4 * KiB },
  { opcodes: [0x52, 0x5c], size: 32 * KiB },
  { opcodes: [0xd8, 0xdc], size: 64 * KiB },
  { opcodes: [0x60, 0xc7], size: Infinity },
];
const [WRITE_ENABLE, WRITE_DISABLE, READ_ID] = [0x06, 0x04, 0x9f];
/** The opcodes that read and write each status register, first to third. */
const [STATUS_READS, STATUS_WRITES] = [
  [0x05, 0x35, 0x15],
  [0x01, 0x31, 0x11],
];
/** Bits of the first status register. */
const [BUSY, WRITE_ENABLED] = [0b01, 0b10];
export const [PAGE_SIZE, SECTOR_SIZE] = [256, 4 * KiB];
const ERASED = 0xff;
/** A write of no more bytes sets one of the chip's own registers, which cannot change what memory holds. */
const MAX_SETTING_SIZE = 4;

/** A NOR flash or a PSRAM on a FlexSPI port. Commands change its array behind every cache, and take no time. */
export class SerialMemory {
  private readonly master: BusMaster;
  private readonly status = new Uint8Array(STATUS_READS.length);
  private readonly erasedSectors = new Set<number>();

  constructor(
    private readonly context: ModelContext,
    private readonly memory: MemoryDescription,
    private readonly id: readonly number[],
  ) {
    this.master = context.master("flash");
  }

  get size(): number {
    return this.memory.size;
  }

  /** What the chip answers. A register that has no model holds zeroes. */
  read({ opcode, address }: Sequence, offset: number, size: number): Uint8Array {
    const bytes = new Uint8Array(size);
    if (opcode === READ_ID) bytes.set(this.id.slice(0, size));
    else if (STATUS_READS.includes(opcode)) bytes.fill(this.status[STATUS_READS.indexOf(opcode)]!);
    else if (address === "row" && READS.includes(opcode))
      this.master.readInto(this.memory.base + offset, bytes, 0, Math.min(size, this.memory.size - offset));
    return bytes;
  }

  /** Carries out a command that gives no answer. */
  write({ opcode, address }: Sequence, offset: number, data: Uint8Array): void {
    const { status } = this;
    const mayWrite = this.memory.kind === "ram" || (status[0]! & WRITE_ENABLED) !== 0;
    const erase = this.memory.kind === "flash" && ERASES.find(({ opcodes }) => opcodes.includes(opcode));
    const register = STATUS_WRITES.indexOf(opcode);
    if (address === "row and column") return this.warnOf("a HyperBus command");
    if (opcode === WRITE_ENABLE) return void (status[0]! |= WRITE_ENABLED);

    if (erase && data.length === 0) {
      if (mayWrite) this.erase(offset, Math.min(erase.size, this.memory.size));
    } else if (PROGRAMS.includes(opcode)) {
      if (mayWrite) this.program(offset, data);
    } else if (register !== -1) {
      if (mayWrite) status.set(data.subarray(0, status.length - register), register);
    } else if (address === "row" && (data.length === 0 || data.length > MAX_SETTING_SIZE)) {
      this.warnOf(`the command ${hex(opcode, 2)}`);
    } else if (opcode !== WRITE_DISABLE) return;
    status[0]! &= ~(BUSY | WRITE_ENABLED);
  }

  /** Erases the aligned block of `size` bytes around an offset. */
  erase(offset: number, size: number): void {
    const start = alignDown(offset, size);
    this.master.write(this.memory.base + start, new Uint8Array(size).fill(ERASED));
    for (let sector = start; sector < start + size; sector += SECTOR_SIZE) this.erasedSectors.add(sector);
  }

  /** Bytes past the end of a page go to its start. */
  program(offset: number, data: Uint8Array): void {
    const page = alignDown(offset, PAGE_SIZE);
    for (let done = 0, size; done < data.length; done += size) {
      const start = page + ((offset + done) % PAGE_SIZE);
      size = Math.min(data.length - done, page + PAGE_SIZE - start);
      this.master.write(this.memory.base + start, this.programmed(start, data.slice(done, done + size)));
    }
  }

  /** Programming only clears bits. A board's flash starts as zeroes, which count as blank until they are erased. */
  private programmed(offset: number, bytes: Uint8Array): Uint8Array {
    if (this.memory.kind === "ram") return bytes;
    const old = new Uint8Array(bytes.length);
    this.context.memory(this.memory.name).store.read(offset, old, 0, old.length);
    const zeroIsBlank = !this.erasedSectors.has(alignDown(offset, SECTOR_SIZE));
    return bytes.map((byte, index) => (zeroIsBlank && old[index] === 0 ? byte : byte & old[index]!));
  }

  private warnOf(command: string): void {
    this.context.warn({
      kind: "unmodelled-register",
      message: `${this.context.device.name} sends ${this.memory.name} ${command}, which its model ignores`,
      fix: "If the command changes the memory, check by hand that the caches are invalidated after it.",
    });
  }
}
