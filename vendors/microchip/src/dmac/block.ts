import type { DmaMover } from "@cache-device/core/model";
import type { Extent } from "../dma/channel.js";
import { Stream } from "../dma/stream.js";
import { DESCRIPTOR } from "./registers.js";

const { BTCTRL, BTCNT, SRCADDR, DSTADDR, DESCADDR } = DESCRIPTOR;
const { VALID, BLOCKACT, BEATSIZE, SRCINC, DSTINC, STEPSEL, STEPSIZE } = BTCTRL.fields;

/** The block that one descriptor describes, and how much of it is left. */
export class Block {
  readonly valid: boolean;
  readonly action: number;
  /** The next descriptor's address, or 0. */
  readonly next: number;
  beatsLeft: number;
  private readonly view: DataView;
  private readonly beatSize: number;
  private readonly source: Stream;
  private readonly destination: Stream;

  constructor(private readonly descriptor: Uint8Array) {
    const view = (this.view = new DataView(descriptor.buffer));
    const control = view.getUint16(BTCTRL.offset, true);
    this.valid = VALID.get(control) === 1;
    this.action = BLOCKACT.get(control);
    this.next = view.getUint32(DESCADDR.offset, true);
    this.beatsLeft = view.getUint16(BTCNT.offset, true);

    const beatSize = (this.beatSize = 2 ** BEATSIZE.get(control));
    const stream = (offset: number, increments: number, stepped: boolean): Stream => {
      const step = increments * beatSize * (stepped ? 2 ** STEPSIZE.get(control) : 1);
      // A descriptor has the address at which an incrementing block ends.
      return new Stream((view.getUint32(offset, true) - step * this.beatsLeft) >>> 0, beatSize, step);
    };
    this.source = stream(SRCADDR.offset, SRCINC.get(control), STEPSEL.get(control) === 1);
    this.destination = stream(DSTADDR.offset, DSTINC.get(control), STEPSEL.get(control) === 0);
  }

  get extent(): Extent {
    const beats = this.valid ? this.beatsLeft : 0;
    return { reads: this.source.rangesOf(beats), writes: this.destination.rangesOf(beats) };
  }

  equals({ descriptor }: Block): boolean {
    return descriptor.every((byte, index) => byte === this.descriptor[index]);
  }

  move(beats: number, mover: DmaMover): void {
    const bytes = mover.read(this.source.take(beats), beats * this.beatSize);
    mover.write(this.destination.take(beats), bytes);
    this.beatsLeft -= beats;
  }

  /** The descriptor as the controller writes it back. */
  progress(): Uint8Array {
    const { view, beatsLeft } = this;
    view.setUint16(BTCNT.offset, beatsLeft, true);
    view.setUint16(BTCTRL.offset, VALID.set(view.getUint16(BTCTRL.offset, true), beatsLeft > 0), true);
    return this.descriptor;
  }
}
