import type { Board, BusMaster, SourceLocation } from "@cache-device/core";
import { hex, type BoardObserver, type Diagnostic } from "@cache-device/core/model";
import type { BufferIndex } from "./buffer-index.js";
import type { TransferLedger } from "./transfer-ledger.js";

/** A value that may be an address of the program's data, written to a register with no model. */
interface Handover {
  readonly value: number;
  readonly physical: number;
  /** The variable or block that has that byte. */
  readonly buffer: string | undefined;
  /** It is the very start of a variable, and too odd a number to be so by chance. */
  readonly certain: boolean;
  readonly location: SourceLocation | undefined;
}

const ADDRESS_SIZE = 4;
const ALL_ONES = 0xffff_ffff;
/** Counts and dividers are small, and memory that starts at 0 must not make addresses of them. */
const MIN_RAM_ADDRESS = 0x1_0000;
const MIN_FLASH_ADDRESS = 0x100_0000;
/** A value with no more bits set than this is as likely to be a register's flags. */
const MAX_FLAG_BITS = 3;
/** A smaller variable is a scalar, which nobody hands to a device. */
const MIN_BUFFER_SIZE = 8;
/** A block from the heap may never be written, but its header or its neighbour just below has been. */
const HEADER_SIZE = 64;

const bitsSetIn = (value: number): number => value.toString(2).replaceAll("0", "").length;

/**
 * Warns when a register with no model is given the address of a variable, the heap or the stack, since the device may
 * then move data unseen. Any register can get such a value by chance, so unless the value is unmistakable, the
 * register must be written whole, and never with anything but addresses.
 */
export class Handovers implements BoardObserver {
  /** By register. */
  private readonly handovers = new Map<number, Handover>();
  /** The registers that have been given something other than an address. */
  private readonly mixed = new Set<number>();
  /** The register that has just been read, so that a write to it only changes some of its bits. */
  private latestRead = -1;

  constructor(
    private readonly board: Board,
    private readonly buffers: BufferIndex,
    private readonly ledger: TransferLedger,
  ) {}

  registerRead(_: BusMaster, address: number): void {
    this.latestRead = address;
  }

  registerWrite(master: BusMaster, register: number, size: number, value: number): void {
    const isUpdate = this.latestRead === register;
    this.latestRead = -1;
    if (size !== ADDRESS_SIZE || value === 0 || value === ALL_ONES || master.description.kind !== "cpu")
      return;
    const route = master.routeAt(register);
    if (route.target !== "peripheral" || !route.peripheral.unmodelled) return;

    const target = value >= MIN_RAM_ADDRESS ? master.routeAt(value) : undefined;
    if (target?.target !== "memory") return void this.mixed.add(register);
    const known = this.handovers.get(register);
    if (known?.certain) return;

    const physical = value + target.physicalOffset;
    const buffer = this.buffers.at(physical);
    const isStart = buffer?.base === physical && buffer.size >= MIN_BUFFER_SIZE;
    const bits = bitsSetIn(value);
    const isRound = bits <= MAX_FLAG_BITS;
    const isRam = target.memory.description.kind === "ram";
    const certain = isStart && !isRound && (isRam || value >= MIN_FLASH_ADDRESS);
    const plausible =
      isRam &&
      !isUpdate &&
      (isRound ? isStart && !(bits === 1 && this.mayBeFlag(value)) : value % ADDRESS_SIZE === 0);
    if (!certain && (known ?? !plausible)) return;
    const location = this.board.hardware.activity.locate();
    this.handovers.set(register, { value, physical, buffer: buffer?.name, certain, location });
  }

  outstanding(): Diagnostic[] {
    return [...this.handovers]
      .filter(
        ([register, handover]) => handover.certain || (!this.mixed.has(register) && this.isInUse(handover)),
      )
      .map(([register, { value, buffer, location }]) => ({
        kind: "unchecked-transfer",
        severity: "warning",
        message: `the register at ${hex(register)} has no model and is given the address of ${buffer ?? `the data at ${hex(value)}`}, so what its device does there is not checked`,
        fix: this.advice(),
        location,
        master: this.board.cpu.name,
        address: value,
      }));
  }

  /** The first variable of a memory can be at an address with one bit set, which is also how a pin is named. */
  private mayBeFlag(value: number): boolean {
    const { program } = this.board.hardware.activity;
    return program !== undefined && (program.hasConstant?.(value) ?? true);
  }

  private isInUse({ physical, buffer }: Handover): boolean {
    return (
      buffer !== undefined || this.ledger.hasWritten(Math.max(physical - HEADER_SIZE, 0), HEADER_SIZE + 1)
    );
  }

  private advice(): string {
    const { activity, clock } = this.board.hardware;
    const play = clock.isRunning
      ? "in a --setup module, with machine.board.dma"
      : activity.program
        ? "in the test, with cachedev_dma_read and cachedev_dma_write"
        : "with reads and writes by dma";
    return `Play the device ${play}. If the buffer is known to be safe, say so in a comment: cachedev-ignore unchecked-transfer: REASON.`;
  }
}
