import type { Provider } from "@cache-device/core";
import {
  configOf,
  SerialPort,
  type Alarm,
  type ModelContext,
  type Peripheral,
  type Register,
  type RegisterBank,
  type Signal,
  type SignalOutput,
} from "@cache-device/core/model";
import { CLOCKS, ClocksModel } from "../clocks/model.js";
import { mapLazily } from "../support/lazy-block.js";
import { armedLine, requestLine } from "../support/requests.js";

/** How a serial peripheral is wired. */
export interface SerialConfig {
  /** Its first interrupt. */
  readonly interrupt: number;
  readonly transmitRequest: number;
  readonly receiveRequest: number;
  /** Its number at the clock controller. */
  readonly clock: number;
}

/** What a serial peripheral's registers make of it. */
export interface SerialSettings {
  /** With `loopback` it receives what it sends, as an SPI host does here. */
  readonly wiring: "port" | "loopback";
  readonly transmits: boolean;
  readonly receives: boolean;
  /** Cycles of its clock for one character. */
  readonly cyclesPerCharacter: number;
  /** The characters that its receiver can hold. */
  readonly depth: number;
}

/** A start bit, eight data bits and a stop bit. */
export const UART_FRAME_BITS = 10;
/** In nanoseconds. A peripheral with no clock or divider runs at 115,200 baud, so that its output still shows. */
const FALLBACK_CHARACTER_TIME = (UART_FRAME_BITS * 1e9) / 115_200;

/** What the USARTs, UARTs, SPIs and SERCOMs share: a holding register and a shifter each way, and DMA requests. */
export abstract class SerialBlock implements Peripheral {
  protected abstract readonly bank: RegisterBank;
  protected readonly config: SerialConfig;
  protected received: number[] = [];
  /** The character in the shift register, and the one that waits behind it. */
  private sending: number[] = [];
  private readonly sent: Alarm;
  private readonly transmitRequest: SignalOutput;
  private readonly receiveRequest: SignalOutput;
  private readonly receiverIsArmed: Signal;

  constructor(
    protected readonly context: ModelContext<SerialConfig>,
    private readonly clocks: ClocksModel,
    private readonly port: SerialPort,
  ) {
    const { signals, clock } = context;
    this.config = configOf(context.device);
    this.sent = clock.alarm(() => this.shiftOut());
    this.transmitRequest = requestLine(signals, this.config.transmitRequest).output();
    this.receiveRequest = requestLine(signals, this.config.receiveRequest).output();
    this.receiverIsArmed = armedLine(signals, this.config.receiveRequest);
    this.receiverIsArmed.onChange(() => this.updatePort());
  }

  nameAt(offset: number): string | undefined {
    return this.bank.nameAt(offset);
  }

  read(offset: number, size: number): number {
    const value = this.bank.read(offset, size);
    this.update();
    return value;
  }

  write(offset: number, size: number, value: number): void {
    this.bank.write(offset, size, value);
    this.update();
  }

  listener(): "none" | "cpu" | "dma" {
    const { wiring, receives } = this.settings();
    if (wiring !== "port" || !receives) return "none";
    return this.receiverIsArmed.asserted ? "dma" : "cpu";
  }

  hasRoom(): boolean {
    return this.received.length < this.settings().depth;
  }

  /** In nanoseconds. */
  characterTime(): number {
    const time = (1e9 * this.settings().cyclesPerCharacter) / this.clocks.frequencyOf(this.config.clock);
    return time > 0 && time < Infinity ? time : FALLBACK_CHARACTER_TIME;
  }

  receive(character: number): void {
    this.received.push(character);
    this.onReceive?.();
    this.update();
  }

  protected abstract settings(): SerialSettings;

  /** Brings status flags and interrupts into line with the state. */
  protected abstract updateFlags(): void;

  protected onReceive?(): void;

  /** The last character has left the shift register. */
  protected onSent?(): void;

  protected get canSend(): boolean {
    return this.sending.length < 2 && this.settings().transmits;
  }

  protected get isSending(): boolean {
    return this.sending.length > 0;
  }

  /** A character goes to the port as soon as it is written, so a run that ends straight after a print loses none. */
  protected send(character: number): void {
    const { wiring, transmits } = this.settings();
    if (!transmits) return;
    if (wiring === "port") this.port.transmit(character & 0xff);
    this.sending.splice(1, 1, character);
    if (!this.context.clock.isRunning) this.shiftOut();
    else if (!this.sent.pending) this.sent.schedule(this.characterTime());
  }

  protected resetTransmitter(): void {
    this.sending = [];
    this.sent.cancel();
  }

  protected reset(registers: readonly Register[]): void {
    for (const register of registers) this.bank.set(register, register.reset);
    this.received = [];
    this.resetTransmitter();
  }

  protected update(): void {
    // A request is served at once and comes back here, so each output is worked out just before it is set.
    this.receiveRequest.set(this.received.length > 0);
    this.transmitRequest.set(this.canSend);
    this.updateFlags();
    this.updatePort();
  }

  private updatePort(): void {
    if (this.context.clock.isRunning) this.port.update();
    else this.port.deliverAtOnce();
  }

  private shiftOut(): void {
    const character = this.sending.shift()!;
    const { wiring, receives, depth } = this.settings();
    if (wiring === "loopback" && receives) this.received = [...this.received, character].slice(-depth);
    if (this.isSending) this.sent.schedule(this.characterTime());
    else this.onSent?.();
    this.update();
  }
}

type SerialBlockClass = new (...parts: ConstructorParameters<typeof SerialBlock>) => SerialBlock;

/** The provider of a serial peripheral. With `isUart`, users can feed it bytes and see what it sends. */
export function serialProvider(
  compatible: string,
  Block: SerialBlockClass,
  { size, isUart }: { size: number; isUart: boolean },
): Provider<SerialConfig> {
  return {
    compatible,
    model(context) {
      const clocks = context.require(CLOCKS, ClocksModel);
      const block: () => SerialBlock = mapLazily(context, size, () => new Block(context, clocks, serialPort));
      const serialPort = new SerialPort(context.clock, {
        listener: () => block().listener(),
        hasRoom: () => block().hasRoom(),
        characterTime: () => block().characterTime(),
        receive: (byte) => block().receive(byte),
        idle: () => undefined,
      });
      return isUart ? { serialPort } : {};
    },
  };
}
