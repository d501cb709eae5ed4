import { InputError } from "@cache-device/core";
import { groupBy, decodeText, formatSize, MiB } from "@cache-device/core/model";
import { DECODER_UNIT, FINEST_GRANULARITY } from "../interleave.js";
import {
  endOf,
  numberOf,
  type Decoder,
  type Dport,
  type Endpoint,
  type EndpointDecoder,
  type Memdev,
  type MemoryMode,
  type Named,
  type Port,
  type Region,
  type RoutingDecoder,
  type CxlTopology,
} from "../topology.js";
import { parseJson, quote, type JsonValue } from "./json-value.js";
import { findOmission } from "./omissions.js";

const MAX_LISTING_SIZE = 16 * MiB;
const MAX_OBJECTS = 10_000;
const MAX_ENTRIES = 256;
/** Stands in a target list for an entry that a filter left out, so that the others keep their positions. */
const UNLISTED_TARGET = -1;
const ADVICE = "Save the output of `cxl list -v`.";

/** The objects under `kind:parent`, whatever the parent is called. */
function childrenOf(parent: JsonValue, kind: string): JsonValue[] {
  return [...parent.fields].flatMap(([key, value]) => (key.startsWith(`${kind}:`) ? value.list() : []));
}

/** The number of the port that a decoder belongs to. */
const portOf = (decoder: JsonValue): number => numberOf(decoder.require("decoder").name().split(".")[0]!);

function entriesOf(parent: JsonValue, key: string): JsonValue[] {
  const entries = parent.get(key)?.list() ?? [];
  return entries.length <= MAX_ENTRIES
    ? entries
    : parent.fail(`the limit of ${MAX_ENTRIES} ${key} is exceeded`);
}

/** `cxl list -u` rounds sizes to hundredths, which in MiB and GiB still pins a multiple of 256 MiB down. */
function sizeOf(value: JsonValue | undefined): bigint {
  const [, whole, hundredths, unit] = /^(\d{1,9})\.(\d\d) ([A-Z])iB/.exec(value?.text ?? "") ?? [];
  if (!value || !unit) return value?.uint64() ?? 0n;
  const scaled = BigInt(whole! + hundredths!) << (unit === "G" ? 30n : 20n);
  if ("MG".includes(unit) && scaled % (100n * DECODER_UNIT) === 0n) return scaled / 100n;
  return value.fail(`${quote(value.key)} is rounded to ${quote(value.text)}. List again without -u.`);
}

function modeOf(value: JsonValue | undefined): MemoryMode | undefined {
  return value?.text === "ram" || value?.text === "pmem" ? value.text : undefined;
}

function dportOf(entry: JsonValue, key: "dport" | "target"): Dport {
  return {
    name: entry.require(key).name(),
    id: entry.require("id").integer(),
    alias: entry.get("alias")?.name(),
  };
}

function memdevOf(endpoint: JsonValue): Memdev {
  const memdev = endpoint.get("memdev");
  if (!memdev) return { name: endpoint.require("host").name(), ramSize: 0n, pmemSize: 0n };
  return {
    name: memdev.require("memdev").name(),
    ramSize: sizeOf(memdev.get("ram_size")),
    pmemSize: sizeOf(memdev.get("pmem_size")),
    serial: memdev.get("serial")?.bits64(),
    host: memdev.get("host")?.name(),
    firmwareVersion: memdev.get("firmware_version")?.text,
  };
}

/** Reads one listing. Decoders and regions may stand in their parents, or apart under the top-level wrappers. */
class ListingReader {
  private readonly names = new Set<string>();
  private readonly regions: Region[] = [];
  private looseDecoders = new Map<number, JsonValue[]>();
  private omission: string | undefined;

  read(document: JsonValue): CxlTopology {
    const objects = (document.type === "array" ? document.list() : [document]).flatMap((item) => {
      const [only, ...others] = item.fields.values();
      return only?.type === "array" && others.length === 0 ? only.list() : [item];
    });
    const buses = objects.filter((object) => object.get("bus"));
    if (buses.length === 0) document.fail(`the listing has no bus, and so no topology. ${ADVICE}`);
    this.omission = findOmission(document);
    this.looseDecoders = groupBy(
      objects.filter((object) => object.get("decoder")),
      portOf,
    );
    const roots = buses.map((bus) => this.port(bus, "root", 0));
    for (const object of objects) if (object.get("region") && !object.get("decoder")) this.region(object);
    return { roots, regions: this.regions, ...(this.omission !== undefined && { omission: this.omission }) };
  }

