import { BusFault, type AddressRange, type BusMaster } from "@cache-device/core";
import {
  DmaMover,
  hex,
  intersect,
  type DmaCursor,
  type Field,
  type Register,
  type RegisterBank,
} from "@cache-device/core/model";
import { ALIGNMENT, CHANNEL, DIRECTIONS } from "./registers.js";

const { CESR, CCR, CTCR, CBNDTR, CSAR, CDAR, CBRUR, CTBR } = CHANNEL;
const { SINC, DINC, SSIZE, DSIZE, SINCOS, DINCOS, TLEN, PKE, PAM } = CTCR.fields;
const { BNDT, BRC, BRSUM, BRDUM } = CBNDTR.fields;
const { BEX, HEX, WEX } = CCR.fields;

/** The source or the destination of a block. */
interface Side {
  readonly address: Register;
  readonly itemSize: number;
  readonly step: number;
  /** What is added to the address between two blocks. */
  readonly update: number;
  /** The bit that selects the port to the TCMs. */
  readonly tcmPort: Field;
}

/** Refuses an access to a TCM over the AXI port. */
export function requireOutside(
  tcm: readonly AddressRange[],
  master: BusMaster,
  range: AddressRange,
  fix: string,
): void {
  if (!tcm.some((memory) => intersect(memory, range))) return;
  const message = `${master.name} cannot reach the TCM at ${hex(range.base)} through its AXI port`;
  throw new BusFault(message, master.name, range.base, range.size, fix);
}

/** The block, perhaps repeated, that a channel's registers describe. Moving it counts those registers on. */
export class Block {
  /** The fewest bytes of the source that can move. */
  readonly itemSize: number;
  readonly bufferSize: number;
  /** The access that is under way, or that has failed, is a write. */
  isWriting = false;
  private readonly size: number;
  private readonly source: Side;
  private readonly destination: Side;
  private readonly resizes: boolean;
  private readonly mover: DmaMover;

  constructor(
    private readonly bank: RegisterBank,
    private readonly master: BusMaster,
    private readonly tcm: readonly AddressRange[],
  ) {
    const step = (direction: Field, size: Field): number =>
      DIRECTIONS[bank.get(direction)]! * 2 ** bank.get(size);
    const update = (subtracts: Field, value: Field): number =>
      (bank.get(subtracts) ? -1 : 1) * bank.get(value);
    this.source = {
      address: CSAR,
      itemSize: 2 ** bank.get(SSIZE),
      step: step(SINC, SINCOS),
      update: update(BRSUM, CBRUR.fields.SUV),
      tcmPort: CTBR.fields.SBUS,
    };
    this.destination = {
      address: CDAR,
      itemSize: 2 ** bank.get(DSIZE),
      step: step(DINC, DINCOS),
      update: update(BRDUM, CBRUR.fields.DUV),
      tcmPort: CTBR.fields.DBUS,
    };
    const [from, to] = [this.source.itemSize, this.destination.itemSize];
    this.size = bank.get(BNDT);
    this.resizes = from !== to && !bank.get(PKE);
    this.itemSize = this.resizes ? from : Math.max(from, to);
    this.bufferSize = Math.ceil((bank.get(TLEN) + 1) / this.itemSize) * this.itemSize;
    this.mover = new DmaMover(master);
  }

  /** The bit of CESR that says why it cannot be moved. */
  get error(): Field | undefined {
    const sides = [this.source, this.destination];
    if (sides.some(({ address, itemSize }) => this.bank.get(address) % itemSize !== 0))
      return CESR.fields.ASE;
    return this.size % this.itemSize === 0 ? undefined : CESR.fields.BSE;
  }

  /** The bytes that are left of this repetition. */
  get remaining(): number {
    return this.bank.get(BNDT);
  }

  /** The bytes up to the end of the present buffer. */
  get restOfBuffer(): number {
    return Math.min(this.bufferSize - ((this.size - this.remaining) % this.bufferSize), this.remaining);
  }

  get isBetweenBuffers(): boolean {
    return this.remaining === 0 || (this.size - this.remaining) % this.bufferSize === 0;
  }

  /** What all its repetitions will read and write. Ask before it moves. */
  ranges(): { reads: AddressRange[]; writes: AddressRange[] } {
    const { source, destination, size } = this;
    const items = size / source.itemSize;
    return {
      reads: this.rangesOf(source, items),
      writes: this.rangesOf(destination, this.resizes ? items : size / destination.itemSize),
    };
  }

  /** Moves so many bytes of the source. */
  move(size: number): void {
    if (size === 0) return;
    this.isWriting = false;
    const from = this.cursorOf(this.source);
    const bytes = this.mover.read(from, size);
    this.bank.set(CSAR, from.address);
    this.isWriting = true;
    const to = this.cursorOf(this.destination);
    this.mover.write(to, this.exchange(this.resizes ? this.resize(bytes) : bytes));
    this.bank.set(CDAR, to.address);
    this.bank.set(BNDT, this.remaining - size);
  }

  /** Goes on to the next repetition, if there is one. */
  repeat(): boolean {
    const { bank } = this;
    if (bank.get(BRC) === 0) return false;
    bank.set(BRC, bank.get(BRC) - 1);
    bank.set(BNDT, this.size);
    for (const { address, update } of [this.source, this.destination])
      bank.set(address, bank.get(address) + update);
    return true;
  }

  /** Items with gaps between them are left out, since the bytes in the gaps are not the transfer's. */
  private rangesOf({ address, itemSize, step, update }: Side, items: number): AddressRange[] {
    if (items === 0 || Math.abs(step) > itemSize) return [];
    const span = (items - 1) * step;
    const [first, size] = [this.bank.get(address) + Math.min(span, 0), Math.abs(span) + itemSize];
    const [blocks, stride] = [this.bank.get(BRC) + 1, items * step + update];
    if (stride === size) return [{ base: first, size: blocks * size }];
    return Array.from({ length: stride === 0 ? 1 : blocks }, (_, index) => ({
      base: (first + index * stride) >>> 0,
      size,
    }));
  }

  private cursorOf({ address: register, itemSize, step, tcmPort }: Side): DmaCursor {
    const address = this.bank.get(register);
    if (!this.bank.get(tcmPort)) {
      const fix = `Set CTBR.${tcmPort.name}, which selects the port to the TCMs.`;
      requireOutside(this.tcm, this.master, { base: address, size: itemSize }, fix);
    }
    return { address, beatSize: itemSize, next: (at) => at + step };
  }

  private resize(bytes: Uint8Array): Uint8Array {
    const [from, to] = [this.source.itemSize, this.destination.itemSize];
    const alignment = this.bank.get(PAM);
    const shift = alignment === ALIGNMENT.left ? from - to : 0;
    return Uint8Array.from({ length: (bytes.length / from) * to }, (_, index) => {
      const [item, byte] = [Math.floor(index / to) * from, (index % to) + shift];
      if (byte >= 0 && byte < from) return bytes[item + byte]!;
      return alignment === ALIGNMENT.signed && bytes[item + from - 1]! >= 0x80 ? 0xff : 0;
    });
  }

  /** Each exchange flips one bit of a byte's place within its item. */
  private exchange(bytes: Uint8Array): Uint8Array {
    const { bank } = this;
    const flipped = (bank.get(BEX) | (bank.get(HEX) << 1) | (bank.get(WEX) << 2)) % this.destination.itemSize;
    return flipped === 0 ? bytes : bytes.map((_, index) => bytes[index ^ flipped]!);
  }
}
