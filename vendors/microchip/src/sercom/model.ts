import { RegisterBank } from "@cache-device/core/model";
import { SerialBlock, serialProvider, UART_FRAME_BITS, type SerialSettings } from "../serial/serial-block.js";
import { hasBit, linkMask } from "../support/set-clear.js";
import { I2C_STATUS, INTERRUPTS, MODE, REGISTER_BLOCK_SIZE, SERCOM } from "./registers.js";

const { CTRLA, CTRLB, BAUD, INTENCLR, INTENSET, INTFLAG, STATUS, ADDR, DATA } = SERCOM;
const { DRE, TXC, RXC } = INTFLAG.fields;
/** An I2C host's flag for a byte or an address that it has sent. */
const MB = DRE;
const REGISTERS = Object.values(SERCOM);

/** A SERCOM as a USART, as an SPI host that receives what it sends, or as an I2C host on an empty bus. */
class SercomModel extends SerialBlock {
  protected readonly bank = new RegisterBank(this.context, REGISTERS)
    .onWrite(CTRLA, (value) => {
      if (CTRLA.fields.SWRST.get(value)) this.reset(REGISTERS);
    })
    .onWrite(CTRLB, () => this.setHostOnBus(false))
    .onWrite(ADDR, () => this.setHostOnBus(true))
    .onWrite(DATA, (value) => this.sendData(value))
    .onRead(DATA, () => this.received.shift() ?? 0)
    .onRead(STATUS, () => (this.mode === MODE.i2cHost ? I2C_STATUS : 0));
  private readonly interruptMask = linkMask(this.bank, { set: INTENSET, clear: INTENCLR });
  private readonly interrupts = Array.from({ length: INTERRUPTS }, (_, line) =>
    this.context.signals.interrupt(this.config.interrupt + line).output(),
  );

  protected settings(): SerialSettings {
    const { bank, mode } = this;
    const [isUsart, isSpi] = [mode < MODE.spiClient, mode === MODE.spiHost];
    const enabled = bank.get(CTRLA.fields.ENABLE) === 1;
    const baud = bank.get(BAUD.fields.BAUD);
    return {
      wiring: isUsart ? "port" : "loopback",
      transmits: enabled && (isSpi || (isUsart && bank.get(CTRLB.fields.TXEN) === 1)),
      receives: enabled && (isSpi || isUsart) && bank.get(CTRLB.fields.RXEN) === 1,
      cyclesPerCharacter: isSpi ? 16 * ((baud & 0xff) + 1) : UART_FRAME_BITS * this.cyclesPerBit(baud),
      depth: 2,
    };
  }

  protected updateFlags(): void {
    const { bank } = this;
    if (this.mode !== MODE.i2cHost) bank.set(DRE, this.canSend);
    bank.set(RXC, this.received.length > 0);
    const flags = bank.get(INTFLAG) & this.interruptMask();
    this.interrupts.forEach((output, line) => output.set(hasBit(flags, line)));
  }

  protected override onSent(): void {
    this.bank.set(TXC, 1);
  }

  private get mode(): number {
    return this.bank.get(CTRLA.fields.MODE);
  }

  /** Odd values of SAMPR make BAUD a divider with eighths. Even ones make it a fraction of 65,536 to take off. */
  private cyclesPerBit(baud: number): number {
    const rate = this.bank.get(CTRLA.fields.SAMPR);
    const samples = [16, 8][rate >> 1] ?? 3;
    return samples * (rate & 1 ? (baud & 0x1fff) + (baud >> 13) / 8 : 0x1_0000 / (0x1_0000 - baud));
  }

  private sendData(value: number): void {
    this.bank.set(TXC, 0);
    this.setHostOnBus(true);
    this.send(value & 0x1ff);
  }

  /** An I2C host sends an address or a byte at once, and a command in CTRLB clears its flag. */
  private setHostOnBus(on: boolean): void {
    if (this.mode === MODE.i2cHost) this.bank.set(MB, on);
  }
}

export const sercom = serialProvider("atmel,sam0-sercom", SercomModel, {
  size: REGISTER_BLOCK_SIZE,
  isUart: true,
});
