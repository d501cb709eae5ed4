import { ConfigurationError, type RegisterPort } from "@cache-device/core";
import type { ModelWarning } from "@cache-device/core/model";
import { addRegion, type RegionRequest } from "../add-region.js";
import { checkTopology, errorsOf, partialListing } from "../check/check-topology.js";
import { CxlError, refuse, refuseErrors, type CxlFinding } from "../finding.js";
import { interleaveSetsOf, resolvedRegion } from "../interleave-sets.js";
import {
  endpointsOf,
  freeRegionName,
  mapNodes,
  named,
  nodesOf,
  rootDecoderOf,
  sameSpan,
  type Decoder,
  type EndpointDecoder,
  type MemoryMode,
  type Region,
  type RoutingDecoder,
  type CxlTopology,
} from "../topology.js";
import { Translator } from "../translate.js";
import { Components } from "./components.js";
import { DaxRegion } from "./dax-region.js";
import { MemoryDevice } from "./memory-device.js";
import { RegionBuilder } from "./region-builder.js";

/** How a fabric's kernel is built. */
export interface FabricOptions {
  /** Lets any opcode through to a mailbox, as `CXL_MEM_RAW_COMMANDS` does. */
  readonly rawCommands?: boolean;
  /** Hears of writes to registers and bits that are not modelled. */
  readonly onWarning?: (warning: ModelWarning) => void;
}

/** Memory that firmware mapped wrongly, and that Linux therefore does not use. */
export interface StrandedRegion {
  /** The region that firmware meant. */
  readonly region: Region;
  /** Why it failed validation. */
  readonly errors: readonly CxlFinding[];
}

/** A decoder with the name of its port. */
type Owned = readonly [port: string, decoder: RoutingDecoder | EndpointDecoder];

/** The committed decoders below the root, each port's after those of its children. */
function decodersOf(topology: CxlTopology): Owned[] {
  return nodesOf(topology)
    .filter(({ node }) => node.kind !== "root")
    .reverse()
    .flatMap(({ node }) => node.decoders.map((decoder): Owned => [node.name, decoder]))
    .filter(([, { committed }]) => committed);
}

/** A running CXL machine: decoders in registers, devices that hold bytes, and the regions that Linux makes of them. */
export class Fabric {
  private readonly components: Components;
  private readonly devices: ReadonlyMap<string, MemoryDevice>;
  private active: Region[] = [];
  private failed: StrandedRegion[] = [];
  /** A cache of the decoded registers, which every register write clears. */
  private translator: Translator | undefined;

  /**
   * Boots: firmware programs and locks the topology's committed decoders, then Linux probes them. Throws
   * `CxlError` for a decoder that no hardware would commit.
   */
  constructor(
    private readonly firmware: CxlTopology,
    { rawCommands = false, onWarning }: FabricOptions = {},
  ) {
    refuseErrors(partialListing(firmware, "error"));
    this.devices = new Map(
      endpointsOf(firmware).map(({ node: { memdev } }) => [
        memdev.name,
        new MemoryDevice(memdev, rawCommands),
      ]),
    );
    this.components = new Components(firmware, {
      warn: (warning) => onWarning?.(warning),
      changed: () => (this.translator = undefined),
    });
    for (const [port, decoder] of decodersOf(firmware))
      this.components.driver(port)?.commit({ ...decoder, locked: true });
    this.probe();
  }

  /** The regions that can be used. */
  get regions(): readonly Region[] {
    return this.active;
  }

  /** The regions that failed validation at the last probe. */
  get stranded(): readonly StrandedRegion[] {
    return this.failed;
  }

  /** The machine as its registers have it now, with the regions that can be used. */
  topology(): CxlTopology {
    const claimed = <Kind extends Decoder>(decoders: readonly Kind[]): Kind[] =>
      decoders.map((decoder) => ({
        ...decoder,
        region: this.active.find((region) => sameSpan(region, decoder))?.name,
      }));
    return mapNodes(
      { ...this.components.read(), regions: this.active },
      {
        port: ({ kind, decoders }) => (kind === "root" ? {} : { decoders: claimed(decoders) }),
        endpoint: ({ decoders }) => ({ decoders: claimed(decoders) }),
      },
    );
  }

  /** The component registers of a host bridge, switch or endpoint, by offset into its 64 KiB block. */
  registers(port: string): RegisterPort {
    return this.components.registers(port);
  }

  /** A memory device, by a name such as `mem0`. */
  memdev(name: string): MemoryDevice {
    return named("memdev", name, this.devices);
  }

