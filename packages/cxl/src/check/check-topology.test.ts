import { describe, expect, it } from "vitest";
import { addRegion } from "../add-region.js";
import { planRegion, planTopology } from "../plan.js";
import { listingOf } from "../testing/fixtures.js";
import { mapNodes } from "../topology.js";
import { checkTopology } from "./check-topology.js";

const GiB = 2 ** 30;
const brief = ({ subject, kind, found, needed }) => `${subject} ${kind}: ${found} -> ${needed}`;

function findingsAfter(spoil, options = {}) {
  const { objects, read } = listingOf(options);
  spoil(objects);
  return checkTopology(read());
}

const set = (name, values) => (objects) => Object.assign(objects[name], values);
const swapPositions = (a, b) => ([a.position, b.position] = [b.position, a.position]);

// Two host bridges (port1, port2) with two devices each; decoder3.0 to decoder6.0 hold positions 0 to 3.
describe("one fault gives one finding, with the decoder and both values", () => {
  it.each([
    [set("decoder1.0", { interleave_granularity: 256 }), "decoder1.0 granularity: 256 -> 512"],
    [set("decoder4.0", { interleave_granularity: 1024 }), "decoder4.0 granularity: 1024 -> 256"],
    [set("decoder4.0", { interleave_ways: 2 }), "decoder4.0 unbalanced: 2 -> 4"],
    [set("decoder2.0", { interleave_ways: 1 }), "decoder2.0 unbalanced: 1 -> 2"],
    [set("decoder0.0", { interleave_granularity: 512 }), "region0 granularity: 256 -> 512"],
    [set("decoder5.0", { mode: "mixed" }), "decoder5.0 mode: mixed -> ram"],
    [
      set("decoder5.0", { dpa_size: 8 * GiB }),
      "decoder5.0 dpa-size: 8589934592 (8 GiB) -> 17179869184 (16 GiB)",
    ],
    [
      set("decoder5.0", { dpa_size: undefined, dpa_resource: undefined }),
      "decoder5.0 dpa-unallocated: 0 -> 17179869184 (16 GiB)",
    ],
    [
      set("decoder5.0", { dpa_resource: GiB }),
      "decoder5.0 dpa-capacity: 0x40000000-0x43fffffff -> within the ram capacity of mem2 (0x0-0x3ffffffff)",
    ],
    [
      set("decoder5.0", { size: 32 * GiB }),
      "decoder5.0 range: 0x300000000-0xaffffffff -> 0x300000000-0x12ffffffff",
    ],
    [set("decoder1.0", { state: "disabled" }), "decoder1.0 not-committed: disabled -> committed"],
    [set("decoder6.0", { state: "disabled" }), "decoder6.0 not-committed: disabled -> committed"],
    [set("decoder1.0", { decoder: "decoder1.1" }), "decoder1.1 decoder-gap: 1 -> 0"],
    [set("port1", { "decoders:port1": [] }), "port1 not-committed: missing -> committed"],
    [(o) => (o.region0.mappings[3].position = 4), "decoder6.0 position: 4 -> 0 to 3"],
    [
      (o) => (o.region0.mappings[3].position = 1),
      "decoder6.0 duplicate: 1 -> one that decoder4.0 does not hold",
    ],
    [
      (o) => (o.region0.mappings[3].memdev = "mem0"),
      "region0 position: decoder6.0, of mem3 -> a decoder of mem0",
    ],
  ])("case %#", (spoil, expected) => {
    const findings = findingsAfter(spoil);
    expect(findings.map(brief)).toEqual([expected]);
    const [{ message, subject, found, needed }] = findings;
    for (const part of [subject, found, needed]) expect(message).toContain(part);
  });
});

