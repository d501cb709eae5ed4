import type { AddressRange, BusMaster } from "@cache-device/core";
import { intersect, RegisterBank, type BankOwner } from "@cache-device/core/model";
import { peekDescriptor, rangesOf, type DmaSide } from "../support/dma-side.js";
import { BEAT_SIZES, LINKED_CITER, TCD, TCD_SIZE, type ErrorFlag } from "./registers.js";

/** A descriptor that the engine refuses. */
export class DescriptorError extends Error {
  constructor(
    readonly flag: ErrorFlag,
    message: string,
  ) {
    super(message);
  }
}

/** What a descriptor says about its next minor loop. */
export interface MinorLoop {
  readonly source: DmaSide;
  readonly destination: DmaSide;
  readonly size: number;
  /** What is added to each address after every minor loop but the last. */
  readonly sourceOffset: number;
  readonly destinationOffset: number;
}

/** What minor loops that have ended ask of the rest of the engine. */
export interface Outcome {
  readonly interrupt: boolean;
  /** The channel to start. */
  readonly link: number | undefined;
  /** Given once the major loop has ended. `next` is the address of the descriptor to load. */
  readonly major?: { readonly disableRequest: boolean; readonly next: number | undefined };
}

const { INTMAJOR, INTHALF, DREQ, ESG, MAJORELINK, ACTIVE, DONE, MAJORLINKCH } = TCD.CSR.fields;
const { SSIZE, SMOD, DSIZE, DMOD } = TCD.ATTR.fields;
const SIDES = {
  S: { address: TCD.SADDR, step: TCD.SOFF, size: SSIZE, modulo: SMOD },
  D: { address: TCD.DADDR, step: TCD.DOFF, size: DSIZE, modulo: DMOD },
};
/** The longest list of descriptors that is searched for a ring. */
const MAX_RING_LENGTH = 1024;

const signed = (value: number, bits: number): number => (value << (32 - bits)) >> (32 - bits);

/** A channel's transfer control descriptor (TCD), and the arithmetic that the engine does on it. */
export class Descriptor {
  readonly bank: RegisterBank;

  constructor(owner: BankOwner) {
    this.bank = new RegisterBank(owner, Object.values(TCD)).onWrite(TCD.CSR, (_, previous) => {
      this.bank.set(ACTIVE, ACTIVE.get(previous));
      // Drivers that extend a running list rely on this, to learn that they came too late.
      if (DONE.get(previous)) for (const link of [ESG, MAJORELINK]) this.bank.set(link, 0);
    });
  }

  /** The minor loops that are left of the major loop. */
  get loopsLeft(): number {
    return this.countIn(this.bank.get(TCD.CITER));
  }

  /** Throws `DescriptorError`. `mapping` is CR.EMLM, which gives NBYTES an offset. */
  decode(mapping: boolean): MinorLoop {
    const [source, destination] = [this.side("S"), this.side("D")];
    const value = this.bank.get(TCD.NBYTES);
    const { NBYTES, MLOFF, SMLOE, DMLOE } = TCD.NBYTES.fields;
    const hasOffset = mapping && (SMLOE.get(value) || DMLOE.get(value));
    const size = hasOffset ? NBYTES.get(value) : value;
    const offset = hasOffset ? signed(MLOFF.get(value), MLOFF.width) : 0;
    if (size === 0 || size % source.beatSize !== 0 || size % destination.beatSize !== 0)
      throw new DescriptorError(
        "NCE",
        `NBYTES is ${size}, not a whole number of source and of destination beats`,
      );
    if (this.loopsLeft === 0 || this.isLinked !== (this.bank.get(TCD.BITER.fields.ELINK) === 1))
      throw new DescriptorError("NCE", "CITER is 0, or its ELINK is not that of BITER");
    const [sourceOffset, destinationOffset] = [SMLOE.get(value) * offset, DMLOE.get(value) * offset];
    return { source, destination, size, sourceOffset, destinationOffset };
  }

  /** What so many minor loops read and write, as far as each is one range. */
  extentOf(loop: MinorLoop, loops: number): { reads: AddressRange[]; writes: AddressRange[] } {
    const ranges = (side: DmaSide, offset: number): AddressRange[] =>
      rangesOf(side, loop.size * (offset === 0 ? loops : 1));
    return {
      reads: ranges(loop.source, loop.sourceOffset),
      writes: ranges(loop.destination, loop.destinationOffset),
    };
  }

