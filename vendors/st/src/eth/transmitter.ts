import type { AddressRange } from "@cache-device/core";
import {
  insertChecksums,
  Pacer,
  type ModelContext,
  type RegisterBank,
  type RunningTransfer,
} from "@cache-device/core/model";
import { TDES2, TDES3, type Descriptor } from "./descriptors.js";
import { FCS_SIZE, joined, MIN_FRAME_SIZE } from "./frame.js";
import { DMA, MAC } from "./registers.js";
import { BUS_ERROR, Ring, type RingLayout } from "./ring.js";

const { TI, TPS, TBU, TEB } = DMA.DMACSR.fields;
const { B1L, B2L, IOC } = TDES2.fields;
const { CIC, CPC, LD, FD, CTXT } = TDES3.fields;

const LAYOUT: RingLayout = {
  name: "transmit",
  start: DMA.DMACTCR.fields.ST,
  list: DMA.DMACTDLAR,
  tail: DMA.DMACTDTPR,
  last: DMA.DMACTDRLR.fields.TDRL,
  current: DMA.DMACCATDR,
  stopped: TPS,
  unavailable: TBU,
  errorCause: TEB,
};

/** The bytes that are read as soon as a descriptor is. The rest are read when they have had time to leave. */
const FIRST_BURST = 32;
/** In nanoseconds, at 100 Mbit/s. */
const BYTE_TIME = 80;
/** By the value of CPC. With a higher one, the buffer ends in a check sequence. */
const [ADDS_CRC_AND_PAD, ADDS_CRC] = [0, 1];
const CHECKSUM_OF_HEADER = 1;
/** A frame that never ends is cut off, as the MAC's jabber timer does. */
const MAX_FRAME_SIZE = 0x8000;

/** A descriptor whose buffers are being sent. */
interface Sending {
  readonly descriptor: Descriptor;
  readonly transfer: RunningTransfer;
  readonly unread: readonly AddressRange[];
}

/** The transmit DMA. It gathers each frame from the buffers of one or more descriptors. */
export class Transmitter {
  readonly ring: Ring;
  private sending: Sending | undefined;
  private isAwake = false;
  private parts: Uint8Array[] = [];
  /** The last word of the frame's first descriptor, which has the settings for all of it. */
  private settings = 0;
  private readonly pacer: Pacer;

  constructor(
    context: ModelContext,
    private readonly bank: RegisterBank,
    private readonly send: (frame: Uint8Array) => void,
    onChange: () => void,
  ) {
    this.ring = new Ring(context, bank, LAYOUT, () => {
      this.isAwake = true;
      this.update();
    });
    this.pacer = new Pacer(context.clock, {
      canStep: () => this.sending !== undefined,
      stepTime: () => BYTE_TIME * this.sending!.unread.reduce((sum, { size }) => sum + size, FIRST_BURST),
      step: () => {
        this.finish(this.sending!);
        this.update();
        onChange();
      },
    });
  }

  get isBusy(): boolean {
    return this.sending !== undefined;
  }

  reset(): void {
    this.sending?.transfer.end();
    this.sending = undefined;
    this.parts = [];
    this.ring.reset();
    this.update();
  }

  /** Takes the next descriptor, if it may. Once suspended, it looks again only when the tail pointer is written. */
  update(): void {
    if (!this.sending && this.isAwake && this.ring.isStarted && this.bank.get(MAC.MACCR.fields.TE)) {
      this.isAwake = false;
      const descriptor = this.ring.fetch();
      if (descriptor) this.begin(descriptor);
    }
    this.pacer.update();
  }

  private begin(descriptor: Descriptor): void {
    const [first, second, lengths, status] = descriptor;
    const buffers = [
      { base: first, size: B1L.get(lengths) },
      { base: second, size: B2L.get(lengths) },
    ].filter(({ size }) => size > 0 && !CTXT.get(status));
    if (FD.get(status) && !CTXT.get(status)) [this.parts, this.settings] = [[], status];
    const transfer = this.ring.begin({ reads: buffers });
    const [{ base, size } = { base: 0, size: 0 }, ...others] = buffers;
    const burst = Math.min(size, FIRST_BURST);
    if (this.read(transfer, [{ base, size: burst }]))
      this.sending = {
        descriptor,
        transfer,
        unread: [{ base: base + burst, size: size - burst }, ...others],
      };
  }

  private read(transfer: RunningTransfer, ranges: readonly AddressRange[]): boolean {
    return this.ring.access(transfer, BUS_ERROR.bufferRead, () => {
      for (const { base, size } of ranges) if (size > 0) this.parts.push(this.ring.master.read(base, size));
    });
  }

  private finish({ descriptor: [, , lengths, status], transfer, unread }: Sending): void {
    this.sending = undefined;
    if (!this.read(transfer, unread)) return;
    if (!this.ring.close(transfer, [status & (CTXT.mask | FD.mask | LD.mask)])) return;
    this.isAwake = true;
    if (CTXT.get(status) || !LD.get(status)) return;
    if (IOC.get(lengths)) this.bank.set(TI, 1);
    this.send(this.takeFrame());
  }

  private takeFrame(): Uint8Array {
    const [ending, checksums] = [CPC.get(this.settings), CIC.get(this.settings)];
    const frame = joined(this.parts, ending === ADDS_CRC_AND_PAD ? MIN_FRAME_SIZE : 0);
    this.parts = [];
    if (checksums !== 0) insertChecksums(frame, checksums === CHECKSUM_OF_HEADER ? "ip-header" : "all");
    return frame.subarray(0, ending > ADDS_CRC ? -FCS_SIZE : MAX_FRAME_SIZE);
  }
}