describe("the other rules", () => {
  const second = (values) => (o) =>
    o.endpoint3["decoders:endpoint3"].push({
      ...o["decoder3.0"],
      decoder: "decoder3.1",
      region: "region1",
      ...values,
    });

  it.each([
    [
      set("decoder3.0", { resource: 8 * GiB }),
      "decoder3.0 outside-parent: 0x200000000-0x11ffffffff -> within 0x300000000-0x12ffffffff",
    ],
    [
      set("decoder1.0", { size: 128 * GiB }),
      "decoder1.0 outside-parent: 0x300000000-0x22ffffffff -> within 0x300000000-0x12ffffffff",
    ],
    [set("decoder0.0", { size: 32 * GiB }), "region0 outside-parent"],
    [set("decoder0.0", { resource: 4096 }), "decoder0.0 alignment: 0x1000 -> a multiple of 256 MiB"],
    [set("decoder3.0", { dpa_size: 4096 }), "decoder3.0 alignment: 4096 (4 KiB)"],
    [set("decoder3.0", { size: 0 }), "decoder3.0 size: 0 -> above 0"],
    [set("decoder3.0", { interleave_ways: 5 }), "decoder3.0 ways: 5 -> 1, 2, 3, 4, 6, 8, 12 or 16"],
    [set("decoder3.0", { interleave_granularity: 300 }), "decoder3.0 granularity: 300 -> 256, 512"],
    [set("decoder3.0", { mode: "pmem" }), "decoder3.0 mode: pmem -> ram"],
    [set("region0", { interleave_ways: 6 }), "region0 ways: 6 -> 2, 4, 8 or 16"],
    [
      set("region0", { size: GiB / 2 }),
      "region0 size: 536870912 (512 MiB) -> a multiple of 1073741824 (1 GiB)",
    ],
    [(o) => o["decoder1.0"].targets.pop(), "decoder1.0 target-count: 1 -> 2"],
    [
      (o) => swapPositions(...o["decoder1.0"].targets),
      "decoder1.0 target-order: 0000:01:02.0 (id 1) -> 0000:01:01.0 (id 0)",
    ],
    [
      (o) => swapPositions(...o["decoder0.0"].targets),
      "decoder3.0 host-bridge: pci0000:01 (id 0) -> pci0000:02 (id 1)",
    ],
    [
      (o) => (o.region0.mappings[2] = { ...o.region0.mappings[0], position: 2 }),
      "decoder3.0 duplicate: 2 -> 1",
    ],
    [(o) => (o.port2["endpoints:port2"].pop(), o.region0.mappings.pop()), "region0 incomplete: 3 -> 4"],
    [
      (o) => (o.port2["endpoints:port2"].pop(), o.region0.mappings.pop()),
      "decoder2.0 target-order: 0000:02:02.0 (id 1)",
    ],
    [second({ resource: 0 }), "decoder3.1 hpa-order: 0x0 -> at least 0x1300000000"],
    [second({ resource: 128 * GiB }), "decoder3.1 dpa-order: 0x0 -> at least 0x400000000"],
    [second({}), "region1 overlap"],
  ])("case %#", (spoil, expected) => {
    expect(findingsAfter(spoil).map(brief).join("\n")).toContain(expected);
  });

  it("spaces the endpoints behind one downstream port", () => {
    const spoil = (o) => swapPositions(o.region0.mappings[2], o.region0.mappings[3]);
    expect(findingsAfter(spoil, { bridges: 1, switches: 2 }).map(brief)).toContain(
      "decoder6.0 position: 3 -> 0 plus a multiple of 2",
    );
  });

  it("refuses three devices below one host bridge and one below the other", () => {
    const topology = planTopology({ bridges: 2, devices: 8, granularity: 256 });
    const request = { rootDecoder: "decoder0.0", memdevs: ["mem0", "mem1", "mem2", "mem4"], size: 1n << 30n };
    expect(() => addRegion(topology, request)).toThrow(
      /decoder1.0: the number of endpoints of region0 below it is 3, but must be 2/,
    );
    expect(() => addRegion(topology, request)).toThrow(
      /decoder1.0: the number of ways is 3, but must be a power of two/,
    );
  });

  it("refuses a derived granularity above 16 KiB, even for one way", () => {
    const bare = planTopology({ bridges: 2, devices: 2, granularity: 16384 });
    const request = { rootDecoder: "decoder0.0", memdevs: ["mem0", "mem1"], size: 1n << 30n };
    expect(() => addRegion(bare, request)).toThrow(
      "decoder1.0: the derived interleave_granularity is 32768, but must be at most 16384",
    );
  });

  it.each([
    [{ threeWays: false }, { bridges: 3, devices: 3 }, "decoder4.0 capability: 3 -> 1, 2, 4, 8 or 16"],
    [{ sixteenWays: false }, { bridges: 4, devices: 16 }, "decoder5.0 capability: 16"],
    [
      { addressBits11To8: false },
      { bridges: 2, devices: 4 },
      "decoder1.0 address-bits: bits 9:9 -> within bits 14:12",
    ],
    [
      { addressBits14To12: false },
      { bridges: 2, devices: 4, granularity: 2048 },
      "decoder3.0 address-bits: bits 12:11 -> within bits 11:8",
    ],
    [{ targets: 2 }, { bridges: 1, devices: 4 }, "decoder1.0 target-count: 4 -> at most 2"],
  ])("holds decoders to the capability %o", (lacking, shape, expected) => {
    const capability = {
      decoders: 1,
      targets: 8,
      addressBits11To8: true,
      addressBits14To12: true,
      threeWays: true,
      sixteenWays: true,
      ...lacking,
    };
    const change = () => ({ capability });
    const topology = mapNodes(planRegion({ granularity: 256, ...shape }), { port: change, endpoint: change });
    expect(checkTopology(topology).map(brief).join("\n")).toContain(expected);
  });
});

describe("what is no fault", () => {
  it.each([
    [
      "mappings and targets in any order",
      (o) =>
        [o.region0.mappings, o["decoder0.0"].targets, o["decoder1.0"].targets].map((list) => list.reverse()),
    ],
    [
      "a region behind an extended linear cache",
      set("region0", { resource: 4 * GiB, size: 72 * GiB, extended_linear_cache_size: 8 * GiB }),
    ],
    ["a region without mappings", set("region0", { mappings: undefined })],
    [
      "an idle decoder",
      (o) => o.port1["decoders:port1"].push({ decoder: "decoder1.1", interleave_ways: 1, state: "disabled" }),
    ],
    [
      "an unfinished region",
      (o) => o["decoder0.0"]["regions:decoder0.0"].push({ region: "region1", decode_state: "reset" }),
    ],
  ])("%s", (_, change) => {
    expect(findingsAfter(change)).toEqual([]);
  });

  it("a host bridge with one port and no decoder", () => {
    expect(findingsAfter(set("port1", { "decoders:port1": undefined }), { devices: 2 })).toEqual([]);
  });
});

it("assembles a region that the listing lacks, and blames the decoder that differs", () => {
  const findings = findingsAfter((objects) => {
    delete objects["decoder0.0"]["regions:decoder0.0"];
    for (const object of Object.values(objects)) delete object.region;
    objects["decoder3.0"].interleave_granularity = 512;
  });
  expect(findings.map(brief)).toEqual(["decoder3.0 granularity: 512 -> 256"]);
  expect(findings[0]).toMatchObject({
    region: "region0",
    errno: "EINVAL",
    file: "list.json",
    line: expect.any(Number),
  });
});
