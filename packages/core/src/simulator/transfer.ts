import type { SourceLocation } from "../support/errors.js";
import type { AddressRange } from "../support/ranges.js";
import type { BusMaster } from "./bus-master.js";

/** What a DMA channel has been set up to do. Addresses are as its master sees them, and may be registers'. */
export interface TransferPlan {
  /** The channel, for messages: `stream 3 of dma1`. */
  readonly name: string;
  readonly master: BusMaster;
  /** What it will read, as far as is known when it begins. */
  readonly reads?: readonly AddressRange[];
  /** What it will write, as far as is known when it begins. */
  readonly writes?: readonly AddressRange[];
  /** It goes round until it is stopped, so software is meant to use its buffers meanwhile. */
  readonly circular?: boolean;
  /** It waits for data that may never come, as a receiver does, so it is no mistake if it moves nothing. */
  readonly mayStayIdle?: boolean;
  /** The transfer that led the engine to this one, as in a linked list. Both are at the line that started the first. */
  readonly follows?: Transfer;
}

/** A transfer, as an observer sees it. */
export interface Transfer extends Omit<TransferPlan, "follows"> {
  /** The device whose model runs it. */
  readonly device?: string;
  /** The line that started it. All that it does is reported there. */
  readonly origin: SourceLocation | undefined;
  /** It has tried at least one access. */
  readonly hasRun: boolean;
  readonly hasEnded: boolean;
}

/** A transfer, as its engine's model holds it. */
export interface RunningTransfer extends Transfer {
  /**
   * Runs `work`, whose accesses are then this transfer's. At a `BusFault` it calls `onBusError`, in which the model
   * sets its error flags. While firmware runs, the fault then becomes a finding and this gives false. Otherwise the
   * fault is thrown on, to the code that started the transfer.
   */
  run(work: () => void, onBusError?: () => void): boolean;
  /** As `run`, for what an engine reads before any request comes. Unless that fails, the transfer has yet to run. */
  readAhead(work: () => void, onBusError?: () => void): boolean;
  /** Says that it has finished, failed or been stopped. A second call does nothing. */
  end(): void;
}
