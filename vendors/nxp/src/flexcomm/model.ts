import type { Provider } from "@cache-device/core";
import {
  configOf,
  RegisterBank,
  type Clock,
  type ModelContext,
  type Register,
  type SerialPort,
  type SpiPort,
} from "@cache-device/core/model";
import { CLOCKS, ClocksModel, type ResetConfig } from "../clocks/model.js";
import { BlockModel } from "../support/block-model.js";
import {
  LPC_DMA_REQUESTS,
  serialOutputsOf,
  type SerialConfig,
  type SerialOutputs,
} from "../support/wiring.js";
import type { Flexcomm, FlexcommFunction } from "./function.js";
import { I2c } from "./i2c.js";
import { COMMON, FUNCTIONS, I2C, REGISTER_BLOCK_SIZE, SPI, UNMODELLED, USART } from "./registers.js";
import { Spi } from "./spi.js";
import { Usart } from "./usart.js";

type FlexcommConfig = SerialConfig & ResetConfig;

const { FIFOCFG, FIFOSTAT, FIFOTRIG, FIFOINTSTAT, FIFOWR, FIFORD, FIFORDNOPOP, FIFOSIZE, PSELID } = COMMON;
const { ENABLETX, SIZE, DMATX, DMARX, EMPTYTX, EMPTYRX } = FIFOCFG.fields;
const REGISTERS = [COMMON, USART, SPI, I2C].flatMap<Register>(Object.values);
/** The offset of the half of FIFOWR that has the SPI's controls. */
const CONTROL_HALF = FIFOWR.offset + 2;

/** A Flexcomm: two FIFOs with their interrupt and DMA requests, and the function that software selects for them. */
class FlexcommModel extends BlockModel<FlexcommConfig> implements Flexcomm {
  readonly clock: Clock;
  readonly received: number[] = [];
  readonly serialPort: SerialPort;
  readonly spiPort: SpiPort;
  private readonly clocks: ClocksModel;
  private readonly outputs: SerialOutputs;
  private readonly usart: Usart;
  private readonly spi: Spi;
  private readonly i2c: I2c;

  constructor(context: ModelContext<FlexcommConfig>) {
    super(context, REGISTER_BLOCK_SIZE, UNMODELLED);
    this.clock = context.clock;
    this.clocks = context.require(CLOCKS, ClocksModel);
    this.outputs = serialOutputsOf(context, LPC_DMA_REQUESTS);
    this.usart = new Usart(this);
    this.spi = new Spi(this);
    this.i2c = new I2c(this);
    this.serialPort = this.usart.serialPort;
    this.spiPort = this.spi.spiPort;
  }

  override write(offset: number, size: number, value: number): void {
    this.bank.write(offset, size, value);
    // The controls stay as they are for later narrow writes of data, and a write of them alone sends nothing.
    if (offset >= FIFOWR.offset && offset < CONTROL_HALF) this.send(this.bank.get(FIFOWR));
    this.update();
  }

  frequency(): number {
    return this.clocks.frequencyOf(this.context.device.name);
  }

  update(): void {
    const { bank, outputs, received, selected } = this;
    const isI2c = bank.get(PSELID.fields.PERSEL) === FUNCTIONS.i2c;
    const PERINT = (isI2c ? this.i2c : selected)?.update() ?? false;
    const { depth, sizeCode, queued } = selected ?? this.usart;
    const { TXERR, RXERR, TXNOTFULL, RXNOTEMPTY } = FIFOSTAT.fields;
    const { TXLVLENA, RXLVLENA, TXLVL, RXLVL } = FIFOTRIG.fields;
    const levels = {
      PERINT,
      TXEMPTY: queued === 0,
      TXNOTFULL: queued < depth,
      RXNOTEMPTY: received.length > 0,
      RXFULL: received.length === depth,
      TXLVL: queued,
      RXLVL: received.length,
    };
    const causes = FIFOINTSTAT.encode({
      TXERR: bank.get(TXERR),
      RXERR: bank.get(RXERR),
      TXLVL: bank.get(TXLVLENA) === 1 && queued <= bank.get(TXLVL),
      RXLVL: bank.get(RXLVLENA) === 1 && received.length > bank.get(RXLVL),
    });
    bank.set(SIZE, sizeCode);
    bank.set(FIFOSIZE, depth);
    bank.set(FIFOSTAT, FIFOSTAT.encode(levels, bank.get(FIFOSTAT)));
    bank.set(FIFOINTSTAT, FIFOINTSTAT.encode({ PERINT }, causes & bank.get(COMMON.FIFOINTENSET)));
    // A request is served at once and comes back here, so each output is worked out just before it is set.
    outputs.receiveRequest.set((bank.get(DMARX) & bank.get(RXNOTEMPTY)) !== 0);
    const fifoAsks = selected !== undefined && (bank.get(DMATX) & bank.get(TXNOTFULL)) !== 0;
    outputs.transmitRequest.set(isI2c ? this.i2c.requestsDma : fifoAsks);
    outputs.interrupt.set(bank.get(FIFOINTSTAT) !== 0);
  }

  /** The function that has the FIFOs. I2S has no model and makes no DMA request, so that no transfer seems checked. */
  private get selected(): FlexcommFunction | undefined {
    const choice = this.bank.get(PSELID.fields.PERSEL);
    return choice === FUNCTIONS.usart ? this.usart : choice === FUNCTIONS.spi ? this.spi : undefined;
  }

  protected createBank(): RegisterBank {
    const bank: RegisterBank = new RegisterBank(this.context, REGISTERS)
      .guard(PSELID, () => bank.get(PSELID.fields.LOCK) === 0)
      .onWrite(FIFOCFG, (value) => {
        if (EMPTYTX.get(value)) this.selected?.flush();
        if (EMPTYRX.get(value)) this.received.length = 0;
      })
      .onRead(FIFORDNOPOP, () => this.received[0] ?? 0)
      .onRead(FIFORD, () => {
        const word = this.received.shift() ?? 0;
        this.update();
        return word;
      });
    const enables = [USART, SPI, I2C, { INTENSET: COMMON.FIFOINTENSET, INTENCLR: COMMON.FIFOINTENCLR }];
    for (const { INTENSET, INTENCLR } of enables) {
      bank.onWrite(INTENSET, (value, previous) => bank.set(INTENSET, value | previous));
      bank.onWrite(INTENCLR, (value) => {
        bank.set(INTENSET, bank.get(INTENSET) & ~value);
        bank.set(INTENCLR, 0);
      });
    }
    this.i2c.attach(bank);
    this.clocks.onReset(configOf(this.context.device).reset, () => this.reset());
    return bank;
  }

  private send(word: number): void {
    const { bank, selected } = this;
    if (!selected || !bank.get(ENABLETX)) return;
    if (selected.queued < selected.depth) selected.send(word);
    else bank.set(FIFOSTAT.fields.TXERR, 1);
  }

  private reset(): void {
    this.selected?.flush();
    this.received.length = 0;
    for (const register of REGISTERS) this.bank.set(register, register.reset);
    this.update();
  }
}

export const flexcomm: Provider<FlexcommConfig> = {
  compatible: "nxp,lpc-flexcomm",
  model: (context) => new FlexcommModel(context),
};
