import { configOf, type BankOwner, type ModelContext, type SignalOutput } from "@cache-device/core/model";

/** The controller under whose name the i.MX RT10xx's peripherals raise their DMA requests. */
export const DMAMUX = "dmamux";
/** The controller under whose name the PIT's channels trigger the DMAMUX channels of the same numbers. */
export const DMAMUX_TRIGGERS = "dmamux triggers";
/** The controller under whose name Flexcomms raise their DMA requests. A request's number is its channel's. */
export const LPC_DMA_REQUESTS = "lpc dma";

export interface InterruptConfig {
  readonly interrupt: number;
}

/** How a peripheral with one DMA request is wired to the interrupt controller and to DMAMUX. */
export interface RequestConfig extends InterruptConfig {
  readonly request: number;
}

/** How a serial peripheral is wired to the interrupt controller and to DMA. */
export interface SerialConfig extends InterruptConfig {
  readonly transmitRequest: number;
  readonly receiveRequest: number;
}

export interface SerialOutputs {
  readonly interrupt: SignalOutput;
  readonly transmitRequest: SignalOutput;
  readonly receiveRequest: SignalOutput;
}

export function interruptOutputOf({ device, signals }: ModelContext<InterruptConfig>): SignalOutput {
  return signals.interrupt(configOf(device).interrupt).output();
}

export function requestOutputOf({ device, signals }: ModelContext<RequestConfig>): SignalOutput {
  return signals.request(DMAMUX, configOf(device).request).output();
}

export function serialOutputsOf(context: ModelContext<SerialConfig>, controller: string): SerialOutputs {
  const { transmitRequest, receiveRequest } = configOf(context.device);
  return {
    interrupt: interruptOutputOf(context),
    transmitRequest: context.signals.request(controller, transmitRequest).output(),
    receiveRequest: context.signals.request(controller, receiveRequest).output(),
  };
}

/** The owner of the registers of one part of a device, such as `edma.channel3`. */
export function partOf(context: ModelContext, part: string): BankOwner {
  return { device: { name: `${context.device.name}.${part}` }, warn: context.warn.bind(context) };
}
