import type { Signal, Signals } from "@cache-device/core/model";

/** A peripheral's DMA request, by the number that selects it: TRIGSRC on the DMAC, and PERID on the XDMAC. */
export function requestLine(signals: Signals, number: number): Signal {
  return signals.request("dma", number);
}

/**
 * Is asserted while a channel waits for that request. The chip has no such wire. SAM peripherals have no DMA enable
 * bit, so this is how a UART learns that its receiver is served by DMA.
 */
export function armedLine(signals: Signals, number: number): Signal {
  return signals.request("armed dma channels", number);
}
