import { SerialPort } from "@cache-device/core/model";
import { characterTimeAt, Transmitter } from "../support/transmitter.js";
import type { Flexcomm, FlexcommFunction } from "./function.js";
import { COMMON, FUNCTIONS, USART } from "./registers.js";

const { CFG, STAT, INTENSET, INTSTAT, BRG, OSR } = USART;
const { ENABLERX, DMARX } = COMMON.FIFOCFG.fields;

/** A Flexcomm as an asynchronous USART. */
export class Usart implements FlexcommFunction {
  readonly depth = 16;
  readonly sizeCode = 0;
  readonly serialPort: SerialPort;
  private readonly transmitter: Transmitter;
  private isReceiving = false;

  constructor(private readonly flexcomm: Flexcomm) {
    const characterTime = (): number => this.characterTime();
    this.transmitter = new Transmitter(flexcomm.clock, characterTime, () => flexcomm.update());
    this.serialPort = new SerialPort(flexcomm.clock, {
      characterTime,
      listener: () => this.listener(),
      hasRoom: () => flexcomm.received.length < this.depth,
      receive: (byte) => {
        flexcomm.received.push(byte);
        flexcomm.bank.set(STAT.fields.START, (this.isReceiving = true));
        flexcomm.update();
      },
      idle: () => {
        this.isReceiving = false;
        flexcomm.update();
      },
    });
  }

  get queued(): number {
    return this.transmitter.queued;
  }

  send(word: number): void {
    const { bank } = this.flexcomm;
    if (!bank.get(CFG.fields.ENABLE)) return;
    this.transmitter.add(this.depth);
    if (bank.get(CFG.fields.LOOP)) this.serialPort.feed([word & 0xff]);
    else this.serialPort.transmit(word & 0xff);
  }

  flush(): void {
    this.transmitter.flush();
  }

  update(): boolean {
    const { bank } = this.flexcomm;
    bank.set(STAT.fields.RXIDLE, !this.isReceiving);
    bank.set(STAT.fields.TXIDLE, this.transmitter.isIdle);
    bank.set(INTSTAT, bank.get(STAT) & bank.get(INTENSET));
    this.serialPort.update();
    return bank.get(INTSTAT) !== 0;
  }

  private listener(): "none" | "cpu" | "dma" {
    const { bank } = this.flexcomm;
    const isSelected = bank.get(COMMON.PSELID.fields.PERSEL) === FUNCTIONS.usart;
    if (!isSelected || !bank.get(CFG.fields.ENABLE) || !bank.get(ENABLERX)) return "none";
    // In loop mode the receiver hears only its own transmitter, so it must not get the bytes meant for DMA receivers.
    return bank.get(DMARX) && !bank.get(CFG.fields.LOOP) ? "dma" : "cpu";
  }

  private characterTime(): number {
    const { bank } = this.flexcomm;
    const divider = (bank.get(BRG.fields.BRGVAL) + 1) * (bank.get(OSR.fields.OSRVAL) + 1);
    return characterTimeAt(this.flexcomm.frequency() / divider);
  }
}
