import { RegisterBank } from "@cache-device/core/model";
import { SerialBlock, serialProvider, UART_FRAME_BITS, type SerialSettings } from "../serial/serial-block.js";
import { linkMask } from "../support/set-clear.js";
import { DIVIDED_CLOCK, INERT, LOCAL_LOOPBACK, REGISTER_BLOCK_SIZE, SPI_HOST, USART } from "./registers.js";

const { CR, MR, IER, IDR, IMR, CSR, RHR, THR, BRGR, RTOR } = USART;
const { RXRDY, TXRDY, TIMEOUT, TXEMPTY } = CSR.fields;

/** A USART or UART of the SAM E70. */
class UsartModel extends SerialBlock {
  protected readonly bank = new RegisterBank(this.context, [...Object.values(USART), ...INERT])
    .onWrite(CR, (value) => this.obey(value))
    .onWrite(THR, (value) => this.send(THR.fields.TXCHR.get(value)))
    .onRead(CR, () => 0)
    .onRead(RHR, () => this.received.shift() ?? 0);
  private readonly interruptMask = linkMask(this.bank, { set: IER, clear: IDR, status: IMR });
  private readonly interrupt = this.context.signals.interrupt(this.config.interrupt).output();
  private readonly timeOut = this.context.clock.alarm(() => {
    this.bank.set(TIMEOUT, 1);
    this.update();
  });
  private transmits = false;
  private receives = false;

  protected settings(): SerialSettings {
    const { bank, transmits, receives } = this;
    const { USART_MODE, USCLKS, CHMODE, OVER } = MR.fields;
    const isSpi = bank.get(USART_MODE) === SPI_HOST;
    const prescaler = bank.get(USCLKS) === DIVIDED_CLOCK ? 8 : 1;
    const divider = prescaler * (bank.get(BRGR.fields.CD) + bank.get(BRGR.fields.FP) / 8);
    const samples = isSpi ? 8 : UART_FRAME_BITS * (bank.get(OVER) ? 8 : 16);
    const wiring = isSpi || bank.get(CHMODE) === LOCAL_LOOPBACK ? "loopback" : "port";
    return { wiring, transmits, receives, cyclesPerCharacter: samples * divider, depth: 1 };
  }

  protected updateFlags(): void {
    const { bank } = this;
    bank.set(RXRDY, this.received.length > 0);
    bank.set(TXRDY, this.canSend);
    bank.set(TXEMPTY, this.transmits && !this.isSending);
    this.interrupt.set((bank.get(CSR) & this.interruptMask()) !== 0);
  }

  /** Each character starts the receiver's time-out again. */
  protected override onReceive(): void {
    const bits = this.bank.get(RTOR.fields.TO);
    // The next character is noticed at its start bit, which is a whole frame before the model delivers it.
    if (bits > 0) this.timeOut.schedule(this.characterTime() * (1 + bits / UART_FRAME_BITS));
  }

  private obey(commands: number): void {
    const has = (name: keyof typeof CR.fields): boolean => CR.fields[name].get(commands) === 1;
    if (has("RSTRX")) this.received = [];
    if (has("RSTTX")) this.resetTransmitter();
    this.receives = !has("RXDIS") && (has("RXEN") || (this.receives && !has("RSTRX")));
    this.transmits = !has("TXDIS") && (has("TXEN") || (this.transmits && !has("RSTTX")));
    if (has("STTTO")) {
      this.bank.set(TIMEOUT, 0);
      this.timeOut.cancel();
    }
    if (has("RETTO")) this.onReceive();
  }
}

export const usart = serialProvider("atmel,sam-usart", UsartModel, {
  size: REGISTER_BLOCK_SIZE,
  isUart: true,
});
