import { describe, expect, it } from "vitest";
import { checkTopology } from "../check/check-topology.js";
import { writeListing } from "../formats/write-listing.js";
import { planRegion, planTopology } from "../plan.js";
import { GiB, listingOf, SHAPES } from "../testing/fixtures.js";
import { mapNodes } from "../topology.js";
import { Fabric } from "./fabric.js";

const SHAPE = { bridges: 2, devices: 4, granularity: 256 };
const request = { rootDecoder: "decoder0.0", memdevs: ["mem0", "mem1", "mem2", "mem3"], size: 4n * GiB };
const idle = (options) => new Fabric(planTopology(SHAPE), options);
const pattern = (size) => Uint8Array.from({ length: size }, (_, index) => (index * 7 + (index >> 8)) % 251);

describe("a region that firmware programmed", () => {
  it.each(SHAPES)("is found in the registers, with $devices devices on $bridges host bridges", (shape) => {
    const planned = planRegion({ ...shape, granularity: 512 });
    const fabric = new Fabric(planned);
    expect(writeListing(fabric.topology())).toBe(writeListing(planned));
    const bytes = pattern(20_000);
    fabric.dax("region0").write(GiB - 77n, bytes);
    expect(fabric.dax("region0").read(GiB - 77n, bytes.length)).toEqual(bytes);
  });

  it("is locked", () => {
    expect(() => new Fabric(planRegion(SHAPE)).destroyRegion("region0")).toThrow(
      "state is locked, but must be unlocked",
    );
  });

  it("is stranded if it fails validation", () => {
    const { objects, read } = listingOf();
    objects["decoder2.0"].interleave_granularity = 1024;
    const fabric = new Fabric(read());
    expect(fabric.regions).toEqual([]);
    expect(fabric.stranded).toMatchObject([
      { region: { name: "region0" }, errors: [{ subject: "decoder2.0" }] },
    ]);
    expect(() => fabric.dax("region0")).toThrow(
      "decoder2.0: interleave_granularity is 1024, but must be 512",
    );
  });

  it.each([
    [0x1300, []],
    [0x0300, ["target-type"]],
  ])("can be written to the registers by hand, with the control word %d", (control, errors) => {
    const fabric = new Fabric(planTopology({ bridges: 1, devices: 1, granularity: 256 }));
    for (const registers of [fabric.registers("port1"), fabric.registers("endpoint2")]) {
      registers.write32(0x1114, 3);
      registers.write32(0x111c, 1);
      registers.write32(0x1120, control);
    }
    fabric.probe();
    expect(fabric.stranded.flatMap((each) => each.errors.map(({ kind }) => kind))).toEqual(errors);
    expect(fabric.regions.map(({ base, size }) => [base, size])).toEqual(
      errors.length ? [] : [[12n * GiB, 4n * GiB]],
    );
  });
});

