import { Result, type DmaDirection } from "@cache-device/core";
import type { Host, HostFunction } from "../host.js";
import type { Devices } from "./devices.js";

/** These follow `enum dma_direction`. */
const DIRECTIONS: readonly DmaDirection[] = ["to-device", "from-device", "bidirectional"];

/** `<zephyr/dma/dma_coherence.h>`. */
export function dmaCoherenceFunctions({ board, refusals }: Host, devices: Devices): [string, HostFunction][] {
  const composer = board.dmaCoherence.through((cache, request) =>
    devices.isReady(cache) ? (devices.request(cache, request) as Result) : Result.ENOTSUP,
  );
  return (["prepare", "complete"] as const).map((phase) => [
    `dma_cache_${phase}`,
    (base, size, direction) => {
      const known = DIRECTIONS[direction];
      const result = known ? composer[phase](base, size, known) : Result.ENOTSUP;
      const fixes = { [Result.ENOTSUP]: "Pass DMA_TO_DEVICE, DMA_FROM_DEVICE or DMA_BIDIRECTIONAL." };
      return refusals.noteErrno(`dma_cache_${phase}`, result, { base, size }, fixes);
    },
  ]);
}
