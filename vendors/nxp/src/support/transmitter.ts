import type { Alarm, Clock } from "@cache-device/core/model";

/**
 * Keeps the time of a UART's transmit FIFO and shift register. It holds no data: a byte goes to the wire's listeners
 * as soon as it is written, so that a run which ends straight after a print loses none of it.
 */
export class Transmitter {
  private unsent = 0;
  private readonly sent: Alarm;

  constructor(
    private readonly clock: Clock,
    private readonly characterTime: () => number,
    onProgress: () => void,
  ) {
    this.sent = clock.alarm(() => {
      if (--this.unsent > 0) this.sent.schedule(characterTime());
      onProgress();
    });
  }

  /** The characters in the FIFO, which leaves out the one that is being shifted. */
  get queued(): number {
    return Math.max(0, this.unsent - 1);
  }

  get isIdle(): boolean {
    return this.unsent === 0;
  }

  /** Counts one more character, unless a FIFO of this depth is full. */
  add(depth: number): void {
    if (!this.clock.isRunning || this.queued >= depth) return;
    if (this.unsent++ === 0) this.sent.schedule(this.characterTime());
  }

  flush(): void {
    this.unsent = Math.min(this.unsent, 1);
  }
}

const BITS_PER_CHARACTER = 10;
const FALLBACK_BAUD_RATE = 115_200;

/** In nanoseconds. A UART whose clock or divider gives no baud rate runs at 115,200, so that its output still shows. */
export function characterTimeAt(baudRate: number): number {
  return (BITS_PER_CHARACTER * 1e9) / (baudRate > 0 && baudRate < Infinity ? baudRate : FALLBACK_BAUD_RATE);
}
