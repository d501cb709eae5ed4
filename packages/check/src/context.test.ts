import { createBoard } from "@cache-device/core";
import { mimxrt1060Evk } from "@cache-device/nxp";
import { expect, test } from "vitest";
import { attachChecker, contextOf, sceneOf } from "./index.js";

function forgetToFlush(timing) {
  const board = createBoard(mimxrt1060Evk);
  const checker = attachChecker(board, { timing });
  board.allocate("ocram", 8, { name: "before" });
  const tx = board.allocate("ocram", 4096, { name: "tx" });
  board.allocate("ocram", 4096, { name: "after" });
  board.allocate("ocram", 4, { name: "far" });
  board.cpu.write(tx.address, [7]);
  board.dma.read(tx.address, 1);
  board.release(tx);
  board.cache("dcache").disable();
  return checker.findings()[0];
}

test("a scene has the buffers and routes of the moment of its finding", () => {
  const { buffers, routes, replay } = sceneOf(forgetToFlush("concrete"));
  expect(buffers.map(({ name }) => name)).toEqual(["before", "tx", "after"]);
  expect(routes.get("cpu0").hops.map(({ cache }) => cache.name)).toEqual(["dcache"]);
  expect(routes.get("dma").hops).toEqual([]);
  expect(replay).toBeUndefined();
});

test("a replay runs one step at a time, and knows which copy is stale", () => {
  const finding = forgetToFlush("all");
  const { physical, replay } = sceneOf(finding);
  const { board, steps, isStale } = replay();
  const copy = { cache: board.hardware.cache("dcache"), address: Number(finding.address) };
  expect(isStale(physical)).toBe(false);
  expect(Array.from(steps, ({ text }) => [text, isStale(physical), isStale(physical, copy)])).toEqual([
    ["cpu0 write 0x20280008:1", true, false],
    ["dma read 0x20280008:1", true, false],
  ]);
});

test("a replay marks what hardware does unasked, under the field's name and its deprecated one", () => {
  const board = createBoard(mimxrt1060Evk);
  const checker = attachChecker(board);
  const { address } = board.allocate("ocram", 4);
  board.dma.write32(address, 1);
  board.cpu.read32(address);
  const [finding] = checker.findings();
  expect(contextOf(finding)).toBe(sceneOf(finding));
  const steps = [...contextOf(finding).replay().steps];
  expect(steps.map(({ hardwareEvent }) => hardwareEvent)).toEqual(["before", undefined, undefined]);
  expect(steps.map(({ luck }) => luck)).toEqual(["before", undefined, undefined]);
});
