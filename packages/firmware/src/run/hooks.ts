import type { BusMaster } from "@cache-device/core";
import type { Hooks } from "../hooks.js";
import { copyInPieces, fillInPieces } from "./blocks.js";
import type { CallStack } from "./call-stack.js";
import type { RunningCProgram } from "./running-program.js";
import type { Stack } from "./stack.js";
import { Failure } from "./stop.js";
import type { Watchdog } from "./watchdog.js";

const MAX_NESTED_CALLS = 2000;

/** The parts of a running program that its instructions act on. */
export interface Processor {
  readonly cpu: BusMaster;
  readonly calls: CallStack;
  readonly stack: Stack;
  readonly watchdog: Watchdog;
  readonly running: RunningCProgram;
  /** Comes before a load or store that is not aligned. */
  readonly unaligned: (address: number, size: number) => void;
  /** The start of the module's own memory. It is there once the module is instantiated. */
  value: DataView;
}

/** Turns a program's instructions into accesses by the board's CPU. WebAssembly passes every number as signed. */
export function createHooks(processor: Processor): Hooks {
  const { cpu, calls, stack, watchdog, running, unaligned } = processor;
  let bytes: Uint8Array | undefined;
  const bytesOf = ({ buffer, byteLength }: DataView): Uint8Array =>
    (bytes ??= new Uint8Array(buffer, 0, byteLength));
  return {
    load(address, size, site) {
      calls.site = site;
      watchdog.load(address >>> 0);
      running.beginLoad(site, address);
      if (address & (size - 1) & 3) unaligned(address >>> 0, size);
      const { value } = processor;
      if (size === 4) value.setUint32(0, cpu.read32(address >>> 0), true);
      else if (size === 2) value.setUint16(0, cpu.read16(address >>> 0), true);
      else if (size === 1) value.setUint8(0, cpu.read8(address >>> 0));
      else cpu.readInto(address >>> 0, bytesOf(value), 0, size);
      running.endLoad();
      return 0;
    },
    store(address, size, site) {
      calls.site = site;
      watchdog.store();
      if (address & (size - 1) & 3) unaligned(address >>> 0, size);
      const { value } = processor;
      if (size === 4) cpu.write32(address >>> 0, value.getInt32(0, true));
      else if (size === 2) cpu.write16(address >>> 0, value.getUint16(0, true));
      else if (size === 1) cpu.write8(address >>> 0, value.getUint8(0));
      else cpu.write(address >>> 0, bytesOf(value), 0, size);
    },
    copy(to, from, size, site) {
      calls.site = site;
      watchdog.block(size >>> 0);
      copyInPieces(cpu, to >>> 0, from >>> 0, size >>> 0);
    },
    fill(to, byte, size, site) {
      calls.site = site;
      watchdog.block(size >>> 0);
      fillInPieces(cpu, to >>> 0, byte, size >>> 0);
    },
    enter(site) {
      calls.enter(site);
      watchdog.step();
      if (calls.depth > MAX_NESTED_CALLS)
        throw new Failure(
          "bus-fault",
          `calls are nested over ${MAX_NESTED_CALLS} deep`,
          "Look for endless recursion.",
        );
    },
    leave: () => calls.leave(),
    turn: (site) => watchdog.step(site),
    risk(site) {
      calls.site = site;
    },
    stack(pointer, site) {
      calls.site = site;
      stack.move(pointer >>> 0);
      return pointer;
    },
  };
}
