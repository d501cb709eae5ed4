import type { MemoryPort } from "@cache-device/core/model";
import type { DebuggerView } from "./debugger-view.js";

/** A memory port that treats all sizes of access alike. Its subclasses get unsigned addresses and values. */
export abstract class SizedPort implements MemoryPort {
  constructor(protected readonly view: DebuggerView) {}

  abstract load(address: number, size: number): number;
  abstract store(address: number, size: number, value: number): void;
  abstract fetch(address: number, size: number): Uint8Array;

  load8(address: number): number {
    return this.load(address >>> 0, 1);
  }

  load16(address: number): number {
    return this.load(address >>> 0, 2);
  }

  load32(address: number): number {
    return this.load(address >>> 0, 4) | 0;
  }

  store8(address: number, value: number): void {
    this.store(address >>> 0, 1, value & 0xff);
  }

  store16(address: number, value: number): void {
    this.store(address >>> 0, 2, value & 0xffff);
  }

  store32(address: number, value: number): void {
    this.store(address >>> 0, 4, value >>> 0);
  }

  peekCode(address: number): number | undefined {
    return this.view.read(address, 2, true);
  }

  peek(address: number): number | undefined {
    return this.view.read(address, 1);
  }
}
