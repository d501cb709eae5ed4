import type { BusMaster } from "@cache-device/core";
import type { Hooks } from "../hooks.js";
import { copyInPieces, fillInPieces } from "./blocks.js";
import type { CallStack } from "./call-stack.js";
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
  /** The start of the module's own memory. It is there once the module is instantiated. */
  value: Uint8Array;
}

/** Turns a program's instructions into accesses by the board's CPU. WebAssembly passes every number as signed. */
export function createHooks(processor: Processor): Hooks {
  const { cpu, calls, stack, watchdog } = processor;
  return {
    load(address, size, site) {
      calls.site = site;
      watchdog.load(address >>> 0);
      cpu.readInto(address >>> 0, processor.value, 0, size);
      return 0;
    },
    store(address, size, site) {
      calls.site = site;
      watchdog.store();
      cpu.write(address >>> 0, processor.value, 0, size);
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
