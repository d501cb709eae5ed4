import { Pacer, type Field, type ModelContext, type RegisterBank } from "@cache-device/core/model";
import { clockOf } from "../rcc/model.js";
import { durationOf, MICROSECOND } from "../support/time.js";
import type { Card } from "./card.js";
import { DataLines } from "./data-lines.js";
import { Idma } from "./idma.js";
import { FIFO_SIZE, SDMMC } from "./registers.js";

const { CLKCR, DLEN, DCTRL, DCOUNT, STA, IDMACTRL, FIFO } = SDMMC;
const { DTEN, DTDIR } = DCTRL.fields;
const { DTIMEOUT, TXUNDERR, RXOVERR, DATAEND, DABORT, IDMATE } = STA.fields;

/** The bytes that the DMA moves as soon as a transfer starts. */
const FIRST_BURST = 32;
/** What the card takes to find its first block. Drivers count on having returned before the transfer ends. */
const ACCESS_TIME = 50 * MICROSECOND;
/** By the value of CLKCR.WIDBUS. */
const BUS_WIDTHS = [1, 4, 8, 8];

interface Run {
  readonly lines: DataLines;
  readonly usesDma: boolean;
  /** The card's access time has passed. */
  isFlowing: boolean;
}

/** Moves a command's data between the card and either the FIFO or the DMA. The card waits for a slow CPU. */
export class DataPath {
  private run: Run | undefined;
  private readonly idma: Idma;
  private readonly pacer: Pacer;
  private readonly kernelClock: () => number;

  constructor(
    context: ModelContext,
    private readonly bank: RegisterBank,
    private readonly card: Card,
    private readonly onChange: () => void,
  ) {
    this.idma = new Idma(context, bank);
    this.kernelClock = clockOf(context, "sdmmc");
    this.pacer = new Pacer(context.clock, {
      canStep: () => this.run !== undefined && (this.run.usesDma || !this.run.isFlowing),
      stepTime: () => this.stepTime(this.run!),
      step: () => {
        this.run!.isFlowing = true;
        this.moveByDma(this.run!, Infinity);
      },
    });
    bank.onRead(FIFO, () => this.readFifo()).onWrite(FIFO, (word) => this.writeFifo(word));
  }

  /** The bits of STA that show its state. They are not cleared by software. */
  get status(): number {
    const { run, bank } = this;
    const isOpen = run !== undefined && run.isFlowing && !run.usesDma;
    const waiting = isOpen && run.lines.reads ? run.lines.remaining : 0;
    const hasRoom = isOpen && !run.lines.reads;
    return STA.encode({
      DPSMACT: run !== undefined || bank.get(DTEN),
      TXFIFOHE: hasRoom,
      TXFIFOE: hasRoom,
      RXFIFOHF: waiting >= FIFO_SIZE / 2,
      RXFIFOF: waiting >= FIFO_SIZE,
      RXFIFOE: waiting === 0 && bank.get(DTDIR),
    });
  }

  /** Starts a transfer, if the card is ready for one in the direction that DCTRL gives. */
  start(): void {
    const { bank, card } = this;
    const reads = bank.get(DTDIR) === 1;
    if (this.run || !(reads ? card.isSending : card.isReceiving)) return;
    const lines = new DataLines(card, reads, bank.get(DLEN));
    const usesDma = bank.get(IDMACTRL.fields.IDMAEN) === 1 && lines.remaining > 0;
    const run = (this.run = { lines, usesDma, isFlowing: false });
    if (usesDma) this.idma.begin(lines);
    this.moveByDma(run, FIRST_BURST);
    this.pacer.update();
  }

  abort(): void {
    if (this.run || this.bank.get(DTEN)) this.end(DABORT);
  }

  private stepTime({ lines, usesDma, isFlowing }: Run): number {
    const { bank } = this;
    const cycles = usesDma ? (8 * lines.restOfBlock) / BUS_WIDTHS[bank.get(CLKCR.fields.WIDBUS)]! : 0;
    const divider = 2 * bank.get(CLKCR.fields.CLKDIV) || 1;
    return (isFlowing ? 0 : ACCESS_TIME) + durationOf(cycles * divider, this.kernelClock());
  }

  private moveByDma(run: Run, limit: number): void {
    const { lines } = run;
    if (run.usesDma) this.idma.move(lines, limit, () => this.end(IDMATE, lines.reads ? RXOVERR : TXUNDERR));
    if (this.run === run) this.account(lines);
  }

  private fifoLines(reads: boolean): DataLines | undefined {
    const { run } = this;
    return run && !run.usesDma && run.lines.reads === reads ? run.lines : undefined;
  }

  private readFifo(): number {
    const lines = this.fifoLines(true);
    if (!lines) return 0;
    const word = lines.take(4).reduceRight((value, byte) => value * 0x100 + byte, 0);
    this.account(lines);
    return word;
  }

  private writeFifo(word: number): void {
    const lines = this.fifoLines(false);
    if (!lines) return;
    lines.give(Uint8Array.of(word, word >>> 8, word >>> 16, word >>> 24));
    this.account(lines);
  }

  private account({ remaining, hasTimedOut }: DataLines): void {
    this.bank.set(DCOUNT, remaining);
    if (hasTimedOut) this.end(DTIMEOUT);
    else if (remaining === 0) this.end(DATAEND);
    else this.onChange();
  }

  private end(...flags: Field[]): void {
    this.run = undefined;
    this.idma.end();
    this.pacer.update();
    this.bank.set(DTEN, 0);
    for (const flag of flags) this.bank.set(flag, 1);
    this.onChange();
  }
}
