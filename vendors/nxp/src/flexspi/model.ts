import type { AddressRange, Provider } from "@cache-device/core";
import { configOf, RegisterBank, type ModelContext, type SignalOutput } from "@cache-device/core/model";
import { BlockModel } from "../support/block-model.js";
import { DMAMUX, interruptOutputOf, type InterruptConfig } from "../support/wiring.js";
import {
  FIFO_ENTRY_SIZE,
  FIFO_WINDOW_SIZE,
  FLEXSPI,
  LUT,
  REGISTER_BLOCK_SIZE,
  RFDR,
  SETTINGS,
  TFDR,
  WORDS_PER_SEQUENCE,
} from "./registers.js";
import { decodeSequence, type Sequence } from "./sequence.js";
import { SerialMemory } from "./serial-memory.js";

export interface FlexspiConfig extends InterruptConfig {
  /** Where the memories on its ports appear. A command's address is an offset into it. */
  readonly window: AddressRange;
  /** What those memories answer when they are asked for their identity. Zeroes by default. */
  readonly id?: readonly number[];
  /** The number in DMAMUX of its request to receive, if it has one. That to transmit is the next. */
  readonly receiveRequest?: number;
}

const { MCR0, INTEN, INTR, IPCR0, IPCR1, IPCMD, IPRXFCR, IPTXFCR, IPRXFSTS } = FLEXSPI;
const { IPCMDDONE, IPRXWA, IPTXWE } = INTR.fields;
const { CLRIPRXF, RXDMAEN, RXWMRK } = IPRXFCR.fields;
const { CLRIPTXF, TXDMAEN, TXWMRK } = IPTXFCR.fields;

const isInWindow = (offset: number, window: number): boolean =>
  offset >= window && offset < window + FIFO_WINDOW_SIZE;

/** FlexSPI's IP commands, by which software erases and programs the memories that it otherwise reads in place. */
export class FlexspiModel extends BlockModel<FlexspiConfig> {
  private readonly config = configOf(this.context.device);
  private readonly interrupt = interruptOutputOf(this.context);
  private readonly receiveRequest = this.requestOutput(0);
  private readonly transmitRequest = this.requestOutput(1);
  private readonly chips = new Map<string, SerialMemory>();
  /** What software has written to TFDR, and not yet pushed into the FIFO. */
  private readonly staged = new Uint8Array(FIFO_WINDOW_SIZE);
  private toSend: number[] = [];
  private received: number[] = [];
  /** The command under way. Its first sequence is waiting for data. */
  private command: { sequences: Sequence[]; readonly address: number; readonly size: number } | undefined;

  constructor(context: ModelContext<FlexspiConfig>) {
    super(context, REGISTER_BLOCK_SIZE);
  }

  override read(offset: number, size: number): number {
    if (!isInWindow(offset, RFDR)) return super.read(offset, size);
    const start = offset - RFDR;
    const value = this.received.slice(start, start + size).reduceRight((rest, byte) => rest * 256 + byte, 0);
    // For DMA, the FIFO moves on by itself once a watermark's worth has been read.
    if (this.bank.get(RXDMAEN) && start + size === this.receiveWatermark) {
      this.pop();
      this.update();
    }
    return value;
  }

  override write(offset: number, size: number, value: number): void {
    if (isInWindow(offset, TFDR)) {
      for (let byte = 0; byte < size; byte++) this.staged[offset - TFDR + byte] = value >>> (8 * byte);
      if (this.bank.get(TXDMAEN) && offset - TFDR + size === this.transmitWatermark) this.push();
    } else if (offset === INTR.offset) {
      // Clearing either flag of the FIFOs moves that FIFO on, whether or not the flag was set.
      if (IPRXWA.get(value)) this.pop();
      if (IPTXWE.get(value)) this.push();
      this.bank.write(offset, size, value);
    } else this.bank.write(offset, size, value);
    this.update();
  }

  /** The chip that a command's address selects, and the offset into it. */
  chipAt(commandAddress: number): [SerialMemory, number] | undefined {
    const { window, id = [] } = this.config;
    const address = window.base + (commandAddress % window.size);
    const memory = this.context.board.memories.find(
      ({ base, size }) => address >= base && address < base + size,
    );
    if (!memory) return undefined;
    if (!this.chips.has(memory.name)) this.chips.set(memory.name, new SerialMemory(this.context, memory, id));
    return [this.chips.get(memory.name)!, address - memory.base];
  }

