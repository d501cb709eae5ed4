import { describe, expect, test } from "vitest";
import { Clock } from "./clock.js";
import { Pacer } from "./pacer.js";
import { SerialPort } from "./serial-port.js";
import { Signals } from "./signals.js";

describe("the clock", () => {
  test("rings each alarm at its own time, and ties in the order in which they were set", () => {
    const clock = new Clock();
    const rung = [];
    const [a, b, c] = ["a", "b", "c"].map((name) => clock.alarm(() => rung.push([name, clock.now])));
    b.schedule(20);
    a.schedule(20);
    c.schedule(5);
    clock.advance(19);
    expect([rung.length, clock.nextAlarm, a.pending, c.pending]).toEqual([1, 20, true, false]);
    clock.advance(10);
    expect([rung, clock.now]).toEqual([
      [
        ["c", 5],
        ["b", 20],
        ["a", 20],
      ],
      29,
    ]);
  });

  test("forgets an alarm that is cancelled or set again", () => {
    const clock = new Clock();
    const times = [];
    const [moved, cancelled] = [0, 1].map(() => clock.alarm(() => times.push(clock.now)));
    moved.schedule(1);
    cancelled.schedule(2);
    moved.schedule(3);
    cancelled.cancel();
    clock.advance(10);
    expect([times, clock.nextAlarm]).toEqual([[3], Infinity]);
  });

  test("counts from where a running CPU is, and tells it of a sooner alarm", () => {
    const clock = new Clock();
    let told = 0;
    clock.drive({ elapsed: () => 100, reschedule: () => told++ });
    clock.alarm(() => undefined).schedule(50);
    clock.alarm(() => undefined).schedule(60);
    expect([clock.isRunning, clock.nextAlarm, told]).toEqual([true, 150, 1]);
  });

  test("refuses a delay that is no number", () => {
    expect(() => new Clock().alarm(() => undefined).schedule(1 / 0)).toThrow("Infinity ns is not a delay");
  });
});

test("a line is asserted while any of its outputs is", () => {
  const signals = new Signals();
  const levels = [];
  signals.interrupt(3).onChange((level) => levels.push(level));
  const [first, second] = [0, 1].map(() => signals.interrupt(3).output());
  first.set(true);
  second.pulse();
  expect([levels, signals.request("dmamux", 3).asserted]).toEqual([[true], false]);
  first.set(false);
  second.pulse();
  expect(levels).toEqual([true, false, true, false]);
});

describe("a serial port", () => {
  function wire(listener) {
    const clock = new Clock();
    const uart = { listener, room: Infinity, received: [], idles: [] };
    const port = new SerialPort(clock, {
      listener: () => uart.listener,
      hasRoom: () => uart.received.length < uart.room,
      characterTime: () => 10,
      receive: (byte) => uart.received.push(byte),
      idle: () => uart.idles.push(uart.received.length),
    });
    port.update();
    return { clock, uart, port };
  }

  test("counts up from 1 for a DMA receiver, in bursts with idle gaps", () => {
    const { clock, uart } = wire("dma");
    clock.advance(30);
    expect(uart.received).toEqual([1, 2, 3]);
    clock.advance(1100);
    expect([uart.idles, uart.received.at(-1)]).toEqual([[45, 90], 90]);
  });

  test("sends a CPU only what it is fed, and waits for room", () => {
    const { clock, uart, port } = wire("cpu");
    expect(clock.nextAlarm).toBe(Infinity);
    uart.room = 1;
    port.feed([7, 8]);
    clock.advance(1000);
    expect(uart.received).toEqual([7]);
    uart.room = 9;
    port.update();
    clock.advance(1000);
    expect([uart.received, clock.nextAlarm]).toEqual([[7, 8], Infinity]);
  });

  test.each([
    ["dma", [1, 2, 3], [3]],
    ["cpu", [], []],
  ])("delivers at once to a DMA receiver only: %s", (listener, received, idles) => {
    const { uart, port } = wire(listener);
    uart.room = 3;
    port.deliverAtOnce();
    expect([uart.received, uart.idles]).toEqual([received, idles]);
  });

  test("loops back what was sent before the receiver was on", () => {
    const { clock, uart, port } = wire("none");
    port.connect("loopback");
    port.transmit(42);
    uart.listener = "dma";
    port.update();
    clock.advance(1000);
    expect([uart.received, uart.idles]).toEqual([[42], [1]]);
  });
});

test("where no time passes, a pacer gives up on a stream that never ends", () => {
  let steps = 0;
  new Pacer(new Clock(), { canStep: () => true, stepTime: () => 1, step: () => steps++ }).update();
  expect(steps).toBeGreaterThan(0xffff);
});
