import {
  CardSlot,
  configOf,
  RegisterBank,
  type Field,
  type ModelContext,
  type Peripheral,
  type SignalOutput,
} from "@cache-device/core/model";
import { decoding, quietly, updating } from "../support/bank.js";
import type { RequestLine } from "../support/requests.js";
import { Card, type Response } from "./card.js";
import { DataPath } from "./data-path.js";
import { FIFO_SIZE, POWER_ON, RESPONSE, RESPONSES, SDMMC } from "./registers.js";

/** The device's name is that of its bus master too. */
export interface SdmmcConfig {
  readonly interrupt: number;
  /** The first of the MDMA's three requests: at the end of the data, of a buffer and of a command. */
  readonly firstRequest?: RequestLine;
}

const { POWER, ARG, CMD, RESPCMD, DCTRL, STA, ICR, MASK, FIFO } = SDMMC;
const { CMDINDEX, CMDTRANS, CMDSTOP, WAITRESP, CPSMEN } = CMD.fields;
const { CCRCFAIL, CTIMEOUT, CMDREND, CMDSENT, DATAEND, IDMATE, IDMABTC } = STA.fields;
const { DTEN } = DCTRL.fields;

/** What RESPCMD shows after a response that has no index. */
const NO_INDEX = 0x3f;
const REQUESTING_FLAGS = [DATAEND, IDMABTC, CMDREND];

/** An SD card controller of the STM32H7, with a card in its slot. Commands take no time. */
export class SdmmcModel {
  readonly registers: Peripheral;
  readonly cardSlot = new CardSlot();
  private readonly card = new Card(this.cardSlot);
  private readonly bank: RegisterBank;
  private readonly data: DataPath;
  private readonly interrupt: SignalOutput;
  private readonly requests: readonly (readonly [Field, SignalOutput])[];

  constructor(context: ModelContext<SdmmcConfig>) {
    const { signals } = context;
    const { interrupt, firstRequest: first } = configOf(context.device);
    const bank = (this.bank = new RegisterBank(quietly(context), [...Object.values(SDMMC), ...RESPONSES]));
    this.interrupt = signals.interrupt(interrupt).output();
    this.requests = first
      ? REQUESTING_FLAGS.map((flag, at) => [
          flag,
          signals.request(first.controller, first.number + at).output(),
        ])
      : [];
    this.data = new DataPath(context, bank, this.card, () => this.update());
    bank
      .onWrite(CMD, (written) => CPSMEN.get(written) && this.command(written))
      .onWrite(DCTRL, (written) => DTEN.get(written) && this.data.start())
      .onWrite(ICR, (written) => bank.set(STA, bank.get(STA) & ~written))
      .onRead(STA, (flags) => flags | this.data.status);
    const registers = updating(bank, () => this.update());
    this.registers = decoding((offset) => {
      const isFifo = offset >= FIFO.offset && offset < FIFO.offset + FIFO_SIZE;
      return [registers, isFifo ? FIFO.offset + (offset % 4) : offset];
    });
  }

  /** The DMA's error has no interrupt of its own. */
  private update(): void {
    const { bank } = this;
    this.interrupt.set(((bank.get(STA) | this.data.status) & bank.get(MASK) & ~IDMATE.mask) !== 0);
    for (const [flag, request] of this.requests) request.set(bank.get(flag) === 1);
  }

  private command(command: number): void {
    const { bank, data } = this;
    const index = CMDINDEX.get(command);
    const isPowered = bank.get(POWER.fields.PWRCTRL) === POWER_ON;
    const response = isPowered ? this.card.command(index, bank.get(ARG)) : undefined;
    bank.set(CPSMEN, 0);
    bank.set(this.takeResponse(index, WAITRESP.get(command), response), 1);
    if (CMDSTOP.get(command)) data.abort();
    else if (CMDTRANS.get(command) || bank.get(DTEN)) data.start();
  }

  /** Gives the flag that ends the command. */
  private takeResponse(index: number, expected: number, response: Response | undefined): Field {
    if (expected === RESPONSE.none) return CMDSENT;
    if (!response) return CTIMEOUT;
    const { words, isBare } = response;
    words.forEach((word, at) => this.bank.set(RESPONSES[at]!, word));
    this.bank.set(RESPCMD, isBare || words.length > 1 ? NO_INDEX : index);
    return isBare && expected !== RESPONSE.shortWithoutCrc ? CCRCFAIL : CMDREND;
  }
}
