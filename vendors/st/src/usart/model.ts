import {
  configOf,
  RegisterBank,
  SerialPort,
  type Alarm,
  type Field,
  type ModelContext,
  type Peripheral,
  type SerialReceiver,
} from "@cache-device/core/model";
import { clockOf } from "../rcc/model.js";
import { quietly, updating } from "../support/bank.js";
import { SerialOutputs, type SerialWiring } from "../support/requests.js";
import { durationOf } from "../support/time.js";
import { FIFO_DEPTH, FIFO_THRESHOLDS, LPUART_BRR, PRESCALERS, USART } from "./registers.js";

export interface UsartConfig extends SerialWiring {
  /** An LPUART, whose BRR counts in 256ths. */
  readonly lowPower?: boolean;
}

const { CR1, CR2, CR3, BRR, RQR, ISR, ICR, RDR, TDR, PRESC } = USART;
const { UE, RE, TE, OVER8, FIFOEN } = CR1.fields;
const { DMAR, DMAT, RXFTCFG } = CR3.fields;
const { IDLE, RXNE_RXFNE, TC, TXE_TXFNF, RTOF, CMF, TEACK, REACK, TXFE, RXFF, RXFT, TXFT } = ISR.fields;

/** Each flag that the model sets, with its interrupt enable. */
const INTERRUPTS: readonly (readonly [Field, Field])[] = [
  [IDLE, CR1.fields.IDLEIE],
  [RXNE_RXFNE, CR1.fields.RXNEIE_RXFNEIE],
  [TC, CR1.fields.TCIE],
  [TXE_TXFNF, CR1.fields.TXEIE_TXFNFIE],
  [CMF, CR1.fields.CMIE],
  [RTOF, CR1.fields.RTOIE],
  [TXFE, CR1.fields.TXFEIE],
  [RXFF, CR1.fields.RXFFIE],
  [TXFT, CR3.fields.TXFTIE],
  [RXFT, CR3.fields.RXFTIE],
];

const BITS_PER_CHARACTER = 10;
/** For a receiver or transmitter that is used before BRR is set. */
const DEFAULT_BAUD_RATE = 115_200;

/** A USART, UART or LPUART. What the CPU sends leaves at once, and what DMA sends takes its time. */
export class UsartModel implements SerialReceiver {
  readonly registers: Peripheral;
  readonly serialPort: SerialPort;
  private readonly bank: RegisterBank;
  private readonly config: UsartConfig;
  private readonly frequency: () => number;
  private readonly outputs: SerialOutputs;
  /** Pending while a character is on its way out. */
  private readonly sending: Alarm;
  /** Pending during the second half of the last stop bit, by when a receiver already has the character. */
  private readonly stopping: Alarm;
  private received: number[] = [];

  constructor(private readonly context: ModelContext<UsartConfig>) {
    const { clock, signals } = context;
    const config = (this.config = configOf(context.device));
    const update = (): void => this.update();
    this.frequency = clockOf(context, config.clock);
    this.serialPort = new SerialPort(clock, this);
    this.outputs = new SerialOutputs(signals, config, update);
    this.sending = clock.alarm(() => this.endCharacter());
    this.stopping = clock.alarm(() => {
      this.bank.set(TC, 1);
      update();
    });
    this.bank = new RegisterBank(
      quietly(context),
      Object.values({ ...USART, BRR: config.lowPower ? LPUART_BRR : BRR }),
    )
      .onRead(ISR, () => this.status())
      .onWrite(ICR, (written) => this.bank.set(ISR, this.bank.get(ISR) & ~written))
      .onWrite(RQR, (written) => {
        if (RQR.fields.RXFRQ.get(written)) this.received = [];
      })
      .onRead(RDR, () => this.takeCharacter())
      .onWrite(TDR, (written) => this.send(written));
    this.registers = updating(this.bank, update);
  }

  listener(): "none" | "cpu" | "dma" {
    if (!this.isOn(RE)) return "none";
    return this.bank.get(DMAR) && this.outputs.receive.isArmed ? "dma" : "cpu";
  }

