import {
  createBoard,
  DmaCoherence,
  override,
  tokens,
  type DmaDirection,
  type Result,
} from "@cache-device/core";
import { mimxrt1060Evk } from "@cache-device/nxp";
import { showHeading } from "./show.js";

/** The container gives a subclass the same parts as the class that it replaces, so it needs no constructor. */
class TracingComposer extends DmaCoherence {
  override prepare(address: number, size: number, direction: DmaDirection): Result {
    const caches = this.caches.map(({ name }) => name).join(", ");
    console.log(`prepare ${size} bytes at 0x${address.toString(16)}, ${direction}, in ${caches}`);
    return super.prepare(address, size, direction);
  }
}

export function overrideAService(): void {
  showHeading("A board whose DMA coherence composer is our own subclass");
  const overrides = [override(tokens.dmaCoherence("cpu0"), { useClass: TracingComposer })];
  const board = createBoard(mimxrt1060Evk, { overrides });
  const tx = board.allocate("ocram", 64, { align: 32 });
  board.dmaCoherence.prepare(tx.address, tx.size, "to-device");
}
