import type { Provider } from "@cache-device/core";
import { Pacer, RegisterBank, type ModelContext, type Paced } from "@cache-device/core/model";
import { BlockModel } from "../support/block-model.js";
import { I2C_BYTE_TIME, I2cBus } from "../support/i2c-bus.js";
import { interruptOutputOf, requestOutputOf, type RequestConfig } from "../support/wiring.js";
import { COMMAND, FIFO_DEPTH, LPI2C, REGISTER_BLOCK_SIZE } from "./registers.js";

const { MCR, MSR, MIER, MDER, MCFGR1, MFCR, MFSR, MTDR, MRDR } = LPI2C;
const { TDF, RDF, EPF, SDF, MBF, BBF } = MSR.fields;

/** An LPI2C in master mode. It has one DMA request for both directions. */
class Lpi2cModel extends BlockModel<RequestConfig> implements Paced {
  private readonly interrupt = interruptOutputOf(this.context);
  private readonly request = requestOutputOf(this.context);
  private readonly pacer = new Pacer(this.context.clock, this);
  private readonly bus = new I2cBus();
  private commands: number[] = [];
  private received: number[] = [];
  /** What is left of the last command to receive. */
  private reading = { bytes: 0, keeps: false };

  constructor(context: ModelContext<RequestConfig>) {
    super(context, REGISTER_BLOCK_SIZE);
  }

  canStep(): boolean {
    const { bank, reading } = this;
    if (!bank.get(MCR.fields.MEN)) return false;
    if (reading.bytes > 0) return this.received.length < FIFO_DEPTH;
    return this.commands.length > 0 || (bank.get(MBF) & bank.get(MCFGR1.fields.AUTOSTOP)) === 1;
  }

  stepTime(): number {
    return I2C_BYTE_TIME;
  }

  step(): void {
    const { reading } = this;
    if (reading.bytes === 0) this.run(this.commands.shift() ?? MTDR.encode({ CMD: COMMAND.stop }));
    else {
      const byte = this.bus.read();
      if (reading.keeps) this.received.push(byte);
      reading.bytes--;
    }
    this.update();
  }

  protected createBank(): RegisterBank {
    return new RegisterBank(this.context, Object.values(LPI2C))
      .onWrite(MCR, (value) => {
        if (MCR.fields.RST.get(value)) this.reset();
        if (MCR.fields.RTF.get(value)) this.commands = [];
        if (MCR.fields.RRF.get(value)) this.received = [];
      })
      .onWrite(MTDR, (value) => {
        if (this.commands.length < FIFO_DEPTH) this.commands.push(value);
        // A write of one byte is data to transmit, whatever command came before it.
        this.bank.set(MTDR, 0);
      })
      .onRead(MRDR, () => {
        const byte = this.received.shift();
        this.update();
        return byte ?? MRDR.fields.RXEMPTY.mask;
      });
  }

  protected update(): void {
    const { bank, commands, received } = this;
    bank.set(TDF, commands.length <= bank.get(MFCR.fields.TXWATER));
    bank.set(RDF, received.length > bank.get(MFCR.fields.RXWATER));
    bank.set(MFSR, MFSR.encode({ TXCOUNT: commands.length, RXCOUNT: received.length }));
    // The bits of MDER and MIER are at the places of the flags that they enable.
    this.request.set((bank.get(MSR) & bank.get(MDER)) !== 0);
    this.interrupt.set((bank.get(MSR) & bank.get(MIER)) !== 0);
    this.pacer.update();
  }

  private run(entry: number): void {
    const { bank, bus } = this;
    const [command, data] = [MTDR.fields.CMD.get(entry), MTDR.fields.DATA.get(entry)];
    if (command === COMMAND.transmit) return bus.write(data);
    if (command === COMMAND.receive || command === COMMAND.discard)
      return void (this.reading = { bytes: data + 1, keeps: command === COMMAND.receive });
    const starts = command !== COMMAND.stop;
    if (bank.get(MBF)) for (const flag of starts ? [EPF] : [EPF, SDF]) bank.set(flag, 1);
    for (const flag of [MBF, BBF]) bank.set(flag, starts);
    if (starts) bus.start(data);
    else bus.stop();
  }

  private reset(): void {
    for (const register of Object.values(LPI2C))
      if (register !== MCR) this.bank.set(register, register.reset);
    [this.commands, this.received, this.reading.bytes] = [[], [], 0];
  }
}

export const lpi2c: Provider<RequestConfig> = {
  compatible: "nxp,lpi2c",
  model: (context) => new Lpi2cModel(context),
};
