import type { MuxChannel } from "../dmamux/model.js";
import type { RequestLine } from "../support/requests.js";

export interface StreamDmaConfig {
  /** Of each stream. */
  readonly interrupts: readonly number[];
  /** What feeds its first stream. Without a DMAMUX, CR.CHSEL selects among a stream's own requests. */
  readonly mux?: MuxChannel;
  /** The line that its first stream pulses at the end of each lap. The other streams have the next ones. */
  readonly completion?: RequestLine;
  /** Its peripheral port reaches no memory, so it cannot copy. */
  readonly cannotCopy?: boolean;
}

const REQUESTS_PER_STREAM = 16;

/** The request that `CR.CHSEL` selects, on a chip with no DMAMUX. */
export function streamRequest(controller: string, stream: number, channel: number): RequestLine {
  return { controller, number: stream * REQUESTS_PER_STREAM + channel };
}
