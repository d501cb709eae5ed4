import {
  configOf,
  Pacer,
  RegisterBank,
  type ModelContext,
  type Paced,
  type Peripheral,
  type SignalOutput,
} from "@cache-device/core/model";
import { clockOf } from "../rcc/model.js";
import { decoding, partOf, quietly, updating } from "../support/bank.js";
import { RequestOutput, type RequestLine } from "../support/requests.js";
import { durationOf } from "../support/time.js";
import { BLOCK, BLOCK_STRIDE, FIFO_DEPTH, FIRST_BLOCK, SHARED_REGISTERS, SYNCHRONOUS } from "./registers.js";

export interface SaiConfig {
  /** The name of its kernel clock. Without one, a master runs as a slave does. */
  readonly clock?: string;
  readonly interrupt: number;
  /** The DMA requests of block A and of block B. */
  readonly requests: readonly [readonly RequestLine[], readonly RequestLine[]];
}

const { CR1, CR2, FRCR, SLOTR, IMR, SR, DR } = BLOCK;
const { RECEIVER, SLAVE, SYNCEN, MONO, SAIEN, DMAEN, NODIV, MCKDIV, OSR } = CR1.fields;

/** The frames a second that a master outside the chip makes. */
const OUTSIDE_FRAME_RATE = 48_000;
const MASTER_CLOCKS_PER_FRAME = 256;

/** One half of a serial audio interface. A receiver gets a ramp, and neither kind ever runs over or dry. */
class AudioBlock implements Paced {
  readonly registers: Peripheral;
  private readonly bank: RegisterBank;
  private readonly frequency: (() => number) | undefined;
  private readonly pacer: Pacer;
  private readonly interrupt: SignalOutput;
  private readonly request: RequestOutput;
  /** The samples in its FIFO. */
  private level = 0;
  private sample = 0;

  constructor(
    context: ModelContext<SaiConfig>,
    index: 0 | 1,
    private readonly other: () => AudioBlock,
  ) {
    const { clock, interrupt, requests } = configOf(context.device);
    this.frequency = clock === undefined ? undefined : clockOf(context, clock);
    this.pacer = new Pacer(context.clock, this);
    this.interrupt = context.signals.interrupt(interrupt).output();
    this.request = new RequestOutput(context.signals, requests[index]);
    this.bank = new RegisterBank(quietly(partOf(context, "ab"[index]!)), Object.values(BLOCK))
      .onWrite(CR2, (written) => {
        if (CR2.fields.FFLUSH.get(written)) this.level = 0;
      })
      .onRead(SR, () => SR.encode({ FREQ: this.needsService, FLVL: this.levelCode }))
      .onWrite(DR, () => this.access(1))
      .onRead(DR, () => {
        const sample = ++this.sample;
        this.access(-1);
        return sample;
      });
    this.registers = updating(this.bank, () => this.update());
  }

  canStep(): boolean {
    return this.bank.get(SAIEN) === 1 && (this.bank.get(RECEIVER) ? this.level < FIFO_DEPTH : this.level > 0);
  }

  stepTime(): number {
    const { bank } = this;
    let slots = 0;
    for (let slot = 0; slot <= bank.get(SLOTR.fields.NBSLOT); slot++)
      slots += (bank.get(SLOTR.fields.SLOTEN) >>> slot) & 1;
    const clocked = bank.get(SYNCEN) === SYNCHRONOUS ? this.other() : this;
    return durationOf(this.request.slowdown, clocked.frameRate * (bank.get(MONO) ? 1 : Math.max(slots, 1)));
  }

  step(): void {
    this.level += this.bank.get(RECEIVER) ? 1 : -1;
    this.update();
  }

  private get frameRate(): number {
    const { bank, frequency } = this;
    if (bank.get(SLAVE) || !frequency) return OUTSIDE_FRAME_RATE;
    const clocks = bank.get(NODIV) ? bank.get(FRCR.fields.FRL) + 1 : MASTER_CLOCKS_PER_FRAME << bank.get(OSR);
    return frequency() / Math.max(bank.get(MCKDIV), 1) / clocks;
  }

  private get needsService(): boolean {
    return this.bank.get(RECEIVER) ? this.level > 0 : this.level < FIFO_DEPTH;
  }

  /** SR.FLVL is 0 for an empty FIFO, then counts quarters, and is 5 for a full one. */
  private get levelCode(): number {
    return this.level === FIFO_DEPTH ? 5 : Math.ceil((4 * this.level) / FIFO_DEPTH);
  }

  private access(change: number): void {
    this.level = Math.min(Math.max(this.level + change, 0), FIFO_DEPTH);
    this.request.set(false);
    this.update();
  }

  private update(): void {
    this.request.set(this.needsService && this.bank.get(DMAEN) === 1);
    this.interrupt.set(this.needsService && this.bank.get(IMR.fields.FREQIE) === 1);
    this.pacer.update();
  }
}

/** A serial audio interface, with its two blocks. */
export class SaiModel {
  readonly registers: Peripheral;

  constructor(context: ModelContext<SaiConfig>) {
    const shared = new RegisterBank(quietly(context), SHARED_REGISTERS);
    const blocks: AudioBlock[] = ([0, 1] as const).map(
      (index) => new AudioBlock(context, index, () => blocks[1 - index]!),
    );
    this.registers = decoding((offset) => {
      const block = blocks[Math.floor((offset - FIRST_BLOCK) / BLOCK_STRIDE)];
      return block ? [block.registers, (offset - FIRST_BLOCK) % BLOCK_STRIDE] : [shared, offset];
    });
  }
}
