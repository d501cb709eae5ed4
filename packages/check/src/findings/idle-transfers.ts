import type { AddressRange, Board } from "@cache-device/core";
import { hex, intersect, type BoardObserver, type Diagnostic, type Transfer } from "@cache-device/core/model";
import type { BufferIndex } from "./buffer-index.js";
import { physicalRangesOf } from "./physical-ranges.js";

/** A transfer, with the memory that it was given. */
interface Setup {
  readonly transfer: Transfer;
  readonly memory: readonly AddressRange[];
}

/** Per channel. Firmware that runs for long sets the same few transfers up again and again. */
const MAX_SETUPS = 64;

/** Whether two transfers of one channel come from the same calls or move the same buffer. */
function areAlike(a: Setup, b: Setup): boolean {
  return (
    a.transfer.origin === b.transfer.origin ||
    a.memory.some((range) => b.memory.some((other) => intersect(range, other)))
  );
}

/** Warns of a transfer that was set up and never ran, unless its channel has run one like it. */
export class IdleTransfers implements BoardObserver {
  private readonly byChannel = new Map<string, (Setup & { readonly buffer: string | undefined })[]>();

  constructor(
    private readonly board: Board,
    private readonly buffers: BufferIndex,
  ) {}

  transferBegan(transfer: Transfer): void {
    const { name, master, reads = [], writes = [] } = transfer;
    const setup = { transfer, memory: physicalRangesOf(master, [...writes, ...reads]) };
    const known = this.byChannel.get(name) ?? [];
    if (known.some((other) => other.transfer.hasRun && areAlike(other, setup))) return;
    // A channel is often set up twice before it runs, and then the later one stands for both.
    const kept = known.filter((other) => !(other.transfer.hasEnded && areAlike(other, setup)));
    const [first] = setup.memory;
    const buffer =
      first && (this.buffers.at(first.base)?.name ?? `the data at ${hex([...writes, ...reads][0]!.base)}`);
    if (kept.length === MAX_SETUPS)
      kept.splice(
        Math.max(
          kept.findIndex((other) => other.transfer.hasRun),
          0,
        ),
        1,
      );
    this.byChannel.set(name, [...kept, { ...setup, buffer }]);
  }

  outstanding(): Diagnostic[] {
    return [...this.byChannel.values()]
      .flat()
      .filter(({ transfer }) => !transfer.hasRun && !transfer.mayStayIdle)
      .map(({ transfer, buffer }) => ({
        kind: "unchecked-transfer",
        severity: "warning",
        message: `${transfer.name} is set up${buffer === undefined ? "" : ` for ${buffer}`} but ${transfer.hasEnded ? "is stopped before it runs" : "never runs"}, so that transfer is not checked`,
        fix: this.advice(),
        location: transfer.origin,
        master: transfer.master.name,
      }));
  }

  private advice(): string {
    const cause = "Check that a request is routed to the channel and enabled in its peripheral.";
    return this.board.hardware.clock.isRunning
      ? `${cause} If the data comes from outside, supply it with --uart or --setup, or run for longer with --for.`
      : `${cause} If that peripheral has no model, start the channel from software, or play the device in the test.`;
  }
}