  /** How many minor loops can be done as one read and one write, with nothing to tell them apart. */
  mergeableLoops(loop: MinorLoop): number {
    if (this.isLinked || loop.sourceOffset !== 0 || loop.destinationOffset !== 0) return 1;
    const { loopsLeft } = this;
    const half = this.bank.get(INTHALF) ? this.halfCount : 0;
    const loops = loopsLeft > half ? loopsLeft - half : loopsLeft;
    const { reads, writes } = this.extentOf(loop, loops);
    // Where source and destination overlap, a loop reads what an earlier one wrote.
    return reads[0] && writes[0] && !intersect(reads[0], writes[0]) ? loops : 1;
  }

  /** Counts so many minor loops, which have left the addresses as `loop` has them. */
  advance({ source, destination, sourceOffset, destinationOffset }: MinorLoop, loops: number): Outcome {
    const { bank } = this;
    const left = this.loopsLeft - loops;
    if (left <= 0) return this.endMajorLoop(source.address, destination.address);
    bank.set(TCD.SADDR, source.address + sourceOffset);
    bank.set(TCD.DADDR, destination.address + destinationOffset);
    bank.set(TCD.CITER, bank.get(TCD.CITER) - loops);
    return {
      interrupt: bank.get(INTHALF) === 1 && left === this.halfCount,
      link: this.isLinked ? LINKED_CITER.fields.LINKCH.get(bank.get(TCD.CITER)) : undefined,
    };
  }

  /** Replaces the descriptor with one from memory. Throws `DescriptorError` or `BusFault`. */
  load(master: BusMaster, address: number): void {
    if (address % TCD_SIZE !== 0)
      throw new DescriptorError("SGE", "the next descriptor is not aligned to 32 bytes");
    const view = new DataView(master.read(address, TCD_SIZE).buffer);
    for (const register of Object.values(TCD)) {
      const { offset, size } = register;
      this.bank.set(register, size === 16 ? view.getUint16(offset, true) : view.getUint32(offset, true));
    }
    this.bank.set(ACTIVE, 0);
  }

  /** Whether the channel, while it is requested, goes round this descriptor or a ring of them until it is stopped. */
  isCircular(master: BusMaster): boolean {
    let [control, next] = [this.bank.get(TCD.CSR), this.bank.get(TCD.DLAST_SGA)];
    const seen = new Set<number>();
    while (!DREQ.get(control) && seen.size < MAX_RING_LENGTH) {
      if (!ESG.get(control)) return seen.size === 0;
      if (seen.has(next)) return true;
      seen.add(next);
      const view = peekDescriptor(master, next, TCD_SIZE);
      if (!view) break;
      [control, next] = [view.getUint16(TCD.CSR.offset, true), view.getUint32(TCD.DLAST_SGA.offset, true)];
    }
    return false;
  }

  private get isLinked(): boolean {
    return this.bank.get(TCD.CITER.fields.ELINK) === 1;
  }

  private get halfCount(): number {
    return this.countIn(this.bank.get(TCD.BITER)) >> 1;
  }

  private countIn(iterations: number): number {
    return (this.isLinked ? LINKED_CITER : TCD.CITER).fields.CITER.get(iterations);
  }

  private endMajorLoop(source: number, destination: number): Outcome {
    const { bank } = this;
    const last = bank.get(TCD.DLAST_SGA);
    const next = bank.get(ESG) ? last : undefined;
    bank.set(TCD.SADDR, source + bank.get(TCD.SLAST));
    bank.set(TCD.DADDR, destination + (next === undefined ? last : 0));
    bank.set(TCD.CITER, bank.get(TCD.BITER));
    bank.set(DONE, 1);
    return {
      interrupt: bank.get(INTMAJOR) === 1,
      link: bank.get(MAJORELINK) ? bank.get(MAJORLINKCH) : undefined,
      major: { disableRequest: bank.get(DREQ) === 1, next },
    };
  }

  private side(letter: "S" | "D"): DmaSide {
    const { bank } = this;
    const fields = SIDES[letter];
    const [address, step] = [bank.get(fields.address), signed(bank.get(fields.step), 16)];
    const [beatSize, modulo] = [BEAT_SIZES[bank.get(fields.size)], bank.get(fields.modulo)];
    if (beatSize === undefined)
      throw new DescriptorError(`${letter}AE`, `ATTR.${fields.size.name} has a reserved value`);
    if (address % beatSize !== 0)
      throw new DescriptorError(`${letter}AE`, `${fields.address.name} is not aligned to its beat`);
    if (step % beatSize !== 0)
      throw new DescriptorError(`${letter}OE`, `${fields.step.name} is not a multiple of its beat`);
    return { address, beatSize, step, window: modulo === 0 ? undefined : 2 ** modulo };
  }
}
