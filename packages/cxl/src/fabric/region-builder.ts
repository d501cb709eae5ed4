import type { RegionRequest } from "../add-region.js";
import { refuse } from "../finding.js";
import type { MemoryMode, Named, Region } from "../topology.js";

/** A region set up one attribute at a time, in the order that sysfs demands. Each step throws `CxlError` if refused. */
export class RegionBuilder {
  private readonly subject: Named;
  private readonly memdevs = new Map<number, string>();
  private ways: number | undefined;
  private granularity: number | undefined;
  private uuid: string | undefined;
  private size: bigint | undefined;

  /** @internal */
  constructor(
    private readonly rootDecoder: string,
    private readonly mode: MemoryMode,
    private readonly create: (request: RegionRequest) => Region,
  ) {
    this.subject = { name: `the new region of ${rootDecoder}` };
  }

  /** Writes `interleave_ways`, before the size. */
  setWays(ways: number): this {
    this.expectUnsized("interleave_ways", this.ways, ways);
    this.ways = ways;
    return this;
  }

  /** Writes `interleave_granularity`, before the size. */
  setGranularity(granularity: number): this {
    this.expectUnsized("interleave_granularity", this.granularity, granularity);
    this.granularity = granularity;
    return this;
  }

  /** Writes `uuid`, which a `pmem` region needs before the size. */
  setUuid(uuid: string | undefined): this {
    this.uuid = uuid;
    return this;
  }

  /** Writes `size`, in bytes over all the devices. */
  setSize(size: bigint): this {
    this.expectSet("interleave_ways", this.ways, "size");
    this.expectSet("interleave_granularity", this.granularity, "size");
    if (this.mode === "pmem") this.expectSet("uuid", this.uuid, "size");
    this.size = size;
    return this;
  }

  /** Writes `targetN`, after the size: the device gives its next free decoder. */
  setTarget(position: number, memdev: string): this {
    this.expectSet("size", this.size, "a target");
    const what = `the position of ${memdev}`;
    if (!Number.isInteger(position) || position < 0 || position >= this.ways!)
      refuse(this.subject, "position", { what, found: position, needed: `0 to ${this.ways! - 1}` });
    const holder = this.memdevs.get(position) ?? memdev;
    if (holder !== memdev)
      refuse(this.subject, "duplicate", {
        what,
        found: position,
        needed: `one that ${holder} does not hold`,
      });
    this.memdevs.set(position, memdev);
    return this;
  }

  /** Checks the whole region, then programs and commits its decoders. */
  commit(): Region {
    const size = this.expectSet("size", this.size, "the commit");
    if (this.memdevs.size !== this.ways)
      refuse(this.subject, "incomplete", {
        what: "the number of targets",
        found: this.memdevs.size,
        needed: this.ways!,
      });
    const memdevs = [...this.memdevs].sort(([a], [b]) => a - b).map(([, memdev]) => memdev);
    const { rootDecoder, mode, granularity, uuid } = this;
    return this.create({ rootDecoder, mode, granularity, uuid, size, memdevs });
  }

  private expectSet<Value>(what: string, value: Value | undefined, step: string): Value {
    return (
      value ?? refuse(this.subject, "set-before-size", { what, found: "unset", needed: `set before ${step}` })
    );
  }

  private expectUnsized(what: string, current: number | undefined, wanted: number): void {
    if (this.size !== undefined)
      refuse(this.subject, "set-after-size", {
        what,
        found: wanted,
        needed: `left at ${current!}`,
        why: "the size is set",
      });
  }
}

/**
 * A region that is set up one attribute at a time.
 *
 * @deprecated Use `RegionBuilder`.
 */
export type RegionDraft = RegionBuilder;
