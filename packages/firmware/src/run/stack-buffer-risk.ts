import type { Board } from "@cache-device/core";
import { alignDown, alignUp, type Access, type BoardObserver } from "@cache-device/core/model";
import type { Stack } from "./stack.js";

/**
 * Warns of a receive buffer on the stack whose lines are not all its own. A chip pushes registers and return addresses
 * next to it. The program here does not, so the checker would see no neighbour.
 */
export class StackBufferRisk implements BoardObserver {
  constructor(
    private readonly board: Board,
    private readonly stack: Stack,
  ) {}

  /** Only a device's writes matter here. */
  batchable(): boolean {
    return true;
  }

  access({ master, kind, address, size, route }: Access): void {
    if (kind !== "write" || master.description.kind !== "dma") return;
    const { cpu, hardware } = this.board;
    const local = this.stack.at(address);
    const cpuRoute = local && cpu.routeAt(address);
    if (!local || cpuRoute?.target !== "memory") return;
    const lineSizes = cpuRoute.hops
      .filter(({ cache, policy }) => policy.writeBack && !route.hops.some((hop) => hop.cache === cache))
      .map(({ cache }) => cache.lineSize);
    if (lineSizes.length === 0) return;

    const lineSize = Math.max(...lineSizes);
    const roomBefore = alignDown(address, lineSize) - local.address;
    const roomAfter = local.address + local.size - alignUp(address + size, lineSize);
    const alignedByChance = roomAfter === 0 && local.align < lineSize;
    if (roomBefore >= 0 && roomAfter >= 0 && !alignedByChance) return;
    hardware.activity.warn({
      kind: "stack-buffer",
      message: `the receive buffer ${local.name} is on the stack without lines of its own, so on a chip it can share one with saved registers`,
      fix: `Align the buffer to ${lineSize} bytes and pad it to a multiple of ${lineSize}.`,
    });
  }
}
