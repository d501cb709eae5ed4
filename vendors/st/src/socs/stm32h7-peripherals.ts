import type { DeviceDescription, Provider } from "@cache-device/core";
import { adc } from "../adc/provider.js";
import { bdma } from "../bdma/provider.js";
import { dac } from "../dac/provider.js";
import { H7_CONTROL } from "../dac/registers.js";
import { streamDma } from "../dma/provider.js";
import { dmamux } from "../dmamux/provider.js";
import { exti } from "../exti/model.js";
import { hsem } from "../hsem/model.js";
import { i2c } from "../i2c/provider.js";
import { lptim } from "../lptim/provider.js";
import { rng } from "../rng/model.js";
import { sai } from "../sai/provider.js";
import { describeDevice } from "../support/device.js";
import type { RequestLine, SerialWiring } from "../support/requests.js";
import { spi } from "../spi/provider.js";
import { usart } from "../usart/provider.js";
import {
  DAC_BASE,
  describeTimers,
  PLACES,
  RNG_INTERRUPT,
  STREAM_INTERRUPTS,
  TIMERS,
  type Place,
} from "./common.js";

const mux1 = (number: number): RequestLine => ({ controller: "dmamux1", number });
const mux2 = (number: number): RequestLine => ({ controller: "dmamux2", number });

/** A peripheral with two requests in a row: to receive and to transmit, or of its blocks A and B. */
type Row = readonly [name: string, place: Place, clock: string, firstRequest: RequestLine];

function wiringOf([, [, interrupt], clock, first]: Row): SerialWiring {
  return {
    clock,
    interrupt,
    receiveRequests: [first],
    transmitRequests: [{ ...first, number: first.number + 1 }],
  };
}

