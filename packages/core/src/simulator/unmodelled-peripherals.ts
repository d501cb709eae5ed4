import { BusFault } from "../support/errors.js";
import { hex } from "../support/format.js";
import type { AddressRange } from "../support/ranges.js";
import type { Activity } from "./activity.js";
import type { BusMaster } from "./bus-master.js";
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
      fix: this.activity.transfer
        ? "If the transfer is meant for memory, check its address against the board's memories, which `cachedev info` lists."
        : "If the code waits for this peripheral, have the test set the awaited flag first.",
    });
  }
}

/** Throws `BusFault` for a buffer at a peripheral that has no model. A register may be there, but a buffer is a slip. */
export function refuseUnmodelled(master: BusMaster, verb: string, { base, size }: AddressRange): void {
  const route = master.routeAt(base);
  if (size === 0 || route.target !== "peripheral" || !route.peripheral.unmodelled) return;
  throw new BusFault(
    `${master.name} cannot ${verb} ${hex(base)}: no memory is there`,
    master.name,
    base,
    size,
  );
}