  private claim(name: string, object: JsonValue): Named {
    if (this.names.has(name)) object.fail(`${name} is listed twice`);
    if (this.names.add(name).size > MAX_OBJECTS)
      object.fail(`the limit of ${MAX_OBJECTS} objects is exceeded`);
    return { name, place: object.place };
  }

  private identify(object: JsonValue, key: string): Named {
    return this.claim(object.require(key).name(), object);
  }

  private decodersOf(object: JsonValue, { name }: Named): JsonValue[] {
    const indexOf = (decoder: JsonValue): number => numberOf(decoder.require("decoder").name());
    // Without -E, an endpoint's decoders are listed among those of the port above it.
    const isOwn = (decoder: JsonValue): boolean =>
      this.omission === undefined || portOf(decoder) === numberOf(name);
    const decoders = [
      ...childrenOf(object, "decoders").filter(isOwn),
      ...(this.looseDecoders.get(numberOf(name)) ?? []),
    ];
    if (decoders.length > MAX_ENTRIES) object.fail(`the limit of ${MAX_ENTRIES} decoders is exceeded`);
    return decoders.sort((a, b) => indexOf(a) - indexOf(b));
  }

  private port(object: JsonValue, kind: Port["kind"], parentDport: number): Port {
    const identity = this.identify(object, kind === "root" ? "bus" : "port");
    const listed = this.decodersOf(object, identity);
    // Without `dports`, the decoders' targets still name the downstream ports that matter.
    const dports = object.get("dports")
      ? entriesOf(object, "dports").map((entry) => dportOf(entry, "dport"))
      : [
          ...groupBy(
            listed.flatMap((each) => entriesOf(each, "targets")).map((entry) => dportOf(entry, "target")),
            ({ id }) => id,
          ).values(),
        ].map(([first]) => first!);
    const decoders = listed.map((decoder) => this.routingDecoder(decoder, kind));
    const link = (child: JsonValue): number => this.dportTo(child, identity, dports);
    return {
      ...identity,
      kind,
      parentDport,
      host: object.get(kind === "root" ? "provider" : "host")?.name(),
      dports,
      decoders,
      passThrough:
        kind !== "root" &&
        decoders.length === 0 &&
        (object.get("nr_dports")?.integer() ?? dports.length) === 1,
      children: [
        ...childrenOf(object, "ports").map((child) =>
          this.port(child, kind === "root" ? "host-bridge" : "switch", link(child)),
        ),
        ...childrenOf(object, "endpoints").map((child) => this.endpoint(child, link(child))),
      ],
    };
  }

  /** A host bridge has no `parent_dport`: its `host` is the root's downstream port. */
  private dportTo(child: JsonValue, parent: Named, dports: readonly Dport[]): number {
    const stated = child.get("parent_dport")?.name();
    const find = (wanted: string | undefined): Dport | undefined =>
      wanted === undefined
        ? undefined
        : dports.find(({ name, alias }) => name === wanted || alias === wanted);
    const dport =
      find(stated) ??
      find(child.get("host")?.name()) ??
      (!stated && dports.length === 1 ? dports[0] : undefined);
    if (dport) return dport.id;
    const name = (child.get("port") ?? child.require("endpoint")).name();
    return child.fail(
      stated && dports.length > 0
        ? `${name} has the parent_dport ${quote(stated)}, which is no dport of ${parent.name}`
        : `nothing says which dport of ${parent.name} leads to ${name}. ${ADVICE}`,
    );
  }

  private decoder(object: JsonValue): Decoder {
    const identity = this.identify(object, "decoder");
    const size = sizeOf(object.get("size"));
    const ways = object.get("interleave_ways")?.integer() ?? 1;
    const granularity =
      size > 0n && ways > 1 ? object.require("interleave_granularity").integer() : FINEST_GRANULARITY;
    return {
      ...identity,
      index: numberOf(identity.name),
      base: (size > 0n ? object.require("resource") : object.get("resource"))?.uint64() ?? 0n,
      size,
      ways,
      granularity,
      committed: object.get("state")?.text !== "disabled" && object.get("size") !== undefined,
      locked: object.get("locked")?.text === "true",
      region: object.get("region")?.name(),
    };
  }

