import { describe, expect, it } from "vitest";
import { checkTopology } from "../check/check-topology.js";
import { Fabric } from "../fabric/fabric.js";
import { listingOf, SHAPES } from "../testing/fixtures.js";
import { endpointsOf } from "../topology.js";
import { Translator } from "../translate.js";

const kindsOf = (topology) => checkTopology(topology).map(({ severity, kind }) => `${severity} ${kind}`);
const listsOf = (port, kind) => Object.keys(port).filter((key) => key.startsWith(`${kind}:`));
const below = (port, kind) => listsOf(port, kind).flatMap((key) => port[key]);

/** As `cxl list -v -m MEMDEV`: only the ports, dports and targets on the way to one device, and every count. */
function keepOnly(port, memdev) {
  for (const key of listsOf(port, "endpoints")) port[key] = port[key].filter(({ host }) => host === memdev);
  for (const key of listsOf(port, "ports")) port[key] = port[key].filter((child) => keepOnly(child, memdev));
  const [child] = [...below(port, "ports"), ...below(port, "endpoints")];
  const dport = child?.parent_dport ?? child?.host;
  port.dports = port.dports.filter((entry) => entry.dport === dport);
  for (const decoder of below(port, "decoders"))
    decoder.targets = decoder.targets.filter(({ target }) => target === dport);
  return child !== undefined;
}

/** As `cxl list -BPDMRT`: each endpoint's memdev and decoders are in the port above it. */
function dropEndpoints(port) {
  for (const endpoint of below(port, "endpoints")) {
    (port[`decoders:${port.port}`] ??= []).push(...below(endpoint, "decoders"));
    (port[`memdevs:${port.port}`] ??= []).push(endpoint.memdev);
  }
  delete port[`endpoints:${port.port}`];
  below(port, "ports").forEach(dropEndpoints);
}

describe.each(SHAPES.filter(({ devices }) => devices > 1))(
  "$devices devices on $bridges bridges",
  (shape) => {
    it("listed for one memdev break no rule, and that device's addresses stay right", () => {
      const { json, read } = listingOf(shape);
      const memdev = `mem${shape.devices - 1}`;
      const whole = new Translator(read()).toHost(memdev, 0x1234n);
      keepOnly(json[0], memdev);
      expect(kindsOf(read())).toEqual(["warning partial-listing"]);
      expect(new Translator(read()).toDevice(whole.hpa)).toEqual(whole);
    });

    it("listed without endpoints break no rule", () => {
      const { json, read } = listingOf(shape);
      dropEndpoints(json[0]);
      expect(kindsOf(read())).toEqual(["warning partial-listing"]);
    });
  },
);

it("takes a listing without decoders, or without those of another region", () => {
  const bare = listingOf();
  for (const object of Object.values(bare.objects))
    for (const key of listsOf(object, "decoders")) delete object[key];
  bare.json.push(bare.objects.region0);
  expect(kindsOf(bare.read())).toEqual(["warning partial-listing"]);

  const second = listingOf();
  second.objects["decoder1.0"].decoder = "decoder1.1";
  second.objects.port1.decoders_committed = 2;
  expect(checkTopology(second.read())).toMatchObject([
    { kind: "partial-listing", found: "without decoder1.0" },
  ]);
});

it("still finds a fault in what a partial listing shows, and does not boot one", () => {
  const { json, objects, read } = listingOf();
  keepOnly(json[0], "mem1");
  expect(() => new Fabric(read())).toThrow("must be whole");
  objects["decoder2.0"].interleave_granularity = 256;
  expect(kindsOf(read())).toEqual(["warning partial-listing", "error granularity"]);
});

it("reads a serial number that is printed signed", () => {
  const { objects, read } = listingOf();
  objects.endpoint3.memdev.serial = -2;
  expect(endpointsOf(read())[0].node.memdev.serial).toBe(2n ** 64n - 2n);
  objects.endpoint3.memdev.serial = "-9223372036854775809";
  expect(read).toThrow("64-bit integer");
});
