import type { EntryPoint } from "../contract/calls.js";
import type { MasterDescription } from "../contract/description.js";
import { BusFault } from "../support/errors.js";
import { hex } from "../support/format.js";
import { BATCH_SIZE } from "./access-batch.js";
import type { Access, AccessKind, Activity } from "./activity.js";
import {
  ENDS_WITH_READ,
  LOCATED,
  READ,
  READ_TAG,
  SLOT_FIELDS,
  slotOf,
  WRITE_TAG,
  WRITTEN,
} from "./batch-table.js";
import type { BusMaster } from "./bus-master.js";
import type { Instruction } from "./device-model.js";
import type { RouteTable } from "./route-table.js";
import type { CacheEngine, MemoryRoute, RegisterTarget, Route } from "./route.js";

/** How a master is joined to its board. */
export interface MasterWiring {
  readonly activity: Activity;
  readonly dataRoutes: RouteTable;
  readonly fetchRoutes: RouteTable;
  readonly addressLimit: number;
  findInstruction(name: string): Instruction | undefined;
}

type Mutable<T> = { -readonly [Key in keyof T]: T[Key] };

const LAST_BATCHED_ADDRESS = 0xffff_ffff;

/* eslint-disable @typescript-eslint/unbound-method -- entry points only mark a place on the stack */

/** A master that sends each access along the route that its tables give. */
export class RoutedMaster implements BusMaster {
  readonly name: string;
  hasAccessedMemory = false;
  private readonly activity: Activity;
  private readonly isCpu: boolean;
  private readonly word = new Uint8Array(4);
  private readonly wordView = new DataView(this.word.buffer);
  private access: Mutable<Access> | undefined;

  constructor(
    readonly description: MasterDescription,
    private readonly wiring: MasterWiring,
  ) {
    this.name = description.name;
    this.activity = wiring.activity;
    this.isCpu = description.kind === "cpu";
  }

  get isObserved(): boolean {
    return this.activity.observers.length > 0;
  }

  read(address: number, size: number): Uint8Array {
    const bytes = new Uint8Array(size);
    this.transfer(this.read, "read", address, bytes, 0, size);
    return bytes;
  }

  readInto(address: number, bytes: Uint8Array, offset = 0, size = bytes.length - offset): void {
    this.transfer(this.readInto, "read", address, bytes, offset, size);
  }

  write(address: number, bytes: ArrayLike<number>, offset = 0, size = bytes.length - offset): void {
    const source = bytes instanceof Uint8Array ? bytes : Uint8Array.from(bytes);
    this.transfer(this.write, "write", address, source, offset, size);
  }

  fetch(address: number, size: number): Uint8Array {
    const bytes = new Uint8Array(size);
    this.transfer(this.fetch, "fetch", address, bytes, 0, size);
    return bytes;
  }

  fetchInto(address: number, bytes: Uint8Array, offset = 0, size = bytes.length - offset): void {
    this.transfer(this.fetchInto, "fetch", address, bytes, offset, size);
  }

  prefetch(address: number, code = false): void {
    const route = this.routeAt(address, code);
    if (route.target !== "memory" || route.hops.length === 0) return;
    this.activity.during(this.prefetch, () => this.accessMemory(route, "prefetch", address, this.word, 0, 1));
  }

  preload(cache: CacheEngine, address: number): void {
    for (const route of [this.routeAt(address), this.routeAt(address, true)]) {
      if (route.target !== "memory") continue;
      const level = route.hops.findIndex((hop) => hop.cache === cache);
      if (level === -1) continue;
      const below =
        level === 0 ? route : { ...route, hops: route.hops.slice(level), first: route.hops[level]! };
      return this.activity.during(this.preload, () =>
        this.accessMemory(below, "prefetch", address, this.word, 0, 1),
      );
    }
  }

  read32(address: number): number {
    this.transfer(this.read32, "read", address, this.word, 0, 4);
    return this.wordView.getUint32(0, true);
  }

  write32(address: number, value: number): void {
    this.wordView.setUint32(0, value, true);
    this.transfer(this.write32, "write", address, this.word, 0, 4);
  }

  read8(address: number): number {
    this.transfer(this.read8, "read", address, this.word, 0, 1);
    return this.wordView.getUint8(0);
  }

  read16(address: number): number {
    this.transfer(this.read16, "read", address, this.word, 0, 2);
    return this.wordView.getUint16(0, true);
  }

  write8(address: number, value: number): void {
    this.wordView.setUint8(0, value);
    this.transfer(this.write8, "write", address, this.word, 0, 1);
  }

  write16(address: number, value: number): void {
    this.wordView.setUint16(0, value, true);
    this.transfer(this.write16, "write", address, this.word, 0, 2);
  }

  execute(instruction: string, ...operands: number[]): number {
    const run = this.wiring.findInstruction(instruction);
    if (!run) throw new BusFault(`${this.name} has no instruction "${instruction}"`, this.name, 0, 0);
    return this.activity.during(this.execute, () => {
      for (const observer of this.activity.observers) observer.instruction?.(this, instruction, operands);
      return run(...operands) ?? 0;
    });
  }

  routeAt(address: number, fetch = false): Route {
    return (fetch ? this.wiring.fetchRoutes : this.wiring.dataRoutes).at(address);
  }

  memoryRoutes(fetch = false): MemoryRoute[] {
    const routes: MemoryRoute[] = [];
    for (let address = 0; address < this.wiring.addressLimit;) {
      const route = this.routeAt(address, fetch);
      if (route.target === "memory") routes.push(route);
      address = route.end;
    }
    return routes;
  }

