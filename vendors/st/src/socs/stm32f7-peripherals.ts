import type { DeviceDescription } from "@cache-device/core";
import { f7Adc } from "../adc-f7/provider.js";
import { dac } from "../dac/provider.js";
import { F7_CONTROL } from "../dac/registers.js";
import { streamRequest } from "../dma/config.js";
import { streamDma } from "../dma/provider.js";
import { exti } from "../exti/model.js";
import { i2c } from "../i2c/provider.js";
import { lptim } from "../lptim/provider.js";
import { rng } from "../rng/model.js";
import { sai } from "../sai/provider.js";
import { describeDevice } from "../support/device.js";
import type { RequestLine, SerialWiring } from "../support/requests.js";
import { f7Spi } from "../spi-f7/provider.js";
import { usart } from "../usart/provider.js";
import {
  busOf,
  DAC_BASE,
  describeTimers,
  PLACES,
  RNG_INTERRUPT,
  STREAM_INTERRUPTS,
  TIMERS,
  type Place,
} from "./common.js";

/**
 * Where each request of a peripheral goes, as "controller.stream/CHSEL". Only the STM32F76x and F77x have a CHSEL above
 * 7. A serial port lists receive and transmit, and a timer the update and then its channels.
 */
const REQUESTS: Readonly<Record<string, readonly string[]>> = {
  usart1: ["2.2/4 2.5/4", "2.7/4"],
  usart2: ["1.5/4", "1.6/4"],
  usart3: ["1.1/4", "1.3/4 1.4/7"],
  uart4: ["1.2/4", "1.4/4"],
  uart5: ["1.0/4", "1.7/4"],
  usart6: ["2.1/5 2.2/5", "2.6/5 2.7/5"],
  uart7: ["1.3/5", "1.1/5"],
  uart8: ["1.6/5", "1.0/5"],
  spi1: ["2.0/3 2.2/3", "2.3/3 2.5/3"],
  spi2: ["1.3/0 1.1/9", "1.4/0 1.6/9"],
  spi3: ["1.0/0 1.2/0", "1.5/0 1.7/0"],
  spi4: ["2.0/4 2.3/5", "2.1/4 2.4/5 2.2/9"],
  spi5: ["2.3/2 2.5/7 2.5/9", "2.4/2 2.6/7"],
  spi6: ["2.6/1", "2.5/1"],
  i2c1: ["1.0/1 1.5/1", "1.6/1 1.7/1"],
  i2c2: ["1.2/7 1.3/7", "1.7/7 1.4/8"],
  i2c3: ["1.1/1 1.2/3", "1.4/3 1.0/8"],
  i2c4: ["1.2/2 1.1/8", "1.5/2 1.6/8"],
  sai1: ["2.1/0 2.3/0 2.6/10", "2.4/1 2.5/0 2.0/10"],
  sai2: ["2.4/3 2.2/10", "2.6/3 2.7/0 2.1/10"],
  adc: ["2.0/0 2.4/0", "2.2/1 2.3/1", "2.0/2 2.1/2"],
  dac1: ["1.5/7", "1.6/7"],
  tim1: ["2.5/6", "2.1/6 2.3/6 2.6/0", "2.2/6 2.6/0", "2.6/0 2.6/6", "2.4/6"],
  tim2: ["1.1/3 1.7/3", "1.5/3", "1.6/3", "1.1/3", "1.6/3 1.7/3"],
  tim3: ["1.2/5", "1.4/5", "1.5/5", "1.7/5", "1.2/5"],
  tim4: ["1.6/2", "1.0/2", "1.3/2", "1.7/2"],
  tim5: ["1.0/6 1.6/6", "1.2/6", "1.4/6", "1.0/6", "1.1/6 1.3/6"],
  tim6: ["1.1/7"],
  tim7: ["1.2/1 1.4/1"],
  tim8: ["2.1/7", "2.2/0 2.2/7", "2.2/0 2.3/7", "2.2/0 2.4/7", "2.7/7"],
};

function requestsOf(name: string): RequestLine[][] {
  return (REQUESTS[name] ?? []).map((list) =>
    list.split(" ").map((entry) => {
      const [controller, stream, channel] = entry.split(/[./]/);
      return streamRequest(`dma${controller!}`, Number(stream), Number(channel));
    }),
  );
}

function describePlaced(name: string, [base, interrupt]: Place): DeviceDescription {
  const [first = [], second = []] = requestsOf(name);
  const wiring: SerialWiring = { clock: name, interrupt, receiveRequests: first, transmitRequests: second };
  if (name.startsWith("spi")) return describeDevice(f7Spi, name, base, { ...wiring, clock: busOf(base) });
  if (name.startsWith("sai"))
    return describeDevice(sai, name, base, { interrupt, requests: [first, second] });
  if (name.startsWith("lptim")) return describeDevice(lptim, name, base, { clock: name, interrupt });
  return describeDevice(name.startsWith("i2c") ? i2c : usart, name, base, wiring);
}

/** By CR2.EXTSEL. */
// prettier-ignore
const ADC_TRIGGERS = {
  0: "tim1", 1: "tim1", 2: "tim1", 3: "tim2", 4: "tim5", 5: "tim4", 6: "tim3", 7: "tim8", 8: "tim8", 9: "tim1",
  10: "tim1", 11: "tim2", 12: "tim4", 13: "tim6",
};

/** By CR.TSEL. */
const DAC_TRIGGERS = { 0: "tim6", 1: "tim8", 2: "tim7", 3: "tim5", 4: "tim2", 5: "tim4" };

/** The peripherals of the STM32F7. */
export const F7_PERIPHERALS: readonly DeviceDescription[] = [
  describeDevice(streamDma, "dma1", 0x4002_6000, { interrupts: STREAM_INTERRUPTS.dma1, cannotCopy: true }),
  describeDevice(streamDma, "dma2", 0x4002_6400, { interrupts: STREAM_INTERRUPTS.dma2 }),
  ...Object.entries<Place>({ ...PLACES, spi6: [0x4001_5400, 86], i2c4: [0x4000_6000, 95] }).map(
    ([name, place]) => describePlaced(name, place),
  ),
  describeDevice(f7Adc, "adc", 0x4001_2000, {
    interrupt: 18,
    converters: requestsOf("adc"),
    triggers: ADC_TRIGGERS,
  }),
  describeDevice(dac, "dac1", DAC_BASE, {
    control: F7_CONTROL,
    requests: requestsOf("dac1"),
    triggers: DAC_TRIGGERS,
  }),
  ...describeTimers(
    {
      ...TIMERS,
      tim9: { base: 0x4001_4000, bits: 16, channels: 2, interrupt: 24 },
      tim10: { base: 0x4001_4400, bits: 16, channels: 1, interrupt: 25 },
      tim11: { base: 0x4001_4800, bits: 16, channels: 1, interrupt: 26 },
    },
    requestsOf,
  ),
  describeDevice(exti, "exti", 0x4001_3c00, { mask: 0x00, software: 0x10, pending: 0x14 }),
  describeDevice(rng, "rng", 0x5006_0800, { interrupt: RNG_INTERRUPT }),
];
