import { addressLimitOf, type BoardLayout, type MasterDescription } from "../contract/description.js";
import { ConfigurationError } from "../support/errors.js";
import { alignUp, formatRange, intersect, type AddressRange } from "../support/ranges.js";
import type { Activity } from "./activity.js";
import type { DeviceModel } from "./device-model.js";
import { SparseMemory, type Memory } from "./memory.js";
import { RouteBuilder } from "./route-builder.js";
import { Routings, type RouteTable } from "./route-table.js";
import type { Peripheral, Route } from "./route.js";
import type { MasterWiring } from "./routed-master.js";

/** Memories that an MMU places are numbered from here on, beyond every bus address of a 32-bit or 40-bit board. */
const FIRST_UNADDRESSED_BYTE = 2 ** 44;

/** Something at a fixed place on the bus. */
interface Mapping {
  readonly owner: string;
  readonly range: AddressRange;
  end(probe: RouteBuilder): void;
}

/** The address map, and the paths that lead to it. */
export class Bus {
  readonly memories: readonly Memory[];
  /** @internal Filled in as the board's devices are made. */
  readonly models = new Map<string, DeviceModel>();
  private readonly addressLimit: number;
  /** In address order. */
  private readonly mappings: Mapping[] = [];
  private readonly routings = new Routings();
  private standIn: Peripheral | undefined;
  private bypassesCaches = false;

  /** @internal */
  constructor(
    private readonly board: BoardLayout,
    private readonly activity: Activity,
  ) {
    this.addressLimit = addressLimitOf(board);
    let unaddressed = FIRST_UNADDRESSED_BYTE;
    this.memories = board.memories.map((description) => {
      const { name, base, size, aliases = [], placedByMmu } = description;
      const memory = {
        description,
        physicalBase: placedByMmu ? unaddressed : base,
        store: new SparseMemory(),
      };
      if (placedByMmu) unaddressed = alignUp(unaddressed + (description.capacity ?? size), 2 ** 32);
      for (const start of placedByMmu ? [] : [base, ...aliases]) {
        const end = (probe: RouteBuilder): void => probe.reach(memory, probe.address - start);
        this.map({ owner: `memory "${name}"`, range: { base: start, size }, end });
      }
      return memory;
    });
  }

  /** Puts a device's registers on the bus. Their offsets count from `base`. */
  mapRegisters(device: string, range: AddressRange, peripheral: Peripheral, base: number): void {
    this.map({
      owner: `device "${device}"`,
      range,
      end: (probe) => probe.reachPeripheral(peripheral, base, device),
    });
  }

  /** Answers every address of the board's `peripheralSpace` that has no model. Its offsets are whole addresses. */
  useStandIn(peripheral: Peripheral): void {
    this.standIn = peripheral;
    this.reroute();
  }

  /**
   * Makes every access go straight to memory, so that each read gives the latest write. Routes still list their
   * caches, and observers hear all that they would. Call it before the first access.
   */
  bypassCaches(): void {
    this.bypassesCaches = true;
    this.reroute();
  }

  /** @internal */
  wireMaster(master: MasterDescription): MasterWiring {
    const routes = (fetch: boolean): RouteTable =>
      this.createTable(master, fetch, (probe) => {
        const barred = master.unreachable?.find((range) => probe.inside(range));
        if (barred) probe.fault(barred.reason, barred.fix);
        const translations = [...(master.translations ?? []), ...(this.board.translations ?? [])];
        const translation = translations.find((candidate) => probe.inside(candidate));
        if (translation) probe.translate(translation.target - translation.base);
        this.follow(master.path, probe);
      });
    return {
      activity: this.activity,
      addressLimit: this.addressLimit,
      dataRoutes: routes(false),
      fetchRoutes: routes(true),
      findInstruction: (name) =>
        master.path
          .map((device) => this.models.get(device)?.instructions ?? {})
          .find((instructions) => Object.hasOwn(instructions, name))?.[name],
    };
  }

  /** @internal The routes of a cache's write-backs: the rest of the path of the first master that has the cache. */
  routesBelow(cache: string): RouteTable {
    const owner = this.board.masters.find(({ path }) => path.includes(cache));
    const path = owner?.path.slice(owner.path.indexOf(cache) + 1) ?? [];
    return this.createTable(
      { name: owner?.name ?? cache, kind: owner?.kind ?? "dma", path },
      false,
      (probe) => {
        this.models.get(cache)?.routeBelow?.(probe);
        this.follow(path, probe);
      },
    );
  }

  /** Forgets every route. `remapped` lists the tag addresses that now lead to other bytes. */
  reroute(remapped: readonly AddressRange[] = []): void {
    this.activity.endBatches();
    this.routings.forget();
    this.announce(remapped);
  }

  /** A number for the present routes, with the caches' shapes and way locks. Equal numbers mean that all are equal. */
  get routing(): number {
    return this.routings.current;
  }

  /** @internal The same as `reroute`, when one device's registers are the cause. */
  rerouteFor(device: string, remapped: readonly AddressRange[] = []): void {
    const settings = this.models.get(device)?.routeSettings?.();
    if (settings === undefined || remapped.length > 0) return this.reroute(remapped);
    this.activity.endBatches();
    this.routings.select(device, settings);
    this.announce(remapped);
  }

  private announce(remapped: readonly AddressRange[]): void {
    for (const observer of this.activity.observers) observer.rerouted?.(remapped);
  }

  private map(mapping: Mapping): void {
    const index = this.firstMappingAbove(mapping.range.base);
    const neighbours = this.mappings.slice(Math.max(index - 1, 0), index + 1);
    const other = neighbours.find(({ range }) => intersect(range, mapping.range));
    if (other) {
      const [first, second] = [other, mapping].map(({ owner, range }) => `${owner} at ${formatRange(range)}`);
      throw new ConfigurationError(`${second!} overlaps ${first!}`);
    }
    this.mappings.splice(index, 0, mapping);
  }

  private firstMappingAbove(address: number): number {
    let [low, high] = [0, this.mappings.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.mappings[middle]!.range.base <= address) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Only the mappings on either side of an address can bound its route. */
  private decode(probe: RouteBuilder): void {
    const above = this.firstMappingAbove(probe.address);
    const neighbours = this.mappings.slice(Math.max(above - 1, 0), above + 1);
    neighbours.find(({ range }) => probe.inside(range))?.end(probe);
  }

  private createTable(
    master: MasterDescription,
    fetch: boolean,
    walk: (probe: RouteBuilder) => void,
  ): RouteTable {
    return this.routings.createTable((address): Route => {
      if (address >= this.addressLimit) {
        return {
          target: "fault",
          start: this.addressLimit,
          end: Infinity,
          reason: "the address space ends before it",
        };
      }
      const probe = new RouteBuilder(address, this.addressLimit, master, fetch);
      walk(probe);
      return probe.build(this.activity, this.bypassesCaches);
    });
  }

  private follow(path: readonly string[], probe: RouteBuilder): void {
    const stages = path.flatMap((device) => {
      const model = this.models.get(device);
      return [() => model?.route?.(probe), () => model?.routeBelow?.(probe)];
    });
    for (const stage of [...stages, () => this.decode(probe)]) if (!probe.ended) stage();
    if (this.standIn && !probe.ended && this.board.peripheralSpace?.some((range) => probe.inside(range))) {
      probe.reachPeripheral(this.standIn, 0);
    }
  }
}