  private transfer(
    entry: EntryPoint,
    kind: AccessKind,
    address: number,
    bytes: Uint8Array,
    offset: number,
    size: number,
  ): void {
    if (!Number.isInteger(address) || address < 0) throw new RangeError(`${address} is not an address`);
    if (
      !Number.isInteger(offset) ||
      !Number.isInteger(size) ||
      offset < 0 ||
      size < 0 ||
      offset + size > bytes.length
    ) {
      throw new RangeError(`${size} bytes from offset ${offset} do not fit in an array of ${bytes.length}`);
    }
    this.activity.enter(entry);
    try {
      if (this.isCpu && this.addToBatch(kind, address, bytes, offset, size)) return;
      while (size > 0) {
        const route = this.routeAt(address, kind === "fetch");
        const count = Math.min(size, route.end - address);
        if (route.target === "memory") this.accessMemory(route, kind, address, bytes, offset, count);
        else if (route.target === "peripheral")
          this.accessRegisters(route, kind, address, bytes, offset, count);
        else throw this.fault(kind, address, count, route.reason);
        address += count;
        offset += count;
        size -= count;
      }
    } finally {
      this.activity.leave();
    }
  }

  /** Makes an access as part of a batch, if the observers allow it. */
  private addToBatch(
    kind: AccessKind,
    address: number,
    bytes: Uint8Array,
    offset: number,
    size: number,
  ): boolean {
    const { activity } = this;
    const write = kind === "write";
    const within = address & (BATCH_SIZE - 1);
    if (!activity.allowsBatches || activity.batchObservers.length === 0 || (!write && kind !== "read"))
      return false;
    if (size === 0 || within + size > BATCH_SIZE || address > LAST_BATCHED_ADDRESS) return false;
    const table = activity.batchesOf(this);
    if (!table) return false;

    const { slots } = table;
    const slot = slotOf(address);
    const at = slot * SLOT_FIELDS;
    if (slots[at + (write ? WRITE_TAG : READ_TAG)] !== (address | (BATCH_SIZE - 1))) {
      const route = this.routeAt(address);
      if (route.target !== "memory" || !table.open(address, route, write)) return false;
    }
    const { first } = table.routes[slot]!;
    slots[at + (write ? WRITTEN : READ)]! |= (-1 >>> (BATCH_SIZE - size)) << within;
    slots[at + ENDS_WITH_READ] = write ? 0 : 1;
    if (!write) {
      first.read(address, bytes, offset, size);
      return true;
    }
    if (slots[at + LOCATED] === 1) {
      const writer = table.numberOf(activity.locateLine());
      for (let byte = 0; byte < size; byte++) table.writers[slot * BATCH_SIZE + within + byte] = writer;
    }
    first.write(address, bytes, offset, size);
    return true;
  }

  private accessMemory(
    route: MemoryRoute,
    kind: AccessKind,
    address: number,
    bytes: Uint8Array,
    offset: number,
    size: number,
  ): void {
    if (kind === "write" && route.writeFault !== undefined)
      throw this.fault(kind, address, size, route.writeFault);
    if (kind === "write" && route.divertedWrites)
      return this.accessRegisters(route.divertedWrites, kind, address, bytes, offset, size);
    this.hasAccessedMemory = true;
    const { accessObservers, accessEndedObservers } = this.activity;
    this.activity.endBatchesAt(address + route.physicalOffset, size);
    const access = this.isObserved ? this.describe(route, kind, address, bytes, offset, size) : undefined;
    if (access) for (const observer of accessObservers) observer.access(access);
    if (kind === "write") route.first.write(address, bytes, offset, size);
    else route.first.read(address, bytes, offset, size);
    if (access) for (const observer of accessEndedObservers) observer.accessEnded(access);
  }

  private describe(
    route: MemoryRoute,
    kind: AccessKind,
    address: number,
    bytes: Uint8Array,
    offset: number,
    size: number,
  ): Access {
    const access = (this.access ??= { master: this, route, kind, address, bytes, offset, size });
    access.route = route;
    access.kind = kind;
    access.address = address;
    access.bytes = bytes;
    access.offset = offset;
    access.size = size;
    return access;
  }

  /** Splits the access into the widest aligned pieces. */
  private accessRegisters(
    route: RegisterTarget,
    kind: AccessKind,
    address: number,
    bytes: Uint8Array,
    offset: number,
    size: number,
  ): void {
    for (let done = 0; done < size;) {
      const at = address + done;
      let width = 4;
      while (width > size - done || (at & (width - 1)) !== 0) width /= 2;
      if (kind === "write") {
        let value = 0;
        for (let byte = width - 1; byte >= 0; byte--) value = value * 256 + bytes[offset + done + byte]!;
        for (const observer of this.activity.registerWriteObservers)
          observer.registerWrite(this, at, width, value);
        route.peripheral.write(at + route.registerOffset, width, value);
      } else {
        for (const observer of this.activity.registerReadObservers) observer.registerRead(this, at, width);
        const value = route.peripheral.read(at + route.registerOffset, width);
        for (let byte = 0; byte < width; byte++) bytes[offset + done + byte] = value >>> (8 * byte);
      }
      done += width;
    }
  }

  private fault(kind: AccessKind, address: number, size: number, reason: string): BusFault {
    return new BusFault(`${this.name} cannot ${kind} ${hex(address)}: ${reason}`, this.name, address, size);
  }
}
