import { ConfigurationError, type AddressRange, type Board } from "@cache-device/core";
import { alignUp, hex, intersect, type MemoryRoute } from "@cache-device/core/model";
import { positionOf } from "./backdoor.js";

/** The name of a memory or region, or an address from which to use the rest of a memory. */
export type MemoryPlace = string | number;

/** Hands out the addresses of one place, from the bottom up. */
export class Arena {
  /** The first address not yet given out. */
  top: number;
  /** The first address that may not be given out. The stack, if it is here, pushes this down. */
  end: number;
  /** Where `end` was to begin with. */
  readonly ceiling: number;
  readonly base: number;
  /** The addresses of the blocks for which the program has asked for this very place. */
  readonly chosen = new Set<number>();

  constructor(
    readonly name: string,
    range: AddressRange,
    readonly route: MemoryRoute,
    /** The physical ranges that belong to others. */
    private readonly taken: (asking: Arena) => AddressRange[],
  ) {
    this.base = this.top = range.base;
    this.end = range.base + range.size;
    for (const { base, size } of this.obstacles().reverse()) {
      if (base < this.end && base + size >= this.end) this.end = Math.max(base, this.base);
    }
    this.ceiling = this.end;
  }

  /** The physical ranges in use. */
  get used(): AddressRange[] {
    const { physicalOffset } = this.route;
    return [
      { base: this.base + physicalOffset, size: this.top - this.base },
      { base: this.end + physicalOffset, size: this.ceiling - this.end },
    ];
  }

  /** The address of `size` new bytes, if there is room. */
  take(size: number, align: number): number | undefined {
    // Address 0 is the null pointer.
    let address = alignUp(Math.max(this.top, 1), align);
    for (const other of this.obstacles()) {
      if (intersect(other, { base: address, size })) address = alignUp(other.base + other.size, align);
    }
    if (address + size > this.end) return undefined;
    this.top = address + size;
    return address;
  }

  /** The lowest address to which a stack at the ceiling can grow. */
  floor(): number {
    const below = this.obstacles().filter(({ base }) => base < this.ceiling);
    return Math.max(this.top, ...below.map(({ base, size }) => base + size));
  }

  private obstacles(): AddressRange[] {
    return this.taken(this)
      .map(({ base, size }) => ({ base: base - this.route.physicalOffset, size }))
      .filter(({ size }) => size > 0)
      .sort((a, b) => a.base - b.base);
  }
}

/** The arenas of a board. No two give out the same byte, even through an alias. */
export class Arenas {
  private readonly byBase = new Map<string, Arena>();
  /** What was set aside before the program came. */
  private readonly reserved: readonly AddressRange[];

  constructor(private readonly board: Board) {
    this.reserved = board.buffers.flatMap(({ address, size }) => this.physical({ base: address, size }));
  }

  at(place: MemoryPlace): Arena {
    const name = typeof place === "number" ? hex(place) : place;
    const base = typeof place === "number" ? place : this.board.memory(place).base;
    const route = this.board.cpu.routeAt(base);
    if (route.target !== "memory" || base >= 2 ** 32)
      throw new ConfigurationError(`a 32-bit program on ${this.board.cpu.name} finds no memory at ${name}`);
    const rest = route.memory.description.size - positionOf(route, base);
    const size = Math.min(typeof place === "number" ? rest : this.board.memory(place).size, 2 ** 32 - base);

    const key = `${base}+${size}`;
    const arena = this.byBase.get(key) ?? this.create(name, { base, size }, route);
    this.byBase.set(key, arena);
    return arena;
  }

  private create(name: string, range: AddressRange, route: MemoryRoute): Arena {
    // A region inside a memory is kept for what asks for it, by name or by address.
    const regions = (this.board.description.regions ?? [])
      .filter((region) => !region.shared && region.size < range.size && intersect(region, range))
      .filter((region) => !name.startsWith("0x") || region.base > range.base)
      .flatMap((region) => this.physical(region));
    return new Arena(name, range, route, (asking) => [
      ...this.reserved,
      ...regions,
      ...[...this.byBase.values()].flatMap((other) => (other === asking ? [] : other.used)),
    ]);
  }

  private physical({ base, size }: AddressRange): AddressRange[] {
    const route = this.board.cpu.routeAt(base);
    return route.target === "memory" ? [{ base: base + route.physicalOffset, size }] : [];
  }
}