  /** Assembles regions from whatever the registers hold, validates them, and strands those that fail. */
  probe(): void {
    const found = this.components.read();
    const known = [...this.active, ...this.firmware.regions];
    const taken = new Set(known.map(({ name }) => name));
    const regions = interleaveSetsOf(found).map(({ region }): Region => {
      const { name = freeRegionName(taken), uuid } = known.find(({ base }) => base === region.base) ?? {};
      taken.add(name);
      return { ...region, name, uuid };
    });
    const topology = { ...found, regions };
    const findings = checkTopology(topology);
    const verdicts = interleaveSetsOf(topology).map((set) => ({
      region: resolvedRegion(set),
      errors: errorsOf(set, findings),
    }));
    this.active = verdicts.filter(({ errors }) => errors.length === 0).map(({ region }) => region);
    this.failed = verdicts.filter(({ errors }) => errors.length > 0);
  }

  /** Starts a region to be set up step by step, as `create_ram_region` and `create_pmem_region` do. */
  buildRegion(rootDecoder: string, mode: MemoryMode = "ram"): RegionBuilder {
    return new RegionBuilder(rootDecoderOf(this.firmware, rootDecoder).name, mode, (request) =>
      this.program(request),
    );
  }

  /** @deprecated Use `buildRegion`. */
  draftRegion(rootDecoder: string, mode?: MemoryMode): RegionBuilder {
    return this.buildRegion(rootDecoder, mode);
  }

  /** Makes a region at run time, as `cxl create-region` does. Throws `CxlError`, and changes nothing, if refused. */
  createRegion({ rootDecoder, memdevs, size, granularity, mode, uuid }: RegionRequest): Region {
    const builder = this.buildRegion(rootDecoder, mode)
      .setWays(memdevs.length)
      .setGranularity(granularity ?? rootDecoderOf(this.firmware, rootDecoder).granularity)
      .setUuid(uuid)
      .setSize(size);
    memdevs.forEach((memdev, position) => builder.setTarget(position, memdev));
    return builder.commit();
  }

  /** Resets a region's decoders. Throws `CxlError`, and changes nothing, if one is locked or not its endpoint's last. */
  destroyRegion(name: string): void {
    const region = this.usable(name);
    const all = decodersOf(this.topology());
    const own = all.filter(([, decoder]) => decoder.region === name);
    for (const [port, decoder] of own) {
      if (decoder.locked)
        refuse(decoder, "locked", {
          what: "state",
          found: "locked",
          needed: "unlocked",
          why: `only then can ${name} go`,
        });
      const [, last] = all.findLast(([owner]) => owner === port)!;
      if (last === decoder || !("dpa" in decoder)) continue;
      const why = `the device addresses of ${last.name} build on it, so destroy ${last.region ?? "its region"} first`;

      refuse(decoder, "dpa-order", {
        what: "decoder number",
        found: decoder.index,
        needed: last.index,
        why,
      });
    }
    for (const [port, decoder] of own.reverse()) this.components.driver(port)?.reset(decoder);
    this.active = this.active.filter((other) => other !== region);
  }

  /** A region to read and write through. Throws `CxlError`, with the reasons, for a stranded one. */
  dax(name: string): DaxRegion {
    const region = this.usable(name);
    return new DaxRegion(region, (hpa) => {
      if (!this.active.some((other) => other.name === name && sameSpan(other, region)))
        throw new ConfigurationError(`${name} no longer exists`);
      const { memdev, dpa } = (this.translator ??= new Translator(this.topology())).toDevice(hpa);
      return { device: this.devices.get(memdev)!, dpa };
    });
  }

  private usable(name: string): Region {
    const stranded = this.failed.find(({ region }) => region.name === name);
    if (stranded) throw new CxlError(stranded.errors);
    return named(
      "region",
      name,
      this.active.map((region) => [region.name, region] as const),
    );
  }

  private program(request: RegionRequest): Region {
    // A stranded region keeps its name, its addresses and its decoders.
    const regions = [...this.active, ...this.failed.map(({ region }) => region)];
    const planned = addRegion({ ...this.topology(), regions }, request);
    const region = planned.regions.at(-1)!;
    const done: Owned[] = [];
    try {
      for (const [port, decoder] of decodersOf(planned).filter(([, each]) => each.region === region.name)) {
        this.components.driver(port)?.commit(decoder);
        done.unshift([port, decoder]);
      }
    } catch (error) {
      for (const [port, decoder] of done) this.components.driver(port)?.reset(decoder);
      throw error;
    }
    this.active = [...this.active, region];
    return region;
  }
}
