import type { DeviceDescription } from "@cache-device/core";
import { adc } from "../adc/provider.js";
import { bdma } from "../bdma/provider.js";
import { streamDma } from "../dma/provider.js";
import { dmamux } from "../dmamux/provider.js";
import { describeDevice } from "../shared/device.js";
import type { RequestLine, SerialWiring } from "../shared/requests.js";
import { spi } from "../spi/provider.js";
import { usart } from "../usart/provider.js";
import { STREAM_INTERRUPTS, USARTS } from "./common.js";

const mux1 = (number: number): RequestLine => ({ controller: "dmamux1", number });
const mux2 = (number: number): RequestLine => ({ controller: "dmamux2", number });

/** A peripheral's request to transmit is the one after its request to receive. */
function requestsFrom(receive: RequestLine): Omit<SerialWiring, "interrupt"> {
  return { receiveRequests: [receive], transmitRequests: [{ ...receive, number: receive.number + 1 }] };
}

function streams(name: keyof typeof STREAM_INTERRUPTS, base: number, first: number): DeviceDescription {
  return describeDevice(streamDma, name, base, {
    interrupts: STREAM_INTERRUPTS[name],
    mux: { device: "dmamux1", channel: first },
    completion: { controller: "mdma", number: first },
  });
}

const ENGINES = [
  streams("dma1", 0x4002_0000, 0),
  streams("dma2", 0x4002_0400, 8),
  describeDevice(dmamux, "dmamux1", 0x4002_0800, {
    channels: 16,
    triggers: { 3: "lptim1", 4: "lptim2", 5: "lptim3", 7: "tim12" },
  }),
  describeDevice(bdma, "bdma", 0x5802_5400, { interrupt: 129, mux: { device: "dmamux2", channel: 0 } }),
  describeDevice(dmamux, "dmamux2", 0x5802_5800, {
    channels: 8,
    triggers: { 9: "lptim2", 10: "lptim2", 11: "lptim3", 12: "lptim3", 13: "lptim4", 14: "lptim5" },
  }),
];

const USART_REQUESTS = {
  usart1: 41,
  usart2: 43,
  usart3: 45,
  uart4: 63,
  uart5: 65,
  usart6: 71,
  uart7: 79,
  uart8: 81,
};

const SERIAL_PORTS = [
  ...Object.entries(USARTS).map(([name, { base, interrupt }]) =>
    describeDevice(usart, name, base, {
      interrupt,
      clock: /[16]$/.test(name) ? "usart16" : "usart234578",
      ...requestsFrom(mux1(USART_REQUESTS[name as keyof typeof USARTS])),
    }),
  ),
  describeDevice(usart, "lpuart1", 0x5800_0c00, {
    interrupt: 142,
    clock: "lpuart1",
    lowPower: true,
    ...requestsFrom(mux2(9)),
  }),
];

const SPIS = (
  [
    [0x4001_3000, 35, "spi123", mux1(37)],
    [0x4000_3800, 36, "spi123", mux1(39)],
    [0x4000_3c00, 51, "spi123", mux1(61)],
    [0x4001_3400, 84, "spi45", mux1(83)],
    [0x4001_5000, 85, "spi45", mux1(85)],
    [0x5800_1400, 86, "spi6", mux2(11)],
  ] as const
).map(([base, interrupt, clock, request], index) =>
  describeDevice(spi, `spi${index + 1}`, base, {
    interrupt,
    clock,
    fifoSize: clock === "spi123" ? 16 : 8,
    ...requestsFrom(request),
  }),
);

/** By CFGR.EXTSEL. */
const ADC_TRIGGERS = {
  0: "tim1",
  1: "tim1",
  2: "tim1",
  3: "tim2",
  4: "tim3",
  5: "tim4",
  7: "tim8",
  8: "tim8",
  9: "tim1",
  10: "tim1",
  11: "tim2",
  12: "tim4",
  13: "tim6",
  14: "tim15",
  15: "tim3",
  18: "lptim1",
  19: "lptim2",
  20: "lptim3",
};

const CONVERTERS = [
  describeDevice(adc, "adc12", 0x4002_2000, {
    interrupt: 18,
    converters: [[mux1(9)], [mux1(10)]],
    triggers: ADC_TRIGGERS,
  }),
  describeDevice(adc, "adc3", 0x5802_6000, {
    interrupt: 127,
    converters: [[mux1(115), mux2(17)]],
    triggers: ADC_TRIGGERS,
  }),
];

/** The peripherals of the STM32H743 and its relatives. */
export const H7_PERIPHERALS: readonly DeviceDescription[] = [
  ...ENGINES,
  ...SERIAL_PORTS,
  ...SPIS,
  ...CONVERTERS,
];
