import { hex } from "../support/format.js";
import type { Activity } from "./activity.js";
import type { Peripheral } from "./route.js";

/** Peripherals mostly get this much address space each, so one warning covers as much. */
const BLOCK_SIZE = 0x1000;

/** Stands in for every peripheral that has no model: it reads back what was written. */
export class UnmodelledPeripherals implements Peripheral {
  readonly unmodelled = true;
  private readonly bytes = new Map<number, number>();
  private readonly blocksWarnedOf = new Set<number>();

  constructor(private readonly activity: Activity) {}

  read(address: number, size: number): number {
    this.warnOnce(address);
    let value = 0;
    for (let byte = size - 1; byte >= 0; byte--) value = value * 256 + (this.bytes.get(address + byte) ?? 0);
    return value;
  }

  write(address: number, size: number, value: number): void {
    this.warnOnce(address);
    for (let byte = 0; byte < size; byte++) this.bytes.set(address + byte, (value >>> (8 * byte)) & 0xff);
  }

  private warnOnce(address: number): void {
    const block = Math.floor(address / BLOCK_SIZE);
    if (this.blocksWarnedOf.has(block)) return;
    this.blocksWarnedOf.add(block);
    this.activity.warn({
      kind: "unmodelled-peripheral",
      message: `the peripheral at ${hex(address)} has no model, so its registers read back what was written`,
      fix: "If the code waits for this peripheral, have the test set the awaited flag first.",
    });
  }
}
