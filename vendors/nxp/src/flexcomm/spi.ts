import { SpiPort, type Alarm } from "@cache-device/core/model";
import type { Flexcomm, FlexcommFunction } from "./function.js";
import { COMMON, SPI } from "./registers.js";

const { CFG, STAT, INTENSET, INTSTAT, DIV } = SPI;
const { EOT, RXIGNORE, LEN } = COMMON.FIFOWR.fields;
/** In hertz, for a Flexcomm whose clock tree gives it none. */
const FALLBACK_CLOCK = 16e6;

/** A Flexcomm as an SPI master. */
export class Spi implements FlexcommFunction {
  readonly depth = 8;
  readonly sizeCode = 1;
  readonly spiPort = new SpiPort();
  private readonly frameSent: Alarm;
  /** Values of FIFOWR, each with its own length and controls. */
  private toSend: number[] = [];
  private shifting: number | undefined;
  private chipIsSelected = false;

  constructor(private readonly flexcomm: Flexcomm) {
    this.frameSent = flexcomm.clock.alarm(() => {
      this.endFrame();
      flexcomm.update();
    });
  }

  get queued(): number {
    return this.toSend.length;
  }

  send(word: number): void {
    this.toSend.push(word);
  }

  flush(): void {
    this.toSend = [];
  }

  update(): boolean {
    const { bank } = this.flexcomm;
    while (this.canStartFrame()) this.startFrame();
    bank.set(STAT.fields.MSTIDLE, this.shifting === undefined && this.toSend.length === 0);
    bank.set(INTSTAT, bank.get(STAT) & bank.get(INTENSET));
    return bank.get(INTSTAT) !== 0;
  }

  /** A master stalls, rather than lose a frame to a full receive FIFO. */
  private canStartFrame(): boolean {
    const { bank, received } = this.flexcomm;
    const [next] = this.toSend;
    if (next === undefined || this.shifting !== undefined) return false;
    if (!bank.get(CFG.fields.ENABLE) || !bank.get(CFG.fields.MASTER)) return false;
    return received.length < this.depth || RXIGNORE.get(next) === 1;
  }

  private startFrame(): void {
    const { bank, clock } = this.flexcomm;
    this.shifting = this.toSend.shift()!;
    if (!this.chipIsSelected) bank.set(STAT.fields.SSA, (this.chipIsSelected = true));
    if (!clock.isRunning) return this.endFrame();
    const cycles = (LEN.get(this.shifting) + 1) * (bank.get(DIV.fields.DIVVAL) + 1);
    this.frameSent.schedule((cycles * 1e9) / (this.flexcomm.frequency() || FALLBACK_CLOCK));
  }

  private endFrame(): void {
    const { bank, received } = this.flexcomm;
    const word = this.shifting!;
    this.shifting = undefined;
    const answer = this.spiPort.exchange(word, LEN.get(word) + 1);
    if (!RXIGNORE.get(word) && bank.get(COMMON.FIFOCFG.fields.ENABLERX)) received.push(answer);
    if (!EOT.get(word)) return;
    this.chipIsSelected = false;
    bank.set(STAT.fields.SSD, 1);
  }
}
