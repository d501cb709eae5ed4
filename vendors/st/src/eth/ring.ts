import type { AddressRange, BusMaster } from "@cache-device/core";
import type { Field, ModelContext, Register, RegisterBank, RunningTransfer } from "@cache-device/core/model";
import { DESCRIPTOR_SIZE, OWN, STATUS_OFFSET, type Descriptor } from "./descriptors.js";
import { DMA } from "./registers.js";

/** The registers and fields of one direction of the DMA. */
export interface RingLayout {
  readonly name: string;
  readonly start: Field;
  readonly list: Register;
  readonly tail: Register;
  /** One less than the number of descriptors. */
  readonly last: Field;
  readonly current: Register;
  readonly stopped: Field;
  readonly unavailable: Field;
  readonly errorCause: Field;
}

/** The causes of a bus error, as DMACSR's TEB and REB give them. */
export const BUS_ERROR = { bufferWrite: 4, bufferRead: 5, descriptorWrite: 6, descriptorRead: 7 } as const;

/** A ring of descriptors, and the DMA's place in it. */
export class Ring {
  readonly master: BusMaster;
  private index = 0;
  private hasFailed = false;
  /** Fetches descriptors, at the line that last woke the DMA. */
  private fetcher: RunningTransfer | undefined;

  /** `onWake` is called when the DMA is to look at the ring again. */
  constructor(
    private readonly context: ModelContext,
    private readonly bank: RegisterBank,
    private readonly layout: RingLayout,
    onWake: () => void,
  ) {
    const { start, list, tail, current, stopped } = layout;
    this.master = context.master("eth");
    const wake = (): void => {
      this.beginFetching();
      onWake();
    };
    bank
      .onWrite(list, () => (this.index = 0))
      .onWrite(tail, wake)
      .onRead(current, () => this.position)
      .onWrite(start.register, (written, previous) => {
        if (start.get(written) === start.get(previous)) return;
        if (!start.get(written)) bank.set(stopped, 1);
        wake();
      });
  }

  get length(): number {
    return this.bank.get(this.layout.last) + 1;
  }

  /** After a bus error, only a reset gets it going again. */
  get isStarted(): boolean {
    return this.bank.get(this.layout.start) === 1 && !this.hasFailed;
  }

  /** The address of the descriptor that is next. */
  get position(): number {
    return (this.bank.get(this.layout.list) + this.index * this.stride) >>> 0;
  }

  reset(): void {
    this.index = 0;
    this.hasFailed = false;
    this.beginFetching();
  }

  /** The next descriptor, unless the DMA has come to the tail pointer or to one that is not its own. */
  fetch(): Descriptor | undefined {
    const { master, position, bank, layout } = this;
    let descriptor: Descriptor | undefined;
    const read = (): void => {
      // Software may be half-way through the other words of a descriptor that it still owns.
      const status = master.read32(position + STATUS_OFFSET);
      if (!(status & OWN)) return;
      const words = new DataView(master.read(position, STATUS_OFFSET).slice().buffer);
      descriptor = [words.getUint32(0, true), words.getUint32(4, true), words.getUint32(8, true), status];
    };
    if (position !== bank.get(layout.tail))
      this.fetcher!.readAhead(read, () => this.fail(BUS_ERROR.descriptorRead));
    if (!descriptor && !this.hasFailed) bank.set(layout.unavailable, 1);
    return descriptor;
  }

  /** Begins the transfer of one descriptor's buffers. */
  begin(buffers: { reads: AddressRange[] } | { writes: AddressRange[] }): RunningTransfer {
    return this.context.beginTransfer({ ...this.identity, ...buffers, follows: this.fetcher! });
  }

  /** Gives false, and ends the transfer, at a bus error. */
  access(transfer: RunningTransfer, cause: number, work: () => void): boolean {
    return transfer.run(work, () => {
      transfer.end();
      this.fail(cause);
    });
  }

  /** Hands the descriptor back by writing its last words, and goes on to the next. */
  close(transfer: RunningTransfer, words: readonly number[]): boolean {
    const bytes = new DataView(new ArrayBuffer(4 * words.length));
    words.forEach((word, index) => bytes.setUint32(4 * index, word, true));
    const address = this.position + DESCRIPTOR_SIZE - bytes.byteLength;
    const write = (): void => this.master.write(address, new Uint8Array(bytes.buffer));
    if (!this.access(transfer, BUS_ERROR.descriptorWrite, write)) return false;
    transfer.end();
    this.index = (this.index + 1) % this.length;
    return true;
  }

  private get stride(): number {
    return DESCRIPTOR_SIZE + 4 * this.bank.get(DMA.DMACCR.fields.DSL);
  }

  private get identity(): { name: string; master: BusMaster } {
    return { name: `the ${this.layout.name} DMA of ${this.context.device.name}`, master: this.master };
  }

  private beginFetching(): void {
    this.fetcher?.end();
    this.fetcher = undefined;
    if (!this.isStarted) return;
    const reads = [{ base: this.bank.get(this.layout.list), size: this.length * this.stride }];
    this.fetcher = this.context.beginTransfer({ ...this.identity, reads, circular: true, mayStayIdle: true });
  }

  private fail(cause: number): void {
    const { bank, layout } = this;
    this.hasFailed = true;
    this.fetcher?.end();
    bank.set(DMA.DMACSR.fields.FBE, 1);
    bank.set(layout.stopped, 1);
    bank.set(layout.errorCause, cause);
  }
}
