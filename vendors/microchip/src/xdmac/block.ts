import type { DmaMover, RegisterBank } from "@cache-device/core/model";
import type { Extent } from "../dma/channel.js";
import { Stream } from "../dma/stream.js";
import { ADDRESSING, CHANNEL } from "./registers.js";

const { CSA, CDA, CUBC, CBC, CC, CDS_MSP, CSUS, CDUS } = CHANNEL;
const { MEMSET, DWIDTH, SAM, DAM } = CC.fields;

const signed = (value: number, bits: number): number => (value << (32 - bits)) >> (32 - bits);

/** The source or the destination, with its strides. */
class Side extends Stream {
  /** What is added between microblocks, on top of the last beat's step. */
  private readonly jump: number;

  constructor(address: number, width: number, mode: number, dataStride: number, microblockStride: number) {
    const gap = mode === ADDRESSING.dataStride ? signed(dataStride, 16) : 0;
    super(address, width, mode === ADDRESSING.fixed ? 0 : width + gap);
    // The microblock stride takes the place of the data stride after a microblock's last beat.
    this.jump = mode >= ADDRESSING.microblockStride ? signed(microblockStride, 24) - gap : 0;
  }

  endMicroblock(): void {
    this.skip(this.jump);
  }

  extentOf(microblocks: number, length: number): ReturnType<Stream["rangesOf"]> {
    return this.rangesOf(this.jump === 0 ? microblocks * length : length);
  }
}

/** The block that a channel's registers describe: microblocks of equal length. The registers follow its progress. */
export class Block {
  /** The access that is under way, or that has failed. */
  phase: "read" | "write" = "read";
  readonly extent: Extent;
  private readonly source: Side;
  private readonly destination: Side;
  private readonly width: number;
  private readonly length: number;
  /** What MEMSET writes in place of data from the source. */
  private readonly pattern: number | undefined;
  private microblocksLeft: number;
  private left: number;

  constructor(private readonly bank: RegisterBank) {
    const { SDS_MSP, DDS_MSP } = CDS_MSP.fields;
    const width = (this.width = 2 ** bank.get(DWIDTH));
    this.left = this.length = bank.get(CUBC.fields.UBLEN);
    this.microblocksLeft = bank.get(CBC.fields.BLEN) + 1;
    this.pattern = bank.get(MEMSET) ? bank.get(CDS_MSP) : undefined;
    this.source = new Side(bank.get(CSA), width, bank.get(SAM), bank.get(SDS_MSP), bank.get(CSUS));
    this.destination = new Side(bank.get(CDA), width, bank.get(DAM), bank.get(DDS_MSP), bank.get(CDUS));
    this.extent = {
      reads: this.readsSource ? this.source.extentOf(this.microblocksLeft, this.length) : [],
      writes: this.destination.extentOf(this.microblocksLeft, this.length),
    };
  }

  get readsSource(): boolean {
    return this.pattern === undefined;
  }

  /** Of the present microblock. */
  get beatsLeft(): number {
    return this.left;
  }

  move(beats: number, mover: DmaMover): void {
    const { pattern, width } = this;
    const size = beats * width;
    const bytes =
      pattern === undefined
        ? mover.read(this.source.take(beats), size)
        : new Uint8Array(size).map((_, index) => pattern >>> (8 * (index % width)));
    this.phase = "write";
    mover.write(this.destination.take(beats), bytes);
    this.phase = "read";
    this.left -= beats;
    this.showProgress();
  }

  /** Goes on to the next microblock, if the present one is complete. Gives true at the end of the block. */
  advance(): boolean {
    if (this.left > 0) return false;
    if (--this.microblocksLeft === 0) return true;
    this.left = this.length;
    this.source.endMicroblock();
    this.destination.endMicroblock();
    this.showProgress();
    return false;
  }

  private showProgress(): void {
    this.bank.set(CSA, this.source.address);
    this.bank.set(CDA, this.destination.address);
    this.bank.set(CUBC, this.left);
  }
}
