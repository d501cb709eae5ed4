import type { MasterDescription } from "../contract/description.js";
import type { AddressRange } from "../support/ranges.js";
import type { Activity } from "./activity.js";
import { MemoryLevel } from "./memory-level.js";
import type { Memory } from "./memory.js";
import type { Probe } from "./probe.js";
import {
  Hop,
  type CacheEngine,
  type CachePolicy,
  type FaultRoute,
  type Level,
  type LookupMonitor,
  type Peripheral,
  type PeripheralRoute,
  type RegisterTarget,
  type Route,
} from "./route.js";

const IGNORING: Peripheral = { read: () => 0, write: () => undefined };

type Ending =
  | { readonly target: "memory"; readonly memory: Memory; readonly positionOffset: number }
  | Omit<PeripheralRoute, "start" | "end">
  | Omit<FaultRoute, "start" | "end">;

/** Where a master that reaches only some memories can have its buffers. */
export function reachAdviceFor({ name, reaches }: MasterDescription): string | undefined {
  return reaches && `Put the buffer in a memory that ${name} can reach: ${reaches.join(", ")}.`;
}

/** Collects a probe's answers into a route. */
export class RouteBuilder implements Probe {
  private offset = 0;
  private start = 0;
  private readonly stops: Omit<Hop, "next" | "read" | "write">[] = [];
  private speculative: boolean;
  private writeFault: string | undefined;
  private divertedWrites: RegisterTarget | undefined;
  private ending: Ending | undefined;

  constructor(
    private readonly origin: number,
    private end: number,
    readonly master: MasterDescription,
    readonly fetch: boolean,
  ) {
    this.speculative = master.speculates === true;
  }

  get address(): number {
    return this.origin + this.offset;
  }

  get issued(): Pick<Probe, "inside"> {
    return { inside: ({ base, size }) => this.inside({ base: base + this.offset, size }) };
  }

  get ended(): boolean {
    return this.ending !== undefined;
  }

  inside({ base, size }: AddressRange): boolean {
    const first = base - this.offset;
    for (const edge of [first, first + size]) {
      if (edge <= this.origin) this.start = Math.max(this.start, edge);
      else this.end = Math.min(this.end, edge);
    }
    return this.origin >= first && this.origin < first + size;
  }

  translate(offset: number): void {
    this.offset += offset;
  }

  cache(cache: CacheEngine, policy: CachePolicy, monitor?: LookupMonitor): void {
    this.stops.push({ cache, tagOffset: this.offset, policy, monitor });
  }

  speculate(): void {
    this.speculative = true;
  }

  forbidWrites(reason: string): void {
    this.writeFault ??= reason;
  }

  ignoreWrites(): void {
    this.divertWrites(IGNORING, 0);
  }

  divertWrites(peripheral: Peripheral, base: number): void {
    this.divertedWrites ??= { peripheral, registerOffset: this.offset - base };
  }

  reach(memory: Memory, position: number): void {
    const { name, kind } = memory.description;
    const size = memory.description.capacity ?? memory.description.size;
    const reachable = this.master.reaches?.includes(name) ?? (this.master.kind !== "flash" || kind !== "rom");
    if (!this.inside({ base: this.address - position, size }))
      this.fault(`the address is past the end of ${name}`);
    else if (!reachable) this.fault(`it has no path to ${name}`, reachAdviceFor(this.master));
    else this.ending ??= { target: "memory", memory, positionOffset: position - this.origin };
    if (kind === "rom" && !this.divertedWrites) this.forbidWrites(`${name} is read-only`);
  }

  reachPeripheral(peripheral: Peripheral, base: number, device?: string): void {
    this.ending ??= { target: "peripheral", peripheral, device, registerOffset: this.offset - base };
  }

  fault(reason: string, fix?: string): void {
    this.ending ??= { target: "fault", reason, fix };
  }

  /** With `bypassCaches`, the route lists its caches but its bytes go straight to memory. */
  build(activity: Activity, bypassCaches: boolean): Route {
    const { start, end, writeFault, divertedWrites } = this;
    const ending = this.ending ?? { target: "fault", reason: "no memory or register is there" };
    // A spread would give routes many hidden classes, which slows every access.
    if (ending.target === "fault") return { target: "fault", start, end, reason: ending.reason };
    if (ending.target === "peripheral") {
      const { peripheral, registerOffset, device } = ending;
      return { target: "peripheral", start, end, peripheral, registerOffset, device };
    }

    const { memory, positionOffset } = ending;
    const hops: Hop[] = [];
    const last = new MemoryLevel(memory, positionOffset, activity);
    let first: Level = last;
    for (const { cache, tagOffset, policy, monitor } of this.stops.toReversed()) {
      const hop: Hop = new Hop(cache, tagOffset, policy, monitor, first);
      hops.unshift(hop);
      first = hop;
    }
    if (bypassCaches) first = last;
    const physicalOffset = memory.physicalBase + positionOffset;
    const speculative = this.speculative && hops.length > 0;
    return {
      target: "memory",
      start,
      end,
      hops,
      first,
      memory,
      physicalOffset,
      speculative,
      writeFault,
      divertedWrites,
    };
  }
}