describe("a region made at run time", () => {
  it("puts each chunk on its device", () => {
    const fabric = idle();
    const dax = fabric.dax(fabric.createRegion(request).name);
    const bytes = pattern(2048);
    dax.write(0n, bytes);
    expect(dax.name).toBe("dax_region0");
    for (let chunk = 0; chunk < 8; chunk++)
      expect(fabric.memdev(`mem${chunk % 4}`).read(BigInt(chunk >> 2) * 256n, 256)).toEqual(
        bytes.subarray(chunk * 256, chunk * 256 + 256),
      );
    expect(() => dax.read(4n * GiB - 1n, 2)).toThrow("do not fit in dax_region0");
  });

  it("follows the last in host addresses, decoders and device addresses", () => {
    const fabric = idle();
    fabric.createRegion(request);
    const second = fabric.createRegion({ ...request, memdevs: ["mem2", "mem3"], size: 2n * GiB });
    expect(second).toMatchObject({
      name: "region1",
      base: 16n * GiB,
      mappings: [{ decoder: "decoder5.1" }, { decoder: "decoder6.1" }],
    });
    fabric.dax("region1").write(256n, [9]);
    expect([...fabric.memdev("mem3").read(GiB, 1)]).toEqual([9]);
    expect(checkTopology(fabric.topology())).toEqual([]);
    fabric.probe();
    expect(fabric.regions.map(({ name }) => name)).toEqual(["region0", "region1"]);
  });

  it("is destroyed in reverse order, and its DAX region with it", () => {
    const fabric = idle();
    const before = writeListing(fabric.topology());
    const [dax] = [request, request].map((each) => fabric.dax(fabric.createRegion(each).name));
    expect(() => fabric.destroyRegion("region0")).toThrow("destroy region1 first");
    fabric.destroyRegion("region1");
    fabric.destroyRegion("region0");
    expect(writeListing(fabric.topology())).toBe(before);
    expect(() => dax.read(0n, 1)).toThrow("region0 no longer exists");
  });

  it("stops when a decoder is taken away beneath it", () => {
    const fabric = idle();
    const dax = fabric.dax(fabric.createRegion(request).name);
    dax.read(256n, 1);
    fabric.registers("port2").write32(0x1120, 0);
    expect(() => dax.read(256n, 1)).toThrow("committed decoder of port2");
  });

  it("puts pmem after the volatile capacity", () => {
    const topology = mapNodes(planTopology(SHAPE), {
      port: ({ decoders }) => ({ decoders: decoders.map((window) => ({ ...window, modes: ["pmem"] })) }),
      endpoint: ({ memdev }) => ({ memdev: { ...memdev, pmemSize: GiB } }),
    });
    const fabric = new Fabric(topology);
    fabric.dax(fabric.createRegion({ ...request, mode: "pmem", uuid: "a" }).name).write(0n, [5]);
    expect([...fabric.memdev("mem0").read(16n * GiB, 1)]).toEqual([5]);
  });

  it.each([
    [
      { memdevs: ["mem1", "mem0"] },
      "decoder4.0: its host bridge is pci0000:02 (id 1), but must be pci0000:01 (id 0)",
    ],
    [
      { memdevs: ["mem0", "mem1", "mem0", "mem3"] },
      "the number of positions that mem0 holds in region0 is 2, but must be 1",
    ],
    [
      { memdevs: ["mem0", "mem1", "mem2"], size: 3n * GiB },
      "region0: interleave_ways is 3, but must be 2, 4, 8 or 16",
    ],
    [{ memdevs: ["mem0", "mem1"], size: 64n * GiB }, "within the ram capacity of mem0"],
    [{ memdevs: ["mem0", "mem11"] }, 'Did you mean "mem1"?'],
    [{ memdevs: [] }, "interleave_ways is 0"],
    [{ size: 65n * GiB }, "decoder0.0: the largest free extent is 68719476736 (64 GiB)"],
    [{ granularity: 512 }, "interleave_granularity is 512, but must be 256"],
    [{ mode: "pmem" }, "uuid is unset, but must be set before size"],
    [{ mode: "pmem", uuid: "a" }, "type is pmem, but must be ram"],
  ])("is refused, and changes nothing (%#)", (changes, message) => {
    const fabric = idle();
    expect(() => fabric.createRegion({ ...request, ...changes })).toThrow(message);
    expect(fabric.topology()).toEqual(idle().topology());
  });

  it("needs a free decoder", () => {
    const fabric = idle();
    for (let count = 0; count < 4; count++) fabric.createRegion(request);
    expect(() => fabric.createRegion(request)).toThrow("endpoint3: the number of free decoders is 0");
  });

  it("takes its attributes in the order of sysfs", () => {
    const builder = idle().buildRegion("decoder0.0").setWays(2);
    expect(() => builder.setSize(GiB)).toThrow("interleave_granularity is unset");
    builder.setGranularity(256).setSize(GiB).setTarget(1, "mem1");
    expect(() => builder.setWays(4)).toThrow("interleave_ways is 4, but must be left at 2");
    expect(() => builder.setTarget(2, "mem0")).toThrow("is 2, but must be 0 to 1");
    expect(() => builder.setTarget(1, "mem0")).toThrow("one that mem1 does not hold");
    expect(() => builder.commit()).toThrow("the number of targets is 1, but must be 2");
    expect(
      builder
        .setTarget(0, "mem0")
        .commit()
        .mappings.map(({ memdev }) => memdev),
    ).toEqual(["mem0", "mem1"]);
  });
});

describe("a mailbox", () => {
  it("answers identify", () => {
    const { objects, read } = listingOf();
    Object.assign(objects.endpoint3.memdev, { pmem_size: 2 ** 30, firmware_version: "1.2" });
    expect(new Fabric(read()).memdev("mem0").identify()).toEqual({
      firmwareVersion: "1.2",
      totalCapacity: 17n * GiB,
      volatileCapacity: 16n * GiB,
      persistentCapacity: GiB,
    });
  });

  it("refuses raw commands unless they are enabled", () => {
    expect(() => idle().memdev("mem0").sendRaw(0x4000)).toThrow("mem0: the option rawCommands is off");
    const device = idle({ rawCommands: true }).memdev("mem0");
    expect(device.sendRaw(0x4000).payload[0x10]).toBe(64);
    expect(device.sendRaw(0xc000).returnCode).toBe(3);
  });
});
