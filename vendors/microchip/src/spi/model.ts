import { RegisterBank } from "@cache-device/core/model";
import { SerialBlock, serialProvider, type SerialSettings } from "../serial/serial-block.js";
import { hasBit, linkMask } from "../support/set-clear.js";
import { CHIP_SELECTS, REGISTER_BLOCK_SIZE, SPI } from "./registers.js";

const { CR, MR, RDR, TDR, SR, IER, IDR, IMR } = SPI;
const REGISTERS = [...Object.values(SPI), ...CHIP_SELECTS];

/** An SPI of the SAM E70. As a host it receives what it sends, and as a client it is never selected. */
class SpiModel extends SerialBlock {
  protected readonly bank = new RegisterBank(this.context, REGISTERS)
    .onWrite(CR, (value) => this.obey(value))
    .onWrite(TDR, (value) => this.send(TDR.fields.TD.get(value)))
    .onRead(CR, () => 0)
    .onRead(RDR, () => this.received.shift() ?? 0);
  private readonly interruptMask = linkMask(this.bank, { set: IER, clear: IDR, status: IMR });
  private readonly interrupt = this.context.signals.interrupt(this.config.interrupt).output();
  private enabled = false;

  protected settings(): SerialSettings {
    const { bank } = this;
    // The lowest zero in PCS chooses the chip select.
    const select = CHIP_SELECTS.find((_, number) => !hasBit(bank.get(MR.fields.PCS), number));
    const { BITS, SCBR } = (select ?? CHIP_SELECTS[0]!).fields;
    const runs = this.enabled && bank.get(MR.fields.MSTR) === 1;
    const cyclesPerCharacter = (8 + bank.get(BITS)) * bank.get(SCBR);
    return { wiring: "loopback", transmits: runs, receives: runs, cyclesPerCharacter, depth: 1 };
  }

  protected updateFlags(): void {
    const { enabled, canSend, isSending, received } = this;
    const flags = SR.encode({
      RDRF: received.length > 0,
      TDRE: canSend,
      TXEMPTY: enabled && !isSending,
      SPIENS: enabled,
    });
    this.bank.set(SR, flags);
    this.interrupt.set((flags & this.interruptMask()) !== 0);
  }

  private obey(commands: number): void {
    const { SPIEN, SPIDIS, SWRST } = CR.fields;
    if (SPIEN.get(commands)) this.enabled = true;
    if (SPIDIS.get(commands) || SWRST.get(commands)) this.enabled = false;
    if (SWRST.get(commands)) this.reset(REGISTERS);
  }
}

export const spi = serialProvider("atmel,sam-spi", SpiModel, { size: REGISTER_BLOCK_SIZE, isUart: false });