  /** So many sequences of the look-up table, less any that are empty. */
  sequencesAt(first: number, count: number): Sequence[] {
    return Array.from({ length: count }, (_, index) => {
      const start = (first + index) * WORDS_PER_SEQUENCE;
      return (
        decodeSequence(LUT.slice(start, start + WORDS_PER_SEQUENCE).map((word) => this.bank.get(word))) ?? []
      );
    }).flat();
  }

  /** Fills the look-up table from a sequence on. */
  loadSequences(first: number, words: Uint32Array): void {
    words.forEach((word, index) => this.bank.set(LUT[first * WORDS_PER_SEQUENCE + index]!, word));
  }

  protected createBank(): RegisterBank {
    return new RegisterBank(this.context, [...Object.values(FLEXSPI), ...SETTINGS, ...LUT])
      .onWrite(MCR0, (value) => {
        if (MCR0.fields.SWRESET.get(value)) [this.toSend, this.received, this.command] = [[], [], undefined];
      })
      .onWrite(IPRXFCR, (value) => {
        if (CLRIPRXF.get(value)) this.received = [];
      })
      .onWrite(IPTXFCR, (value) => {
        if (CLRIPTXF.get(value)) this.toSend = [];
      })
      .onWrite(IPCMD, (value) => {
        if (IPCMD.fields.TRG.get(value)) this.start();
      });
  }

  protected update(): void {
    const { bank } = this;
    this.runCommand();
    const fill = Math.ceil(Math.min(this.received.length, FIFO_WINDOW_SIZE) / FIFO_ENTRY_SIZE);
    bank.set(IPRXFSTS.fields.FILL, fill);
    bank.set(IPRXWA, fill > 0);
    bank.set(
      IPTXWE,
      this.command !== undefined || this.toSend.length + this.transmitWatermark <= FIFO_WINDOW_SIZE,
    );
    this.receiveRequest?.set((bank.get(RXDMAEN) & bank.get(IPRXWA)) !== 0);
    this.transmitRequest?.set((bank.get(TXDMAEN) & bank.get(IPTXWE)) !== 0);
    this.interrupt.set((bank.get(INTR) & bank.get(INTEN)) !== 0);
  }

  private get receiveWatermark(): number {
    return (this.bank.get(RXWMRK) + 1) * FIFO_ENTRY_SIZE;
  }

  private get transmitWatermark(): number {
    return Math.min((this.bank.get(TXWMRK) + 1) * FIFO_ENTRY_SIZE, FIFO_WINDOW_SIZE);
  }

  private pop(): void {
    this.received.splice(0, this.receiveWatermark);
  }

  private push(): void {
    if (this.bank.get(IPTXWE)) this.toSend.push(...this.staged.subarray(0, this.transmitWatermark));
  }

  private start(): void {
    const { bank } = this;
    const { IDATSZ, ISEQID, ISEQNUM } = IPCR1.fields;
    const sequences = this.sequencesAt(bank.get(ISEQID), bank.get(ISEQNUM) + 1);
    this.command = { sequences, address: bank.get(IPCR0), size: bank.get(IDATSZ) };
  }

  /** Runs the command's sequences, as far as the transmit FIFO has their data. */
  private runCommand(): void {
    if (!this.command) return;
    const { sequences, address, size } = this.command;
    const [chip, offset] = this.chipAt(address) ?? [undefined, 0];
    for (let sequence; (sequence = sequences[0]); sequences.shift()) {
      const sent = sequence.data === "write" ? size : 0;
      if (this.toSend.length < sent) return;
      if (sequence.data === "read")
        this.received = [...(chip?.read(sequence, offset, size) ?? new Uint8Array(size))];
      else chip?.write(sequence, offset, Uint8Array.from(this.toSend.slice(0, sent)));
      if (sent > 0) this.toSend = [];
    }
    this.command = undefined;
    this.bank.set(IPCMDDONE, 1);
  }

  private requestOutput(index: number): SignalOutput | undefined {
    const { receiveRequest } = this.config;
    if (receiveRequest === undefined) return undefined;
    return this.context.signals.request(DMAMUX, receiveRequest + index).output();
  }
}

export const flexspi: Provider<FlexspiConfig> = {
  compatible: "nxp,imx-flexspi",
  model: (context) => new FlexspiModel(context),
};

/** A chip's devices, with the identity of the memories that a board puts on each FlexSPI, by that device's name. */
export function withMemoryIds<Device extends { readonly name: string; readonly config?: object }>(
  devices: readonly Device[],
  ids: Readonly<Record<string, readonly number[]>>,
): Device[] {
  return devices.map((device) =>
    device.name in ids ? { ...device, config: { ...device.config, id: ids[device.name] } } : device,
  );
}
