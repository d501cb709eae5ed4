import type { AddressRange } from "@cache-device/core";
import type { EthernetReceiver, ModelContext, RegisterBank } from "@cache-device/core/model";
import { RDES3_GIVEN, RDES3_RETURNED, type Descriptor } from "./descriptors.js";
import { withCheckSequence } from "./frame.js";
import { DMA, MAC, MAC_ADDRESSES } from "./registers.js";
import { BUS_ERROR, Ring, type RingLayout } from "./ring.js";

const { RI, RPS, RBU, REB } = DMA.DMACSR.fields;
const { RE, ACS, CST } = MAC.MACCR.fields;
const { PR, HUC, HMC, PM, DBF, RA } = MAC.MACPFR.fields;
const { BUF1V, BUF2V, IOC } = RDES3_GIVEN.fields;

const LAYOUT: RingLayout = {
  name: "receive",
  start: DMA.DMACRCR.fields.SR,
  list: DMA.DMACRDLAR,
  tail: DMA.DMACRDTPR,
  last: DMA.DMACRDRLR.fields.RDRL,
  current: DMA.DMACCARDR,
  stopped: RPS,
  unavailable: RBU,
  errorCause: REB,
};

/** A lower value after a frame's addresses is its length, not its type. */
const MIN_ETHER_TYPE = 0x600;

const hasType = (frame: Uint8Array): boolean => frame[12]! * 0x100 + frame[13]! >= MIN_ETHER_TYPE;

/** The MAC's address filter and the receive DMA. Frames wait while the ring is full, so none is lost. */
export class Receiver implements EthernetReceiver {
  readonly ring: Ring;
  private waiting: Uint8Array[] = [];
  /** How much of the first of those is in memory. */
  private stored = 0;

  constructor(
    context: ModelContext,
    private readonly bank: RegisterBank,
    private readonly onChange: () => void,
  ) {
    this.ring = new Ring(context, bank, LAYOUT, () => this.drain());
  }

  get isSuspended(): boolean {
    return this.waiting.length > 0;
  }

  isListening(): boolean {
    return this.bank.get(RE) === 1 && this.ring.isStarted;
  }

  macAddress(index = 0): Uint8Array {
    const { high, low } = MAC_ADDRESSES[index]!;
    const byteAt = (at: number): number => this.bank.get(at < 4 ? low : high) >>> (8 * (at % 4));
    return Uint8Array.from({ length: 6 }, (_, at) => byteAt(at));
  }

  ringLength(): number {
    return this.ring.length;
  }

  receive(frame: Uint8Array): boolean {
    if (!this.accepts(frame.subarray(0, 6))) return false;
    this.waiting.push(this.bank.get(hasType(frame) ? CST : ACS) ? frame : withCheckSequence(frame));
    this.drain();
    this.onChange();
    return true;
  }

  reset(): void {
    [this.waiting, this.stored] = [[], 0];
    this.ring.reset();
  }

  /** A hash filter is taken to pass every address. */
  private accepts(destination: Uint8Array): boolean {
    const { bank } = this;
    if (bank.get(PR) || bank.get(RA)) return true;
    if (destination.every((byte) => byte === 0xff)) return !bank.get(DBF);
    const isMulticast = (destination[0]! & 1) === 1;
    if (isMulticast ? bank.get(PM) || bank.get(HMC) : bank.get(HUC)) return true;
    return MAC_ADDRESSES.some(
      ({ high }, index) =>
        bank.get(high.fields.AE) && this.macAddress(index).every((byte, at) => byte === destination[at]),
    );
  }

  private drain(): void {
    for (let frame; (frame = this.waiting[0]) && this.ring.isStarted;) {
      const descriptor = this.ring.fetch();
      if (!descriptor || !this.store(frame, descriptor)) return;
    }
  }

  /** Fills the buffers of one descriptor, and hands it back with its first three words overwritten. */
  private store(frame: Uint8Array, [first, , second, given]: Descriptor): boolean {
    const { ring, bank, stored: start } = this;
    const addresses = [...(BUF1V.get(given) ? [first] : []), ...(BUF2V.get(given) ? [second] : [])];
    const capacity = bank.get(DMA.DMACRCR.fields.RBSZ);
    const writes = addresses
      .map((base, index): AddressRange => {
        return { base, size: Math.min(capacity, frame.length - start - index * capacity) };
      })
      .filter(({ size }) => size > 0);
    const transfer = ring.begin({ writes });
    const write = (): void => {
      for (const { base, size } of writes) {
        ring.master.write(base, frame, this.stored, size);
        this.stored += size;
      }
    };
    if (!ring.access(transfer, BUS_ERROR.bufferWrite, write)) return false;
    const isLast = this.stored === frame.length;
    const status = RDES3_RETURNED.encode({
      PL: this.stored,
      LT: isLast && hasType(frame),
      FD: start === 0,
      LD: isLast,
    });
    if (!ring.close(transfer, [0, 0, 0, status])) return false;
    if (!isLast) return true;
    this.waiting.shift();
    this.stored = 0;
    if (IOC.get(given) || bank.get(DMA.DMACRIWTR) !== 0) bank.set(RI, 1);
    return true;
  }
}
