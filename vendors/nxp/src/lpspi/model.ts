import type { Provider } from "@cache-device/core";
import { RegisterBank, SpiPort, type Alarm, type ModelContext } from "@cache-device/core/model";
import { CLOCKS, ClocksModel } from "../clocks/model.js";
import { BlockModel } from "../support/block-model.js";
import { DMAMUX, serialOutputsOf, type SerialConfig, type SerialOutputs } from "../support/wiring.js";
import { FIFO_DEPTH, LPSPI, REGISTER_BLOCK_SIZE } from "./registers.js";

const { CR, SR, IER, DER, CFGR1, CCR, FCR, FSR, TCR, TDR, RSR, RDR } = LPSPI;
const { TDF, RDF, WCF, FCF, TCF, REF, MBF } = SR.fields;
const { FRAMESZ, TXMSK, RXMSK, CONTC, CONT, BYSW, PRESCALE } = TCR.fields;
const WORD_BITS = 32;
/** In hertz, for a board whose clock tree gives the LPSPI none. */
const FALLBACK_CLOCK = 66e6;

/** The transmit FIFO holds writes to TCR in order with the data. */
interface Entry {
  readonly isCommand: boolean;
  readonly value: number;
}

const swapBytes = (word: number): number =>
  ((word << 24) | ((word & 0xff00) << 8) | ((word >> 8) & 0xff00) | (word >>> 24)) >>> 0;

/** An LPSPI in master mode. */
class LpspiModel extends BlockModel<SerialConfig> {
  readonly spiPort = new SpiPort();
  private readonly clocks: ClocksModel;
  private readonly outputs: SerialOutputs;
  private readonly wordSent: Alarm;
  private toSend: Entry[] = [];
  private received: number[] = [];
  /** The value of TCR that is in effect. */
  private command = TCR.reset;
  private bitsLeftInFrame = 0;
  /** The word in the shift register, as it will be received. */
  private shifting: number | undefined;
  private chipIsSelected = false;

  constructor(context: ModelContext<SerialConfig>) {
    super(context, REGISTER_BLOCK_SIZE);
    this.clocks = context.require(CLOCKS, ClocksModel);
    this.outputs = serialOutputsOf(context, DMAMUX);
    this.wordSent = context.clock.alarm(() => {
      this.endWord();
      this.update();
    });
  }

  protected createBank(): RegisterBank {
    return new RegisterBank(this.context, Object.values(LPSPI))
      .onWrite(CR, (value) => {
        if (CR.fields.RST.get(value)) this.reset();
        if (CR.fields.RTF.get(value)) this.toSend = [];
        if (CR.fields.RRF.get(value)) this.received = [];
      })
      .onWrite(TCR, (value) => this.enqueue({ isCommand: true, value }))
      .onWrite(TDR, (value) => {
        this.enqueue({ isCommand: false, value });
        // A narrow write is padded with zeroes, not with the word before.
        this.bank.set(TDR, 0);
      })
      .onRead(RDR, () => {
        const word = this.received.shift() ?? 0;
        this.update();
        return word;
      });
  }

  protected update(): void {
    while (this.shifting === undefined && this.startNext());
    const { bank, outputs, toSend, received } = this;
    bank.set(TDF, toSend.length <= bank.get(FCR.fields.TXWATER));
    bank.set(RDF, received.length > bank.get(FCR.fields.RXWATER));
    bank.set(MBF, this.shifting !== undefined);
    bank.set(FSR.fields.TXCOUNT, toSend.length);
    bank.set(FSR.fields.RXCOUNT, received.length);
    bank.set(RSR.fields.RXEMPTY, received.length === 0);
    outputs.receiveRequest.set((bank.get(RDF) & bank.get(DER.fields.RDDE)) !== 0);
    outputs.transmitRequest.set((bank.get(TDF) & bank.get(DER.fields.TDDE)) !== 0);
    outputs.interrupt.set((bank.get(SR) & bank.get(IER)) !== 0);
  }

  private reset(): void {
    for (const register of Object.values(LPSPI)) if (register !== CR) this.bank.set(register, register.reset);
    [this.toSend, this.received, this.command] = [[], [], TCR.reset];
    [this.bitsLeftInFrame, this.shifting, this.chipIsSelected] = [0, undefined, false];
    this.wordSent.cancel();
  }

  private enqueue(entry: Entry): void {
    if (this.toSend.length < FIFO_DEPTH) this.toSend.push(entry);
  }

  /** Takes the next command or word from the transmit FIFO. Gives false if it has to wait. */
  private startNext(): boolean {
    const { bank, command } = this;
    const [next] = this.toSend;
    // With TXMSK a frame is clocked in with no data to send, and with CONT as well until the next command.
    const isMasked = TXMSK.get(command) === 1 && (this.bitsLeftInFrame > 0 || this.repeatsMaskedFrame());
    if (!isMasked && next?.isCommand) return this.takeCommand();
    if (!bank.get(CR.fields.MEN) || !bank.get(CFGR1.fields.MASTER) || !(isMasked || next)) return false;
    const isFull = this.received.length === FIFO_DEPTH && !RXMSK.get(command);
    if (isFull && (isMasked || !bank.get(CFGR1.fields.NOSTALL))) return false;
    this.startWord(isMasked ? 0 : this.toSend.shift()!.value);
    return true;
  }

  private repeatsMaskedFrame(): boolean {
    return CONT.get(this.command) === 1 && !RXMSK.get(this.command) && this.toSend.length === 0;
  }

  private takeCommand(): true {
    this.command = this.toSend.shift()!.value;
    this.bitsLeftInFrame = TXMSK.get(this.command) ? FRAMESZ.get(this.command) + 1 : 0;
    if (this.chipIsSelected && !(CONT.get(this.command) && CONTC.get(this.command))) this.endFrame();
    return true;
  }

  private startWord(word: number): void {
    const { command } = this;
    this.bitsLeftInFrame ||= FRAMESZ.get(command) + 1;
    const bits = Math.min(this.bitsLeftInFrame, WORD_BITS);
    this.bitsLeftInFrame -= bits;
    this.chipIsSelected = true;
    this.shifting = BYSW.get(command)
      ? swapBytes(this.spiPort.exchange(swapBytes(word), bits))
      : this.spiPort.exchange(word, bits);
    if (!this.context.clock.isRunning) return this.endWord();
    const divider = 2 ** PRESCALE.get(command) * (this.bank.get(CCR.fields.SCKDIV) + 2);
    this.wordSent.schedule((bits * divider * 1e9) / (this.clocks.frequencyOf("lpspi") || FALLBACK_CLOCK));
  }

  private endWord(): void {
    if (!RXMSK.get(this.command)) {
      if (this.received.length < FIFO_DEPTH) this.received.push(this.shifting!);
      else this.bank.set(REF, 1);
    }
    this.shifting = undefined;
    this.bank.set(WCF, 1);
    if (this.bitsLeftInFrame > 0 || CONT.get(this.command)) return;
    if (TXMSK.get(this.command) && this.toSend.length === 0) this.bank.set(TXMSK, 0);
    this.command = TXMSK.set(this.command, 0);
    this.endFrame();
  }

  private endFrame(): void {
    this.chipIsSelected = false;
    this.bank.set(FCF, 1);
    if (this.toSend.every(({ isCommand }) => isCommand)) this.bank.set(TCF, 1);
  }
}

export const lpspi: Provider<SerialConfig> = {
  compatible: "nxp,lpspi",
  model: (context) => new LpspiModel(context),
};
