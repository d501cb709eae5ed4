// Captures and card images, from the options to the firmware and back.
import { existsSync, readFileSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { createHost } from "../packages/host/dist/index.js";
import { pcapHeader, pcapRecord } from "../packages/host/src/support/captures/pcap.js";
import { readCapture } from "../packages/host/src/support/captures/read-capture.js";
import { cachedev, ROOT, scratchFolder } from "./support/cachedev.js";
import { firmwareBuilder, hasCompiler, IMAGES } from "./support/firmware.js";

const folder = scratchFolder();
const ANY_IMAGE = join(IMAGES, "uart-send.fixed.elf");
const sourceOf = (name) => readFileSync(join(ROOT, "tests", "verdicts", "more-chips", name), "utf8");
const frameTo = (byte) => Uint8Array.from({ length: 64 }, (_, index) => (index < 6 ? byte : index));

function fileWith(name, ...parts) {
  writeFileSync(join(folder, name), Buffer.concat(parts.map((part) => Buffer.from(part))));
  return join(folder, name);
}

const captureOf = (name, frames) =>
  fileWith(name, pcapHeader(), ...frames.map((bytes, index) => pcapRecord({ bytes, time: index * 1e6 })));

async function check(files, image, board = "nucleo_h743zi") {
  const messages = [];
  const host = createHost({
    vendorsFrom: join(ROOT, "apps", "cli"),
    onMessage: ({ text }) => messages.push(text),
  });
  return { ...(await host.check([files].flat(), { board, image })), messages };
}

describe.skipIf(!hasCompiler)("with firmware", () => {
  const build = firmwareBuilder();
  let receiver;
  beforeAll(() => void (receiver = build(sourceOf("h743-ethernet-receive.c"))));

  test("a capture's frames are received in place of the pings", async () => {
    const pcapIn = captureOf("eight.pcap", Array(8).fill(frameTo(0xff)));
    let machine;
    const { verdict, messages } = await check(receiver, { pcapIn, setup: (given) => (machine = given) });
    expect([verdict, messages]).toEqual(["passed", []]);
    expect(machine.peek({ ...machine.variable("buffers"), size: 64 })).toEqual(frameTo(0xff));
  });

  test("frames that the firmware never gets are warned of", async () => {
    const pcapIn = captureOf("others.pcap", Array(5).fill(frameTo(0x42)));
    const { verdict, messages } = await check(receiver, { pcapIn, for: "2500us" });
    expect([verdict, ...messages]).toEqual([
      "unchecked",
      expect.stringMatching(/^3 of its 5 frames had yet to arrive/),
      expect.stringMatching(/^2 of its 5 frames did not pass the MAC's address filter/),
    ]);
  });

  test("the command writes the frames that are sent over an earlier capture", () => {
    const output = captureOf("earlier", [frameTo(1), frameTo(2)]);
    const image = build(sourceOf("h743-ethernet-cached.c"), ["-DFIXED"]);
    expect(cachedev(["check", "--board", "nucleo_h743zi", image, "--pcap-out", output]).status).toBe(0);
    const frames = readCapture(readFileSync(output), output);
    expect(frames.map(({ bytes }) => [bytes.length, bytes[12], bytes[13]])).toEqual([[64, 0x88, 0xb5]]);
  });

  test("a card image is read, and what firmware writes to it stays in memory", async () => {
    const sdImage = fileWith("card.img", Buffer.alloc(8192, 0xaa));
    let slot;
    const setup = (machine) => ([slot] = machine.cardSlots());
    const source = sourceOf("h743-sd-card.c").replace(
      "  card_init();",
      `  card_init();
         transfer(FROM_CARD, 15, disk.block);
         dcache_invalidate(disk.block, BLOCK_SIZE);
         if (disk.block[511] != 0xaa) return 9;`,
    );
    expect((await check(build(source), { sdImage, setup })).verdict).toBe("passed");
    expect([slot.read(7)[5], readFileSync(sdImage)]).toEqual([5, Buffer.alloc(8192, 0xaa)]);
  });
});

test("a card image may be far larger than any other input", async () => {
  const sdImage = fileWith("large.img");
  truncateSync(sdImage, 2 ** 32);
  let blocks;
  await check(ANY_IMAGE, {
    sdImage,
    for: "1us",
    setup: (machine) => (blocks = machine.cardSlots()[0].blocks),
  });
  expect(blocks).toBe(2 ** 23);
});

test.each([
  [{ sdImage: join(folder, "missing.img") }, "missing.img: cannot read it: no such file"],
  [{ sdImage: folder }, "a card image must be an ordinary file"],
  [{ sdImage: fileWith("odd.img", "abc") }, "odd.img: a card image is raw blocks of 512 bytes"],
  [{ pcapIn: ANY_IMAGE }, "this is not a pcap or pcapng file"],
  [{ pcapOut: join(folder, "missing", "out.pcap") }, "out.pcap: cannot write it"],
  [{ pcapOut: "-" }, "--pcap-out needs a file"],
])("refuses a file that cannot be used: %#", async (image, message) => {
  await expect(check(ANY_IMAGE, image)).rejects.toThrow(message);
});

test("refuses the options on a chip with no such model, and one capture for two images", async () => {
  const [rt1060, pcapOut] = [join(IMAGES, "edma-copy.elf"), join(folder, "never.pcap")];
  await expect(check(rt1060, { pcapOut }, "mimxrt1060_evk")).rejects.toThrow("no model of an Ethernet MAC");
  await expect(check(rt1060, { sdImage: "x" }, "mimxrt1060_evk")).rejects.toThrow("no model of an SD card");
  await expect(check([ANY_IMAGE, rt1060], { pcapOut })).rejects.toThrow("the frames of one image");
  expect(existsSync(pcapOut)).toBe(false);
});

test("the capture that is written replaces no input, by any path, and no file of another kind", async () => {
  const [input, notes] = [captureOf("input.pcap", [frameTo(1)]), fileWith("notes.txt", "keep")];
  const [before, pcapOut] = [readFileSync(input), join(folder, "link.pcap")];
  symlinkSync(input, pcapOut);
  for (const image of [{ pcapIn: input }, { uarts: { usart3: input } }])
    await expect(check(ANY_IMAGE, { ...image, pcapOut })).rejects.toThrow("would overwrite this input");
  await expect(check(ANY_IMAGE, { pcapOut: notes })).rejects.toThrow("which is not a capture");
  await expect(check(ANY_IMAGE, { pcapOut, until: "nowhere" })).rejects.toThrow('no function "nowhere"');
  expect([readFileSync(input), readFileSync(notes, "utf8")]).toEqual([before, "keep"]);
});

test("the result and the capture cannot share a file", () => {
  const { status, stderr } = cachedev(["check", ANY_IMAGE, "--pcap-out", "out", "-o", "./out"], {
    cwd: folder,
  });
  expect([status, stderr]).toEqual([2, expect.stringContaining("--output would overwrite out")]);
});