  hasRoom(): boolean {
    return this.received.length < (this.bank.get(FIFOEN) ? FIFO_DEPTH : 1);
  }

  characterTime(): number {
    return this.timeAtBaudRate() * this.outputs.receive.slowdown;
  }

  private timeAtBaudRate(): number {
    const { bank } = this;
    const divider = bank.get(BRR);
    if (divider === 0) return durationOf(BITS_PER_CHARACTER, DEFAULT_BAUD_RATE);
    // With 8 samples a bit, BRR has the divider's low four bits shifted down by one.
    const halved = (divider & ~0xf) / 2 + (divider & 7);
    const cyclesPerBit = this.config.lowPower ? divider / 256 : bank.get(OVER8) ? halved : divider;
    const prescaler = PRESCALERS[Math.min(bank.get(PRESC), PRESCALERS.length - 1)]!;
    return durationOf(BITS_PER_CHARACTER * Math.max(cyclesPerBit, 1) * prescaler, this.frequency());
  }

  receive(byte: number): void {
    this.received.push(byte);
    if (byte === this.bank.get(CR2.fields.ADD)) this.bank.set(CMF, 1);
    this.update();
  }

  idle(): void {
    this.bank.set(IDLE, 1);
    if (this.bank.get(CR2.fields.RTOEN)) this.bank.set(RTOF, 1);
    this.update();
  }

  private isOn(direction: Field): boolean {
    return this.bank.get(UE) === 1 && this.bank.get(direction) === 1;
  }

  private status(): number {
    const { bank, received } = this;
    const hasRoomToSend = !this.sending.pending;
    const hasFifo = bank.get(FIFOEN) === 1;
    const flag = (field: Field, isSet: boolean): number => (isSet ? field.mask : 0);
    return (
      (bank.get(ISR) & ~TXE_TXFNF.mask) |
      flag(TXE_TXFNF, hasRoomToSend) |
      flag(RXNE_RXFNE, received.length > 0) |
      flag(TEACK, this.isOn(TE)) |
      flag(REACK, this.isOn(RE)) |
      flag(TXFE, hasFifo && hasRoomToSend) |
      flag(TXFT, hasFifo && hasRoomToSend) |
      flag(RXFF, hasFifo && received.length >= FIFO_DEPTH) |
      flag(RXFT, hasFifo && received.length >= (FIFO_THRESHOLDS[bank.get(RXFTCFG)] ?? FIFO_DEPTH))
    );
  }

  private takeCharacter(): number {
    const character = this.received.shift() ?? this.bank.get(RDR);
    this.bank.set(RDR, character);
    this.outputs.receive.set(false);
    this.update();
    return character;
  }

  private send(character: number): void {
    this.outputs.transmit.set(false);
    if (!this.isOn(TE)) return;
    if (this.context.clock.isRunning && this.bank.get(DMAT))
      this.sending.schedule(this.timeAtBaudRate() * this.outputs.transmit.slowdown);
    this.stopping.cancel();
    this.bank.set(TC, !this.sending.pending);
    this.serialPort.transmit(character & 0xff);
  }

  private endCharacter(): void {
    // If DMA has another character, the line never rests.
    this.update();
    if (!this.sending.pending) this.stopping.schedule(this.timeAtBaudRate() / BITS_PER_CHARACTER / 2);
  }

  private update(): void {
    const { bank } = this;
    this.outputs.receive.set(bank.get(DMAR) === 1 && this.received.length > 0);
    this.outputs.transmit.set(bank.get(DMAT) === 1 && this.isOn(TE) && !this.sending.pending);
    const status = this.status();
    this.outputs.interrupt.set(
      INTERRUPTS.some(([flag, enable]) => (status & flag.mask) !== 0 && bank.get(enable) === 1),
    );
    if (this.context.clock.isRunning) this.serialPort.update();
    else this.serialPort.deliverAtOnce();
  }
}
