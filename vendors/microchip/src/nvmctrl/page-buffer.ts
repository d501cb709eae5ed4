import { alignDown } from "@cache-device/core/model";
import { PAGE_SIZE, type FlashWrite } from "../support/flash-array.js";

/** Holds what software stores to flash addresses, until a command writes it. */
export class PageBuffer {
  /** By offset in a page. The chip has ones in every other byte, which leave flash as it is. */
  private readonly loaded = new Map<number, number>();

  get isLoaded(): boolean {
    return this.loaded.size > 0;
  }

  load(address: number, size: number, value: number): void {
    for (let byte = 0; byte < size; byte++)
      this.loaded.set((address + byte) % PAGE_SIZE, value >>> (8 * byte));
  }

  clear(): void {
    this.loaded.clear();
  }

  /** Empties the buffer, and gives its runs of bytes that fall in the `size` aligned bytes around an address. */
  drain(address: number, size: number): FlashWrite[] {
    const start = alignDown(address, size);
    const runs: FlashWrite[] = [];
    let run: number[] = [];
    for (let at = start; at <= start + size; at++) {
      const byte = at < start + size ? this.loaded.get(at % PAGE_SIZE) : undefined;
      if (byte !== undefined) run.push(byte);
      else if (run.length > 0) {
        runs.push({ base: at - run.length, bytes: Uint8Array.from(run) });
        run = [];
      }
    }
    this.clear();
    return runs;
  }
}