  private targetsOf(object: JsonValue, { ways }: Decoder): { position: number; id: number }[] {
    const listed = entriesOf(object, "targets").map((entry) => ({
      position: entry.require("position").integer(),
      id: entry.require("id").integer(),
    }));
    if (this.omission === undefined || listed.length >= ways || ways > MAX_ENTRIES) return listed;
    return Array.from(
      { length: ways },
      (_, position) =>
        listed.find((target) => target.position === position) ?? { position, id: UNLISTED_TARGET },
    );
  }

  private routingDecoder(object: JsonValue, kind: Port["kind"]): RoutingDecoder {
    const decoder = this.decoder(object);
    if (decoder.size > 0n && decoder.committed && !object.get("targets"))
      object.fail(`${decoder.name} lists no targets. ${ADVICE}`);
    const targets = this.targetsOf(object, decoder)
      .sort((a, b) => a.position - b.position)
      // A position that is repeated or out of range leaves a way with no target, which the check reports.
      .filter(
        ({ position }, index, all) =>
          position >= 0 && position < all.length && position !== all[index - 1]?.position,
      )
      .map(({ id }) => id);
    if (kind !== "root") return { ...decoder, targets };

    for (const region of childrenOf(object, "regions")) this.region(region, decoder.name);
    const capable = { ram: object.get("volatile_capable"), pmem: object.get("pmem_capable") };
    const modes = (["ram", "pmem"] as const).filter((mode) => capable[mode]?.text === "true");
    return { ...decoder, targets, modes: (capable.ram ?? capable.pmem) ? modes : undefined };
  }

  private endpoint(object: JsonValue, parentDport: number): Endpoint {
    const identity = this.identify(object, "endpoint");
    const memdev = memdevOf(object);
    this.claim(memdev.name, object);
    let nextFree = 0n;
    const decoders = this.decodersOf(object, identity).map((entry): EndpointDecoder => {
      const decoder = this.decoder(entry);
      // Decoders that emulate range registers list no device addresses; they follow from the decoder's own values.
      const implied =
        !entry.get("dpa_size") &&
        !entry.get("dpa_resource") &&
        decoder.region === undefined &&
        decoder.ways > 0;
      const size = implied ? decoder.size / BigInt(decoder.ways) : sizeOf(entry.get("dpa_size"));
      const dpa = { base: size > 0n ? (entry.get("dpa_resource")?.uint64() ?? nextFree) : nextFree, size };
      nextFree = endOf(dpa);
      return {
        ...decoder,
        dpa,
        mode: entry.get("mode")?.text === "mixed" ? "mixed" : modeOf(entry.get("mode")),
      };
    });
    return { ...identity, kind: "endpoint", parentDport, memdev, decoders };
  }

  private region(object: JsonValue, rootDecoder?: string): void {
    if (this.regions.length === MAX_ENTRIES) object.fail(`the limit of ${MAX_ENTRIES} regions is exceeded`);
    // The DRAM of an extended linear cache fronts the region, and no decoder maps it.
    const cache = sizeOf(object.get("extended_linear_cache_size"));
    const size = sizeOf(object.get("size")) - cache;
    this.regions.push({
      ...this.identify(object, "region"),
      rootDecoder,
      base: size > 0n ? object.require("resource").uint64() + cache : 0n,
      size,
      ways: (size > 0n ? object.require("interleave_ways") : object.get("interleave_ways"))?.integer() ?? 0,
      granularity: object.get("interleave_granularity")?.integer() ?? FINEST_GRANULARITY,
      mode: modeOf(object.get("type")),
      committed: object.get("decode_state")?.text !== "reset",
      mappings: entriesOf(object, "mappings").map((entry) => ({
        position: entry.require("position").integer(),
        memdev: entry.require("memdev").name(),
        decoder: entry.require("decoder").name(),
      })),
    });
  }
}

/** Reads the JSON of `cxl list -v`, with every number exact. Throws `InputError` with the line of a mistake. */
export function readListing(content: Uint8Array | string, file = "listing"): CxlTopology {
  if (content.length > MAX_LISTING_SIZE)
    throw new InputError(`the size limit of ${formatSize(MAX_LISTING_SIZE)} for a listing is exceeded`, {
      file,
    });
  const text = typeof content === "string" ? content.replace(/^\uFEFF/, "") : decodeText(content);
  if (!text?.trim())
    throw new InputError(`this file is ${text === undefined ? "binary" : "empty"}. ${ADVICE}`, { file });
  return new ListingReader().read(parseJson(text, file));
}
