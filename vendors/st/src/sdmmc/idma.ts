import type { BusMaster } from "@cache-device/core";
import {
  alignDown,
  type ModelContext,
  type Register,
  type RegisterBank,
  type RunningTransfer,
} from "@cache-device/core/model";
import type { DataLines } from "./data-lines.js";
import { SDMMC } from "./registers.js";

const { STA, IDMACTRL, IDMABSIZE, IDMABASE0, IDMABASE1 } = SDMMC;
const { IDMABMODE, IDMABACT } = IDMACTRL.fields;

/** An SDMMC's own DMA. It moves one transfer to or from one buffer, or two buffers in turn. */
export class Idma {
  private transfer: RunningTransfer | undefined;
  private address = 0;
  /** The bytes that the active buffer has left. */
  private room = 0;
  private readonly master: BusMaster;

  constructor(
    private readonly context: ModelContext,
    private readonly bank: RegisterBank,
  ) {
    this.master = context.master(context.device.name);
    for (const base of [IDMABASE0, IDMABASE1])
      bank
        .guard(base, () => !this.transfer || base !== this.activeBase)
        .onWrite(base, (written) => bank.set(base, alignDown(written, 4)));
  }

  /** Begins on the active buffer. */
  begin({ reads, remaining }: DataLines): void {
    const { bank, master, transfer: follows } = this;
    const size = bank.get(IDMABMODE) ? bank.get(IDMABSIZE) : 0;
    this.address = bank.get(this.activeBase);
    this.room = size || Infinity;
    const buffer = [{ base: this.address, size: Math.min(this.room, remaining) }];
    follows?.end();
    this.transfer = this.context.beginTransfer({
      name: `the DMA of ${this.context.device.name}`,
      master,
      ...(reads ? { writes: buffer } : { reads: buffer }),
      follows,
    });
  }

  /** Moves up to `limit` bytes, within one block and one buffer. */
  move(lines: DataLines, limit: number, onBusError: () => void): void {
    const { bank, master, address } = this;
    const { remaining } = lines;
    const size = Math.min(limit, lines.restOfBlock, this.room);
    const work = (): void => {
      if (!lines.reads) return lines.give(master.read(address, size));
      const bytes = lines.take(size);
      if (bytes.length > 0) master.write(address, bytes);
    };
    if (!this.transfer!.run(work, onBusError)) return;
    this.address += remaining - lines.remaining;
    this.room -= remaining - lines.remaining;
    if (this.room > 0) return;
    bank.set(IDMABACT, !bank.get(IDMABACT));
    bank.set(STA.fields.IDMABTC, 1);
    if (lines.remaining > 0) this.begin(lines);
  }

  end(): void {
    this.transfer?.end();
    this.transfer = undefined;
  }

  private get activeBase(): Register {
    return this.bank.get(IDMABMODE) && this.bank.get(IDMABACT) ? IDMABASE1 : IDMABASE0;
  }
}
