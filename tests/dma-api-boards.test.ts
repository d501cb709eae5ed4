// A Linux driver's receive ring, unchanged, on every built-in board.
import { describe, expect, test } from "vitest";
import { attachChecker } from "../packages/check/dist/index.js";
import { createBoard } from "../packages/core/dist/index.js";
import { DmaDevice } from "../packages/dma-mapping/dist/index.js";
import arm from "../vendors/arm/dist/index.js";
import espressif from "../vendors/espressif/dist/index.js";
import infineon from "../vendors/infineon/dist/index.js";
import microchip from "../vendors/microchip/dist/index.js";
import nxp from "../vendors/nxp/dist/index.js";
import qualcomm from "../vendors/qualcomm/dist/index.js";
import st from "../vendors/st/dist/index.js";

const BOARDS = [arm, espressif, infineon, microchip, nxp, qualcomm, st].flatMap(({ boards }) => boards);
const WITHOUT_COHERENT_MEMORY = ["zybo", "nucleo_h743zi"];
const RING_SIZE = 3;
const BUFFER_SIZE = 256;
const PACKETS = Array.from({ length: 2 * RING_SIZE + 1 }, (_, index) =>
  new Uint8Array(60 + 31 * index).fill(index + 1),
);

function runRing(description, memory, options, { sync = true } = {}) {
  const board = createBoard(description);
  const checker = attachChecker(board);
  const device = new DmaDevice(board, options);
  const ring = Array.from({ length: RING_SIZE }, () => {
    const { address } = board.allocate(memory, BUFFER_SIZE, { align: device.cacheAlignment });
    // A buffer from an allocator has been used before.
    board.cpu.write(address, new Uint8Array(BUFFER_SIZE).fill(0xee));
    const handle = device.mapSingle(address, BUFFER_SIZE, "from-device");
    expect(device.mappingError(handle)).toBe(false);
    return { address, handle };
  });
  const received = PACKETS.map((packet, index) => {
    const { address, handle } = ring[index % RING_SIZE];
    device.write(handle, packet);
    if (sync) device.syncSingleForCpu(handle, BUFFER_SIZE, "from-device");
    const bytes = board.cpu.read(address, packet.length);
    if (sync) device.syncSingleForDevice(handle, BUFFER_SIZE, "from-device");
    return bytes;
  });
  for (const { handle } of ring) device.unmapSingle(handle, BUFFER_SIZE, "from-device");
  return { received, findings: checker.findings() };
}

/** The RAM that both the first CPU and DMA reach. */
function sharedRamOf(description) {
  const { cpu, dma } = createBoard(description);
  return description.memories
    .filter(
      ({ kind, base }) => kind === "ram" && [cpu, dma].every((by) => by.routeAt(base).target === "memory"),
    )
    .map(({ name }) => name);
}

describe.each(BOARDS.map((board) => [board.name, board]))("%s", (_, description) => {
  const memories = sharedRamOf(description);

  test.each([
    ["non-coherent", {}],
    ["coherent", { coherent: true }],
    ["translated", { iommu: true }],
  ])("a %s device's ring is clean in every RAM that DMA reaches", (_, options) => {
    expect(memories).not.toEqual([]);
    for (const memory of memories)
      expect(runRing(description, memory, options), memory).toEqual({ received: PACKETS, findings: [] });
  });

  test("without its syncs the ring is reported, whether or not this board shows wrong bytes", () => {
    const { findings } = runRing(description, memories[0], {}, { sync: false });
    expect(findings.map(({ kind }) => kind)).toContain("dma-api");
  });

  test("coherent memory needs no sync, or the board says that it has none", () => {
    const board = createBoard(description);
    const checker = attachChecker(board);
    const device = new DmaDevice(board);
    if (WITHOUT_COHERENT_MEMORY.includes(description.name)) {
      expect(() => device.allocCoherent(64)).toThrow("has no uncached RAM or uncached alias");
      return;
    }
    const descriptors = device.allocCoherent(64);
    for (const round of [1, 2]) {
      board.cpu.write(descriptors.address, [round]);
      device.write(descriptors.dmaAddress + 1, device.read(descriptors.dmaAddress, 1));
      expect([...board.cpu.read(descriptors.address, 2)]).toEqual([round, round]);
    }
    device.freeCoherent(descriptors);
    expect(checker.findings()).toEqual([]);
  });
});

test.each([
  ["mimxrt1060_evk", "sdram", { mask: 0x3fff_ffff, bounce: "ocram" }],
  ["mimxrt1060_evk", "sdram", { mask: 0x3fff_ffff }],
  ["sam_e70_xplained", "sdram", { mask: 0x3fff_ffff }],
])("on %s, a ring in %s is clean through bounce buffers: %j", (name, memory, options) => {
  const description = BOARDS.find((board) => board.name === name);
  expect(runRing(description, memory, options)).toEqual({ received: PACKETS, findings: [] });
});
