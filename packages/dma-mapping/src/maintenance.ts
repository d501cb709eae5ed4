import { Result, resultName, type DmaCoherence, type DmaDirection } from "@cache-device/core";
import { formatRange, type DmaCall } from "@cache-device/core/model";
import { wholeLines, type Extent } from "./extent.js";
import { nameAt } from "./mapping.js";
import type { DeviceSetup } from "./options.js";

/** Core's composer, for calls that take any alignment and that must not fail unnoticed. */
export class Maintenance {
  private readonly composers = new Map<string, DmaCoherence>();

  constructor(private readonly device: DeviceSetup) {}

  /** The composer of the CPU that now runs the driver. */
  private get composer(): DmaCoherence {
    const { board, cpu, master } = this.device;
    const composer = this.composers.get(cpu.name) ?? board.dmaCoherenceOf(cpu.name, master.name);
    this.composers.set(cpu.name, composer);
    return composer;
  }

  /** Maintains `size` bytes from `offset` in a buffer. A failure is reported as well as returned. */
  run(
    phase: DmaCall["phase"],
    direction: DmaDirection,
    buffer: Pick<Extent, "address" | "size">,
    offset = 0,
    size = buffer.size,
  ): Result {
    const { board, coherent } = this.device;
    if (coherent) return Result.OK;
    const address = buffer.address + offset;
    let result = this.composer[phase](address, size, direction);
    // Some drivers refuse part of a line. Whole lines are what the others act on anyway.
    for (const lineSize of result === Result.EINVAL ? this.lineSizes() : []) {
      const lines = wholeLines({ base: address, size }, lineSize);
      result = this.composer[phase](lines.base, lines.size, direction);
      if (result === Result.EINVAL) continue;
      if (lines.base < buffer.address || lines.base + lines.size > buffer.address + buffer.size) {
        board.hardware.activity.warn({
          kind: "unaligned-dma-buffer",
          message:
            `a cache refuses ${nameAt(board, address)}, which is not whole lines, ` +
            `so all of ${formatRange(lines)} is maintained, with its neighbours' bytes`,
          fix: `Align the buffer's address and size to ${lineSize} bytes.`,
        });
      }
      break;
    }
    if (result !== Result.OK) {
      board.hardware.activity.report({
        kind: "driver-error",
        severity: "error",
        message: `the cache maintenance for ${nameAt(board, address)} fails with ${resultName(result)}`,
        fix: "Do not trust the buffer's bytes until a cache driver has maintained them.",
        address,
        size,
      });
    }
    return result;
  }

  /** Linux's `dma_cache_sync`, which does not know whether the transfer is still to come. */
  cacheSync(buffer: Extent, direction: DmaDirection): Result {
    // While the outer cache is invalidated, an inner one may evict a dirty line into it. A second pass drops that.
    const passes = direction === "from-device" && this.composer.caches.length > 1 ? 2 : 1;
    let result = direction === "from-device" ? Result.OK : this.run("prepare", direction, buffer);
    for (let pass = 0; pass < passes && result === Result.OK; pass++)
      result = this.run("complete", direction, buffer);
    return result;
  }

  /** Shortest first. They come from the hardware, since a board can be built with cache info switched off. */
  private lineSizes(): number[] {
    const { caches } = this.device.board.hardware;
    const sizes = this.composer.caches.flatMap(({ name }) => caches.get(name)?.lineSize ?? []);
    return [...new Set(sizes)].sort((a, b) => a - b);
  }
}
