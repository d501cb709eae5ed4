import type { RegisterPort } from "@cache-device/core";
import type { ModelWarning } from "@cache-device/core/model";
import { HdmDriver } from "../hdm/driver.js";
import { HdmModel } from "../hdm/model.js";
import { DECODER_COUNTS } from "../hdm/registers.js";
import { MAX_PORT_WAYS } from "../interleave.js";
import {
  endOf,
  mapNodes,
  named,
  nodesOf,
  type Endpoint,
  type EndpointDecoder,
  type HdmCapability,
  type Port,
  type CxlTopology,
} from "../topology.js";

const LEAST_DECODERS = 4;

/** A listing shows no capabilities, so a component has all of them, and room for the decoders that it lists. */
function assumedCapability({ kind, decoders }: Port | Endpoint): HdmCapability {
  const needed = Math.max(LEAST_DECODERS, ...decoders.map(({ index }) => index + 1));
  return {
    decoders: DECODER_COUNTS.find((count) => count >= needed) ?? needed,
    targets: kind === "endpoint" ? 0 : MAX_PORT_WAYS,
    addressBits11To8: true,
    addressBits14To12: true,
    threeWays: true,
    sixteenWays: true,
  };
}

/** No register holds the mode: it follows from the partition that the device addresses lie in. */
function modeOf({ dpa }: EndpointDecoder, { memdev }: Endpoint): EndpointDecoder["mode"] {
  if (endOf(dpa) <= memdev.ramSize) return "ram";
  return dpa.base >= memdev.ramSize ? "pmem" : "mixed";
}

/** The HDM registers of every port and endpoint that has them, each with its driver. */
export class Components {
  private readonly parts = new Map<string, { model: HdmModel; driver: HdmDriver }>();

  constructor(
    private readonly layout: CxlTopology,
    host: { warn(warning: ModelWarning): void; changed(): void },
  ) {
    for (const { node } of nodesOf(layout)) {
      if (node.kind === "root" || (node.kind !== "endpoint" && node.passThrough)) continue;
      const model = new HdmModel(
        { device: node, ...host },
        node.capability ?? assumedCapability(node),
        node.kind === "endpoint",
      );
      const driver = new HdmDriver(node, model);
      driver.enable();
      this.parts.set(node.name, { model, driver });
    }
  }

  registers(name: string): RegisterPort {
    return named("port with HDM registers", name, this.parts).model;
  }

  driver(name: string): HdmDriver | undefined {
    return this.parts.get(name)?.driver;
  }

  /** The topology as the registers have it now. Registers know nothing of regions. */
  read(): CxlTopology {
    return mapNodes(
      { roots: this.layout.roots, regions: [] },
      {
        port: ({ name }) => {
          const driver = this.driver(name);
          return driver ? { capability: driver.capability, decoders: driver.routingDecoders() } : {};
        },
        endpoint: (endpoint) => {
          const driver = this.driver(endpoint.name)!;
          const decoders = driver
            .endpointDecoders()
            .map((decoder) => ({ ...decoder, mode: modeOf(decoder, endpoint) }));
          return { capability: driver.capability, decoders };
        },
      },
    );
  }
}
