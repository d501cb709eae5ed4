// The cycle counter of the DWT, and the ITM as a debugger that shows its output leaves it.
import type { Clock } from "@cache-device/core/model";
import { fixed, merge, stored, type CoreRegister } from "./core-register.js";
import { TickCounter } from "./tick-counter.js";

const CYCCNTENA = 1;
const ITMENA = 1;
const STIMULUS_PORTS = 32;
/** What a stimulus port reads as when it has room. */
const READY = 1;

/** Software unlocks these before it uses a unit. The model's units are never locked. */
const lockRegisters = (unit: string, base: number): CoreRegister[] => [
  fixed(`${unit}_LAR`, base + 0xfb0, 0),
  fixed(`${unit}_LSR`, base + 0xfb4, 0),
];

function cycleCounterRegisters(clock: Clock): CoreRegister[] {
  const counter = new TickCounter(clock, clock.cpuFrequency);
  clock.onFrequencyChange(() => counter.setFrequency(clock.cpuFrequency));
  let [control, count, since] = [0, 0, 0];
  const catchUp = (): number => {
    if (control & CYCCNTENA) count = (count + counter.ticks - since) | 0;
    since = counter.ticks;
    return count;
  };
  return [
    {
      name: "DWT_CTRL",
      address: 0xe000_1000,
      read: () => control,
      write(value, lanes) {
        catchUp();
        control = merge(control, value, lanes & 0x007f_1fff);
      },
    },
    {
      name: "DWT_CYCCNT",
      address: 0xe000_1004,
      read: catchUp,
      write: (value, lanes) => (count = merge(catchUp(), value, lanes)),
    },
    ...lockRegisters("DWT", 0xe000_1000),
  ];
}

function traceRegisters(print: (byte: number) => void): CoreRegister[] {
  const enables = stored("ITM_TER", 0xe000_0e00, -1);
  const control = stored("ITM_TCR", 0xe000_0e80, ITMENA, 0x007f_0f1f);
  const ports = Array.from({ length: STIMULUS_PORTS }, (_, port): CoreRegister => ({
    name: `ITM_STIM${port}`,
    address: 0xe000_0000 + 4 * port,
    read: () => READY,
    write(value, lanes) {
      // By convention port 0 carries text, and the others carry binary traces.
      if (port !== 0 || !(control.read() & ITMENA) || !(enables.read() & 1)) return;
      for (let shift = 0; shift < 32; shift += 8) {
        const byte = (value >> shift) & 0xff;
        // A character written as a word comes with padding.
        if ((lanes >> shift) & 1 && (byte !== 0 || shift === 0)) print(byte);
      }
    },
  }));
  return [...ports, enables, stored("ITM_TPR", 0xe000_0e40), control, ...lockRegisters("ITM", 0xe000_0000)];
}

export const debugRegisters = (clock: Clock, print: (byte: number) => void): CoreRegister[] => [
  fixed("DHCSR", 0xe000_edf0, 0),
  stored("DEMCR", 0xe000_edfc),
  ...cycleCounterRegisters(clock),
  ...traceRegisters(print),
];
