import type { Alarm, Clock } from "./clock.js";

/** A UART's model, as its wire sees it. */
export interface SerialReceiver {
  /** Who takes the bytes that arrive: nobody, the CPU, or a DMA channel. */
  listener(): "none" | "cpu" | "dma";
  hasRoom(): boolean;
  /** Nanoseconds for one character at the present baud rate. */
  characterTime(): number;
  receive(byte: number): void;
  /** Nothing has arrived for a character's time, after something did. */
  idle(): void;
}

/** What a UART receives besides the bytes that it is fed. `counting` is 1, 2, 3 and so on, for a DMA receiver only. */
export type SerialSource = "counting" | "loopback" | "none";

/** No power of two, so that bursts end at ever other places in a buffer. */
const BURST_LENGTH = 45;
/** In characters. Long enough for any usual idle time-out. */
const GAP_LENGTH = 20;

/** The world outside a UART. It sends at the baud rate, and waits while the receiver is full, so nothing overruns. */
export class SerialPort {
  private source: SerialSource = "counting";
  private queue: number[] = [];
  private taken = 0;
  private counted = 0;
  /** A byte has arrived since the line was last idle. */
  private busy = false;
  private burstHasEnded = false;
  private delivering = false;
  private readonly arrival: Alarm;
  private readonly listeners: ((byte: number) => void)[] = [];

  constructor(
    clock: Clock,
    private readonly receiver: SerialReceiver,
  ) {
    this.arrival = clock.alarm(() => this.arrive());
  }

  /** Sends bytes to the UART, once its receiver is on. It then gets no counting bytes. */
  feed(bytes: Iterable<number>): void {
    if (this.source === "counting") this.source = "none";
    for (const byte of bytes) this.queue.push(byte);
    this.update();
  }

  /** Chooses what the UART receives. It is `counting` at first. */
  connect(source: SerialSource): void {
    this.source = source;
    this.update();
  }

  /** Calls `listener` with each byte that the UART sends. */
  onTransmit(listener: (byte: number) => void): void {
    this.listeners.push(listener);
  }

  /** For the model: a byte leaves the UART. */
  transmit(byte: number): void {
    for (const listener of this.listeners) listener(byte);
    if (this.source === "loopback") this.feed([byte]);
  }

  /** For the model: what `listener` or `hasRoom` gives may have changed. */
  update(): void {
    if (!this.arrival.pending && this.canDeliver()) this.arrival.schedule(this.receiver.characterTime());
  }

  /** For the model, where no time passes: gives a DMA receiver all the bytes that it takes, and then an idle line. */
  deliverAtOnce(): void {
    if (this.delivering) return;
    this.delivering = true;
    try {
      while (this.receiver.listener() === "dma" && this.canDeliver()) {
        this.busy = true;
        this.receiver.receive(this.nextByte());
      }
      if (!this.busy) return;
      this.busy = this.burstHasEnded = false;
      this.receiver.idle();
    } finally {
      this.delivering = false;
    }
  }

  private canDeliver(): boolean {
    const listener = this.receiver.listener();
    const hasByte = this.taken < this.queue.length || (this.source === "counting" && listener === "dma");
    return hasByte && listener !== "none" && this.receiver.hasRoom();
  }

  private arrive(): void {
    const { receiver } = this;
    if (this.canDeliver() && !this.burstHasEnded) {
      this.busy = true;
      this.arrival.schedule(receiver.characterTime());
      receiver.receive(this.nextByte());
    } else if (this.busy) {
      if (this.burstHasEnded) this.arrival.schedule(GAP_LENGTH * receiver.characterTime());
      this.busy = this.burstHasEnded = false;
      receiver.idle();
    }
  }

  private nextByte(): number {
    if (this.taken === this.queue.length) {
      this.burstHasEnded = ++this.counted % BURST_LENGTH === 0;
      return this.counted & 0xff;
    }
    const byte = this.queue[this.taken++]!;
    if (this.taken === this.queue.length) [this.queue, this.taken] = [[], 0];
    return byte;
  }
}
