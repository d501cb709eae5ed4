import type { AddressRange, Board, BusMaster, SourceLocation } from "@cache-device/core";
import {
  hex,
  intersect,
  type Access,
  type BoardObserver,
  type BufferedStore,
  type Processor,
  type Transfer,
} from "@cache-device/core/model";
import type { DebugInfo } from "../debug/debug-info.js";
import type { Locator } from "../source/locator.js";

/** A register write that may make a device read memory, with the stores that it could overtake. */
interface Doorbell {
  readonly register: number;
  readonly time: number;
  readonly location: SourceLocation;
  readonly stores: readonly (BufferedStore & { readonly physical: AddressRange })[];
}

/** In nanoseconds. A device that comes to the bytes later than this is assumed to find that the store has landed. */
const MAX_DELAY = 1000;

/** Warns when a device reads bytes whose store was still in the CPU's store buffer as the device was started. */
export class BarrierWatch implements BoardObserver {
  /** How many transfers each DMA engine has under way, by the device's name. */
  private readonly running = new Map<string | undefined, number>();
  /** The register that the CPU is writing in this call. Few writes start anything, so few are looked into. */
  private register = 0;
  private call = -1;
  private doorbell: Doorbell | undefined;

  constructor(
    private readonly board: Board,
    private readonly cpu: Processor,
    private readonly debug: DebugInfo,
    private readonly locator: Locator,
  ) {}

  registerWrite(master: BusMaster, address: number): void {
    if (master !== this.board.cpu) return;
    this.register = address;
    this.call = this.board.hardware.activity.callNumber;
    if (this.running.size === 0) return;
    const route = master.routeAt(address);
    if (route.target === "peripheral" && route.device !== undefined && this.running.has(route.device))
      this.ring();
  }

  transferBegan({ device }: Transfer): void {
    this.running.set(device, (this.running.get(device) ?? 0) + 1);
    this.ring();
  }

  transferEnded({ device }: Transfer): void {
    const left = this.running.get(device)! - 1;
    if (left > 0) this.running.set(device, left);
    else this.running.delete(device);
  }

  access(access: Access): void {
    if (access.master.description.kind !== "dma" || access.kind !== "read") return;
    this.ring();
    const { doorbell } = this;
    if (!doorbell) return;
    if (this.board.hardware.clock.now - doorbell.time > MAX_DELAY) return void (this.doorbell = undefined);
    const read = { base: access.address + access.route.physicalOffset, size: access.size };
    const store = doorbell.stores.findLast(({ physical }) => intersect(physical, read));
    if (!store) return;
    this.doorbell = undefined;
    this.report(doorbell, store, access.master);
  }

  batchable(): boolean {
    return true;
  }

  /** Notes the buffered stores, if the CPU is in the middle of a register write that has not been noted yet. */
  private ring(): void {
    const { cpu: master, hardware } = this.board;
    if (hardware.activity.entry === undefined || hardware.activity.callNumber !== this.call) return;
    this.call = -1;
    const stores = this.cpu.bufferedStores().flatMap((store) => {
      const route = master.routeAt(store.base);
      // What a write-back cache keeps needs a flush, and the lack of that is an error of its own.
      if (route.target !== "memory" || route.hops.some(({ policy }) => policy.writeBack)) return [];
      return [{ ...store, physical: { base: store.base + route.physicalOffset, size: store.size } }];
    });
    if (stores.length > 0)
      this.doorbell = {
        register: this.register,
        time: hardware.clock.now,
        location: this.locator.locate(),
        stores,
      };
  }

  private report(
    { register, location }: Doorbell,
    { base, size, pc }: BufferedStore,
    reader: BusMaster,
  ): void {
    const { cpu, hardware } = this.board;
    const { storeBuffer } = this.cpu.architecture;
    const subject = this.debug.variableAt(base)?.name ?? `the data at ${hex(base)}`;
    const route = cpu.routeAt(register);
    const name =
      route.target === "peripheral" ? route.peripheral.nameAt?.(register + route.registerOffset) : undefined;
    hardware.activity.report({
      kind: "missing-barrier",
      severity: "warning",
      message: `this write to ${name ?? `the register at ${hex(register)}`} makes ${reader.name} read ${subject}, and can overtake a store to it that is still in the store buffer`,
      fix: `Put a barrier${storeBuffer ? `, such as ${storeBuffer.barrier},` : ""} between the store and the register write.`,
      location,
      related: [
        {
          location: this.locator.resolve([pc]),
          message: `${cpu.name} stores to ${subject}, and the store may wait${storeBuffer ? ` for ${storeBuffer.window} instructions (an assumption)` : ""}`,
        },
      ],
      master: cpu.name,
      address: base,
      size,
    });
  }
}
