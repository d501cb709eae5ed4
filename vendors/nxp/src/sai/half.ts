import {
  Pacer,
  RegisterBank,
  Slowdown,
  type ModelContext,
  type Paced,
  type SignalOutput,
} from "@cache-device/core/model";
import { partOf } from "../support/wiring.js";
import { DR, FIFO_DEPTH, FR, SAI } from "./registers.js";

const { REQUEST_ENABLES, INTERRUPT_ENABLES, LEVEL_FLAGS, SR, FR: RESET_FIFO, ENABLE } = SAI.CSR.fields;
const { WATERMARK } = SAI.CR1.fields;
const { LINES } = SAI.CR3.fields;
/** In hertz, whatever the clocks and dividers say. */
const FRAME_RATE = 48_000;

/**
 * The transmitter or the receiver of an SAI. It counts the words in the FIFO of its first data line and keeps none: what
 * is sent goes nowhere, and what is received is a ramp. It stands still where a real one would underrun or overrun.
 */
export class SaiHalf implements Paced {
  readonly bank: RegisterBank;
  private readonly pacer: Pacer;
  private readonly slowdown: Slowdown;
  private level = 0;
  private samples = 0;
  /** The words that the step under way moves. Nothing changes for software until the level is past the watermark. */
  private wordsInStep = 1;

  constructor(
    private readonly context: ModelContext,
    private readonly transmits: boolean,
    private readonly outputs: { readonly interrupt: SignalOutput; readonly request: SignalOutput },
  ) {
    const owner = partOf(context, transmits ? "transmitter" : "receiver");
    this.pacer = new Pacer(context.clock, this);
    this.slowdown = Slowdown.of(context.signals);
    this.bank = new RegisterBank(owner, [...Object.values(SAI), ...DR, ...FR]).onWrite(SAI.CSR, (value) => {
      if (SR.get(value) || RESET_FIFO.get(value)) this.level = 0;
    });
    for (const register of FR) this.bank.onRead(register, () => this.level << 16);
    DR.forEach((register, line) => {
      if (transmits) this.bank.onWrite(register, () => this.put(line));
      else this.bank.onRead(register, () => this.take(line));
    });
  }

  canStep(): boolean {
    const isOn = this.bank.get(ENABLE) === 1 && this.bank.get(LINES) !== 0 && this.context.clock.isRunning;
    return isOn && this.level !== (this.transmits ? 0 : FIFO_DEPTH);
  }

  stepTime(): number {
    const { bank, level } = this;
    this.wordsInStep = Math.max(
      1,
      this.transmits ? level - bank.get(WATERMARK) : bank.get(WATERMARK) + 1 - level,
    );
    const wordTime = 1e9 / FRAME_RATE / (bank.get(SAI.CR4.fields.FRSZ) + 1);
    return this.wordsInStep * wordTime * this.slowdown.factor;
  }

  step(): void {
    const moved = this.level + (this.transmits ? -this.wordsInStep : this.wordsInStep);
    this.level = Math.min(Math.max(moved, 0), FIFO_DEPTH);
    this.slowdown.count(false);
    this.update();
  }

  update(): void {
    const { bank, level, transmits, outputs } = this;
    const atWatermark = level <= bank.get(WATERMARK) === transmits;
    const atLimit = level === (transmits ? 0 : FIFO_DEPTH);
    bank.set(LEVEL_FLAGS, bank.get(LINES) === 0 ? 0 : Number(atWatermark) | (Number(atLimit) << 1));
    outputs.request.set((bank.get(LEVEL_FLAGS) & bank.get(REQUEST_ENABLES)) !== 0);
    outputs.interrupt.set((bank.get(LEVEL_FLAGS) & bank.get(INTERRUPT_ENABLES)) !== 0);
    this.pacer.update();
  }

  private isFirstLine(line: number): boolean {
    const lines = this.bank.get(LINES);
    return (lines & -lines) === 1 << line;
  }

  /** Where no time passes, a word leaves at once. */
  private put(line: number): void {
    if (this.isFirstLine(line) && this.context.clock.isRunning)
      this.level = Math.min(this.level + 1, FIFO_DEPTH);
  }

  /** The ramp is in both halves of the word, as drivers take 16-bit samples from either. */
  private take(line: number): number {
    if (this.isFirstLine(line) && this.level > 0) {
      this.level--;
      this.samples++;
      this.update();
    }
    return (this.samples & 0xffff) * 0x1_0001;
  }
}
