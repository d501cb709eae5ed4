import type { Clock, RegisterBank } from "@cache-device/core/model";

/** What a Flexcomm gives to each of its functions. */
export interface Flexcomm {
  readonly bank: RegisterBank;
  readonly clock: Clock;
  /** The receive FIFO, oldest entry first. */
  readonly received: number[];
  /** In hertz, or 0 if it has no clock. */
  frequency(): number;
  /** Says that the function's state has changed, other than by a register access. */
  update(): void;
}

/** A USART or an SPI, between a Flexcomm's FIFOs and its pins. */
export interface FlexcommFunction {
  /** The entries of each FIFO. */
  readonly depth: number;
  /** The value of FIFOCFG.SIZE. */
  readonly sizeCode: number;
  /** The entries in the transmit FIFO. */
  readonly queued: number;
  /** Takes a value of FIFOWR, for which there is room. */
  send(word: number): void;
  /** Empties the transmit FIFO. */
  flush(): void;
  /** Brings its status register up to date, and gives whether that asks for an interrupt. */
  update(): boolean;
}
