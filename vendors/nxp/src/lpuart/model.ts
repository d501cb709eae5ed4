import type { Provider } from "@cache-device/core";
import { RegisterBank, SerialPort, type Field, type ModelContext } from "@cache-device/core/model";
import { CLOCKS, ClocksModel } from "../clocks/model.js";
import { BlockModel } from "../support/block-model.js";
import { characterTimeAt, Transmitter } from "../support/transmitter.js";
import { DMAMUX, serialOutputsOf, type SerialConfig, type SerialOutputs } from "../support/wiring.js";
import { FIFO_DEPTH, LPUART, REGISTER_BLOCK_SIZE } from "./registers.js";

const { GLOBAL, BAUD, STAT, CTRL, DATA, FIFO, WATER } = LPUART;
const { IDLE, RDRF, TC, TDRE } = STAT.fields;
const { LOOPS, RE, TE, ILIE, RIE, TCIE, TIE } = CTRL.fields;
/** Each of these bits of CTRL enables the interrupt of the same bit of STAT. */
const INTERRUPT_ENABLES = ILIE.mask | RIE.mask | TCIE.mask | TIE.mask;

/** An LPUART, with its FIFOs, its interrupt and its DMA requests. */
class LpuartModel extends BlockModel<SerialConfig> {
  readonly serialPort: SerialPort;
  private readonly clocks: ClocksModel;
  private readonly outputs: SerialOutputs;
  private readonly transmitter: Transmitter;
  private received: number[] = [];
  private lineIsIdle = false;

  constructor(context: ModelContext<SerialConfig>) {
    super(context, REGISTER_BLOCK_SIZE);
    this.clocks = context.require(CLOCKS, ClocksModel);
    this.outputs = serialOutputsOf(context, DMAMUX);
    const characterTime = (): number => this.characterTime();
    this.transmitter = new Transmitter(context.clock, characterTime, () => this.update());
    this.serialPort = new SerialPort(context.clock, {
      characterTime,
      listener: () => this.listener(),
      hasRoom: () => this.received.length < this.depth(FIFO.fields.RXFE),
      receive: (byte) => {
        this.received.push(byte);
        this.lineIsIdle = false;
        this.update();
      },
      idle: () => {
        this.bank.set(IDLE, (this.lineIsIdle = true));
        this.update();
      },
    });
  }

  protected createBank(): RegisterBank {
    return new RegisterBank(this.context, Object.values(LPUART))
      .onWrite(GLOBAL, (value) => {
        if (GLOBAL.fields.RST.get(value)) this.reset();
      })
      .onWrite(FIFO, (value) => {
        if (FIFO.fields.RXFLUSH.get(value)) this.received = [];
        if (FIFO.fields.TXFLUSH.get(value)) this.transmitter.flush();
      })
      .onWrite(DATA, (value) => this.send(DATA.fields.DATA.get(value)))
      .onRead(DATA, () => {
        const byte = this.received.shift();
        this.update();
        return byte ?? DATA.fields.RXEMPT.mask;
      });
  }

  protected update(): void {
    const { bank, outputs, received, transmitter } = this;
    const { RXFE, TXFE, RXIDEN, RXEMPT, TXEMPT } = FIFO.fields;
    const { RXWATER, TXWATER, RXCOUNT, TXCOUNT } = WATER.fields;
    const usesReceiveWatermark = bank.get(RXFE) && !(this.lineIsIdle && bank.get(RXIDEN));
    bank.set(RDRF, received.length > (usesReceiveWatermark ? bank.get(RXWATER) : 0));
    bank.set(TDRE, transmitter.queued <= (bank.get(TXFE) ? bank.get(TXWATER) : 0));
    bank.set(TC, transmitter.isIdle);
    bank.set(RXCOUNT, received.length);
    bank.set(TXCOUNT, transmitter.queued);
    bank.set(RXEMPT, received.length === 0);
    bank.set(TXEMPT, transmitter.queued === 0);
    // A request is served at once and comes back here, so each output is worked out just before it is set.
    outputs.receiveRequest.set((bank.get(RDRF) & bank.get(BAUD.fields.RDMAE)) !== 0);
    outputs.transmitRequest.set((bank.get(TDRE) & bank.get(BAUD.fields.TDMAE) & bank.get(TE)) !== 0);
    outputs.interrupt.set((bank.get(STAT) & bank.get(CTRL) & INTERRUPT_ENABLES) !== 0);
    this.serialPort.update();
  }

  private reset(): void {
    for (const register of Object.values(LPUART))
      if (register !== GLOBAL) this.bank.set(register, register.reset);
    this.received = [];
    this.transmitter.flush();
  }

  private send(byte: number): void {
    const { bank } = this;
    if (!bank.get(TE)) return;
    this.transmitter.add(this.depth(FIFO.fields.TXFE));
    if (!bank.get(LOOPS)) this.serialPort.transmit(byte);
    else if (bank.get(RE)) this.serialPort.feed([byte]);
  }

  private listener(): "none" | "cpu" | "dma" {
    if (!this.bank.get(RE)) return "none";
    // In loop mode the receiver hears only its own transmitter, so it must not get the bytes meant for DMA receivers.
    return this.bank.get(BAUD.fields.RDMAE) && !this.bank.get(LOOPS) ? "dma" : "cpu";
  }

  private depth(fifoEnable: Field): number {
    return this.bank.get(fifoEnable) ? FIFO_DEPTH : 1;
  }

  private characterTime(): number {
    const divider = this.bank.get(BAUD.fields.SBR) * (this.bank.get(BAUD.fields.OSR) + 1);
    return characterTimeAt(this.clocks.frequencyOf("lpuart") / divider);
  }
}

export const lpuart: Provider<SerialConfig> = {
  compatible: "nxp,lpuart",
  model: (context) => new LpuartModel(context),
};