function describeRows<Config extends object>(
  provider: Provider<Config>,
  configOf: (wiring: SerialWiring) => NoInfer<Config>,
  rows: readonly Row[],
): DeviceDescription[] {
  return rows.map((row) => describeDevice(provider, row[0], row[1][0], configOf(wiringOf(row))));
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

const describeUsarts = (rows: readonly Row[]): DeviceDescription[] =>
  describeRows(usart, (wiring) => ({ ...wiring, lowPower: wiring.clock === "lpuart1" }), rows);

const SERIAL_PORTS = [
  ...describeUsarts([
    ["usart1", PLACES.usart1, "usart16", mux1(41)],
    ["usart2", PLACES.usart2, "usart234578", mux1(43)],
    ["usart3", PLACES.usart3, "usart234578", mux1(45)],
    ["uart4", PLACES.uart4, "usart234578", mux1(63)],
    ["uart5", PLACES.uart5, "usart234578", mux1(65)],
    ["usart6", PLACES.usart6, "usart16", mux1(71)],
    ["uart7", PLACES.uart7, "usart234578", mux1(79)],
    ["uart8", PLACES.uart8, "usart234578", mux1(81)],
    ["lpuart1", [0x5800_0c00, 142], "lpuart1", mux2(9)],
  ]),
  ...describeRows(spi, (wiring) => ({ ...wiring, fifoSize: wiring.clock === "spi123" ? 16 : 8 }), [
    ["spi1", PLACES.spi1, "spi123", mux1(37)],
    ["spi2", PLACES.spi2, "spi123", mux1(39)],
    ["spi3", PLACES.spi3, "spi123", mux1(61)],
    ["spi4", PLACES.spi4, "spi45", mux1(83)],
    ["spi5", PLACES.spi5, "spi45", mux1(85)],
    ["spi6", [0x5800_1400, 86], "spi6", mux2(11)],
  ]),
  ...describeRows(i2c, (wiring) => wiring, [
    ["i2c1", PLACES.i2c1, "i2c123", mux1(33)],
    ["i2c2", PLACES.i2c2, "i2c123", mux1(35)],
    ["i2c3", PLACES.i2c3, "i2c123", mux1(73)],
    ["i2c4", [0x5800_1c00, 95], "i2c4", mux2(13)],
  ]),
  ...describeRows(
    sai,
    ({ clock, interrupt, receiveRequests, transmitRequests }) => ({
      clock,
      interrupt,
      requests: [receiveRequests, transmitRequests] as const,
    }),
    [
      ["sai1", PLACES.sai1, "sai1", mux1(87)],
      ["sai2", PLACES.sai2, "sai23", mux1(89)],
      ["sai3", [0x4001_6000, 114], "sai23", mux1(113)],
      ["sai4", [0x5800_5400, 146], "sai4", mux2(15)],
    ],
  ),
];

/** By CFGR.EXTSEL. */
// prettier-ignore
const ADC_TRIGGERS = {
  0: "tim1", 1: "tim1", 2: "tim1", 3: "tim2", 4: "tim3", 5: "tim4", 7: "tim8", 8: "tim8", 9: "tim1", 10: "tim1",
  11: "tim2", 12: "tim4", 13: "tim6", 14: "tim15", 15: "tim3", 18: "lptim1", 19: "lptim2", 20: "lptim3",
};

/** By CR.TSEL. */
// prettier-ignore
const DAC_TRIGGERS = {
  1: "tim1", 2: "tim2", 3: "tim4", 4: "tim5", 5: "tim6", 6: "tim7", 7: "tim8", 8: "tim15", 11: "lptim1", 12: "lptim2",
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
  describeDevice(dac, "dac1", DAC_BASE, {
    control: H7_CONTROL,
    requests: [[mux1(67)], [mux1(68)]],
    triggers: DAC_TRIGGERS,
  }),
];

/** For the update, and then for each channel. */
const TIMER_REQUESTS: Readonly<Record<string, readonly number[]>> = {
  tim1: [15, 11, 12, 13, 14],
  tim2: [22, 18, 19, 20, 21],
  tim3: [27, 23, 24, 25, 26],
  tim4: [32, 29, 30, 31],
  tim5: [59, 55, 56, 57, 58],
  tim6: [69],
  tim7: [70],
  tim8: [51, 47, 48, 49, 50],
  tim15: [106, 105],
  tim16: [110, 109],
  tim17: [112, 111],
  tim23: [130, 126, 127, 128, 129],
  tim24: [136, 132, 133, 134, 135],
};
const requestsOfTimer = (name: string): RequestLine[][] =>
  (TIMER_REQUESTS[name] ?? []).map((number) => [mux1(number)]);

const ALL_TIMERS = [
  ...describeTimers(
    {
      ...TIMERS,
      tim15: { base: 0x4001_4000, bits: 16, channels: 2, interrupt: 116 },
      tim16: { base: 0x4001_4400, bits: 16, channels: 1, interrupt: 117 },
      tim17: { base: 0x4001_4800, bits: 16, channels: 1, interrupt: 118 },
    },
    requestsOfTimer,
  ),
  describeDevice(lptim, "lptim1", PLACES.lptim1[0], { clock: "lptim1", interrupt: PLACES.lptim1[1] }),
  ...[2, 3, 4, 5].map((number, index) =>
    describeDevice(lptim, `lptim${number}`, 0x5800_2400 + 0x400 * index, {
      clock: number === 2 ? "lptim2" : "lptim345",
      interrupt: 138 + index,
    }),
  ),
];

/** The peripherals of the STM32H743 and its relatives. */
export const H7_PERIPHERALS: readonly DeviceDescription[] = [
  ...ENGINES,
  ...SERIAL_PORTS,
  ...CONVERTERS,
  ...ALL_TIMERS,
  describeDevice(exti, "exti", 0x5800_0000, { software: 0x08, mask: 0x80, pending: 0x88 }),
  describeDevice(hsem, "hsem", 0x5802_6400, { interrupt: 125 }),
  describeDevice(rng, "rng", 0x4802_1800, { interrupt: RNG_INTERRUPT }),
];

/** Those that the STM32H723 has besides. */
export const H723_PERIPHERALS: readonly DeviceDescription[] = [
  ...describeUsarts([
    ["uart9", [0x4001_1800, 155], "usart16", mux1(116)],
    ["usart10", [0x4001_1c00, 156], "usart16", mux1(118)],
  ]),
  ...describeRows(i2c, (wiring) => wiring, [["i2c5", [0x4000_6400, 157], "i2c123", mux1(124)]]),
  ...describeTimers(
    {
      tim23: { base: 0x4000_e000, bits: 32, channels: 4, interrupt: 161 },
      tim24: { base: 0x4000_e400, bits: 32, channels: 4, interrupt: 162 },
    },
    requestsOfTimer,
  ),
];
