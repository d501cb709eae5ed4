import type { EntryPoint } from "../contract/calls.js";
import type { MasterDescription } from "../contract/description.js";
import { BusFault } from "../support/errors.js";
import { hex } from "../support/format.js";
import type { Access, AccessKind, Activity } from "./activity.js";
import { BatchedAccesses, getValue, MISS, setValue } from "./batched-accesses.js";
import type { BusMaster } from "./bus-master.js";
import type { Instruction } from "./device-model.js";
import { laneMask } from "./register-bank.js";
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

/* eslint-disable @typescript-eslint/unbound-method -- entry points only mark a place on the stack */

/** A master that sends each access along the route that its tables give. */
export class RoutedMaster implements BusMaster {
  readonly name: string;
  hasAccessedMemory = false;
  readonly assumptionsUsed = new Set<string>();
  private readonly activity: Activity;
  /** Only a CPU has them. */
  private readonly batches: BatchedAccesses | undefined;
  private readonly word = new Uint8Array(4);
  private readonly wordView = new DataView(this.word.buffer);
  private access: Mutable<Access> | undefined;

  constructor(
    readonly description: MasterDescription,
    private readonly wiring: MasterWiring,
  ) {
    this.name = description.name;
    this.activity = wiring.activity;
    this.batches = description.kind === "cpu" ? new BatchedAccesses(this, wiring.activity) : undefined;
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
    return this.load(this.read32, address, 4);
  }

  write32(address: number, value: number): void {
    this.store(this.write32, address, 4, value);
  }

  read16(address: number): number {
    return this.load(this.read16, address, 2);
  }

  write16(address: number, value: number): void {
    this.store(this.write16, address, 2, value);
  }

  read8(address: number): number {
    return this.load(this.read8, address, 1);
  }

  write8(address: number, value: number): void {
    this.store(this.write8, address, 1, value);
  }

  execute(instruction: string, ...operands: number[]): number {
    const run = this.wiring.findInstruction(instruction);
    if (!run) throw new BusFault(`${this.name} has no instruction "${instruction}"`, this.name, 0, 0);
    return this.activity.during(this.execute, () => {
      this.activity.lineRun.end();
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

  private load(entry: EntryPoint, address: number, size: number): number {
    const value = this.batches?.load(address, size) ?? MISS;
    return value === MISS ? this.accessValue(entry, "read", address, size, 0) : value;
  }

  private store(entry: EntryPoint, address: number, size: number, value: number): void {
    if (!this.batches?.store(entry, address, size, value))
      this.accessValue(entry, "write", address, size, value);
  }

  /** An access of 1, 2 or 4 bytes. Most go to one register or by one route, and need not be split. */
  private accessValue(
    entry: EntryPoint,
    kind: "read" | "write",
    address: number,
    size: number,
    value: number,
  ): number {
    const { activity, word, wordView } = this;
    const route =
      address >>> 0 === address && (address & (size - 1)) === 0 ? this.routeAt(address) : undefined;
    const isWhole = route !== undefined && address + size <= route.end;
    activity.enter(entry);
    try {
      if (isWhole && route.target === "peripheral")
        return this.accessRegister(route, kind, address, size, value);
      if (kind === "write") setValue(wordView, 0, size, value);
      if (isWhole && route.target === "memory") this.accessMemory(route, kind, address, word, 0, size);
      else this.transfer(entry, kind, address, word, 0, size);
      return kind === "write" ? 0 : getValue(wordView, 0, size);
    } finally {
      activity.leave();
    }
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
      while (size > 0) {
        const route = this.routeAt(address, kind === "fetch");
        const count = Math.min(size, route.end - address);
        if (route.target === "memory") this.accessMemory(route, kind, address, bytes, offset, count);
        else if (route.target === "peripheral")
          this.accessRegisters(route, kind, address, bytes, offset, count);
        else throw this.fault(kind, address, count, route.reason, route.fix);
        address += count;
        offset += count;
        size -= count;
      }
    } finally {
      this.activity.leave();
    }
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
    const { name } = route.memory.description;
    if (this.description.assumedReach?.includes(name)) this.assumptionsUsed.add(name);
    const { activity } = this;
    activity.lineRun.announce();
    const isBatched =
      (kind === "read" || kind === "write") && this.batches?.add(route, kind === "write", address, size);
    if (!isBatched) activity.endBatchesAt(address + route.physicalOffset, size);
    const access =
      this.isObserved && !isBatched ? this.describe(route, kind, address, bytes, offset, size) : undefined;
    if (access) activity.tell.access(access);
    if (kind === "write") route.first.write(address, bytes, offset, size);
    else route.first.read(address, bytes, offset, size);
    if (access) activity.tell.accessEnded(access);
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
      while (width > size - done || (at & (width - 1)) !== 0) width >>= 1;
      let value = 0;
      for (let byte = width - 1; byte >= 0; byte--) value = (value << 8) | bytes[offset + done + byte]!;
      value = this.accessRegister(route, kind, at, width, value);
      for (let byte = 0; byte < width && kind !== "write"; byte++)
        bytes[offset + done + byte] = value >>> (8 * byte);
      done += width;
    }
  }

  /** Writes `value`, or gives what is read. */
  private accessRegister(
    { peripheral, registerOffset }: RegisterTarget,
    kind: AccessKind,
    address: number,
    size: number,
    value: number,
  ): number {
    const { activity } = this;
    const lanes = laneMask(size);
    activity.lineRun.end();
    if (kind !== "write") {
      activity.tell.registerRead(this, address, size);
      return (peripheral.read(address + registerOffset, size) & lanes) >>> 0;
    }
    const written = (value & lanes) >>> 0;
    activity.tell.registerWrite(this, address, size, written);
    peripheral.write(address + registerOffset, size, written);
    if (size === 4 && this.batches)
      activity.lineRun.follow(peripheral, address + registerOffset, address | 0, value | 0);
    return 0;
  }

  private fault(kind: AccessKind, address: number, size: number, reason: string, fix?: string): BusFault {
    const message = `${this.name} cannot ${kind} ${hex(address)}: ${reason}`;
    return new BusFault(message, this.name, address, size, fix);
  }
}
