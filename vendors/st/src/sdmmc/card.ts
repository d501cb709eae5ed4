import type { CardSlot } from "@cache-device/core/model";

export const BLOCK_SIZE = 512;

/** A card's answer to a command: one word, or four with the highest first. */
export interface Response {
  readonly words: readonly number[];
  /** It has no index and no CRC, as the answer to ACMD41. */
  readonly isBare?: boolean;
}

/** As the card's status numbers them. */
const STATE = { idle: 0, ready: 1, identifying: 2, standby: 3, transfer: 4, sending: 5, receiving: 6 };

const COMMAND = {
  ...{ goIdle: 0, allSendCid: 2, sendAddress: 3, switchFunction: 6, select: 7, sendInterface: 8, sendCsd: 9 },
  ...{ sendCid: 10, stop: 12, sendStatus: 13, setBlockLength: 16, readBlock: 17, readBlocks: 18 },
  ...{
    setBlockCount: 23,
    writeBlock: 24,
    writeBlocks: 25,
    eraseFrom: 32,
    eraseTo: 33,
    erase: 38,
    application: 55,
  },
};
/** Those that follow `COMMAND.application`. */
const APPLICATION = {
  setBusWidth: 6,
  sdStatus: 13,
  setEraseCount: 23,
  sendOcr: 41,
  setDetect: 42,
  sendScr: 51,
};

const OUT_OF_RANGE = 2 ** 31;
const READY_FOR_DATA = 1 << 8;
const EXPECTS_APPLICATION_COMMAND = 1 << 5;
const RELATIVE_ADDRESS = 1;
/** Powered up, of high capacity, for 2.7 to 3.6 V. */
const OCR = 0xc0ff_8000;
const CID = [0x0043_4443, 0x4152_4431, 0x1000_0000, 0x0101_8101];
/** Version 2 of the standard, with one data line or four. */
const SCR = Uint8Array.of(0x02, 0x05, 0, 0, 0, 0, 0, 0);
const STATUS_SIZE = 64;
/** The CSD counts the capacity in units of so many blocks. */
const CAPACITY_UNIT = 1024;

/** The answer to CMD6: the default and the high speed are on offer, and whichever was asked for is selected. */
function switchStatus(argument: number): Uint8Array {
  const status = new Uint8Array(STATUS_SIZE);
  const speed = argument & 0xf;
  status[13] = 0b11;
  status[16] = speed <= 1 ? speed : speed === 0xf ? 0 : 0xf;
  return status;
}

/** An SDHC card, as its commands show it. It is never busy. */
export class Card {
  private state = STATE.idle;
  private expectsApplicationCommand = false;
  /** What it is to send in place of blocks. */
  private report: Uint8Array | undefined;
  private block = 0;
  private blocksLeft = 0;
  private blockCount = Infinity;
  private eraseFrom = 0;
  private eraseTo = 0;

  constructor(private readonly slot: CardSlot) {}

  get isSending(): boolean {
    return this.state === STATE.sending;
  }

  get isReceiving(): boolean {
    return this.state === STATE.receiving;
  }

  /** Gives nothing for a command that has no answer, or that the card does not take in its present state. */
  command(index: number, argument: number): Response | undefined {
    const isApplication = this.expectsApplicationCommand && Object.values(APPLICATION).includes(index);
    this.expectsApplicationCommand = index === COMMAND.application;
    const status =
      (this.state << 9) |
      READY_FOR_DATA |
      (isApplication || this.expectsApplicationCommand ? EXPECTS_APPLICATION_COMMAND : 0);
    if (isApplication) return this.applicationCommand(index, status);
    return (
      this.controlCommand(index, argument, status) ??
      (this.state === STATE.transfer ? this.dataCommand(index, argument, status) : undefined)
    );
  }

  /** The next block or report, unless it has no more to send. */
  send(): Uint8Array | undefined {
    if (!this.isSending || (!this.report && this.block >= this.capacity)) return undefined;
    const bytes = this.report ?? this.slot.read(this.block);
    this.advance();
    return bytes;
  }

  /** Gives false if it takes no more. */
  receive(bytes: Uint8Array): boolean {
    if (!this.isReceiving || this.block >= this.capacity) return false;
    this.slot.write(this.block, bytes);
    this.advance();
    return true;
  }

  /** In blocks. It is rounded up, so that all of an image can be reached. */
  private get capacity(): number {
    return Math.ceil(this.slot.blocks / CAPACITY_UNIT) * CAPACITY_UNIT;
  }

  private get csd(): number[] {
    const size = this.capacity / CAPACITY_UNIT - 1;
    return [0x400e_0032, 0x5b59_0000 + (size >>> 16), (size % 0x1_0000) * 0x1_0000 + 0x7f80, 0x0a40_0001];
  }

  private advance(): void {
    this.block++;
    if (--this.blocksLeft === 0) this.state = STATE.transfer;
  }

  /** Answers, and goes to another state, if it is in one of the states `from`. */
  private go(from: readonly number[], to: number, ...words: number[]): Response | undefined {
    if (!from.includes(this.state)) return undefined;
    this.state = to;
    return { words };
  }

  private controlCommand(index: number, argument: number, status: number): Response | undefined {
    const { idle, ready, identifying, standby, transfer, sending, receiving } = STATE;
    const isAddressed = argument >>> 16 === RELATIVE_ADDRESS;
    switch (index) {
      case COMMAND.goIdle:
        return void (this.state = idle);
      case COMMAND.sendInterface:
        return this.go([idle], idle, argument & 0xfff);
      case COMMAND.allSendCid:
        return this.go([ready], identifying, ...CID);
      case COMMAND.sendAddress:
        return this.go([identifying, standby], standby, (RELATIVE_ADDRESS << 16) | status);
      case COMMAND.sendCsd:
        return this.go([standby], standby, ...this.csd);
      case COMMAND.sendCid:
        return this.go([standby], standby, ...CID);
      case COMMAND.select:
        return isAddressed ? this.go([standby], transfer, status) : void this.go([transfer], standby);
      case COMMAND.stop:
        return this.go([sending, receiving], transfer, status);
      case COMMAND.sendStatus:
      case COMMAND.application:
        return { words: [status] };
      default:
        return undefined;
    }
  }

  private applicationCommand(index: number, status: number): Response | undefined {
    if (index === APPLICATION.sendOcr) {
      const response = this.go([STATE.idle, STATE.ready], STATE.ready, OCR);
      return response && { ...response, isBare: true };
    }
    if (this.state !== STATE.transfer) return undefined;
    if (index === APPLICATION.sdStatus) this.sendReport(new Uint8Array(STATUS_SIZE));
    if (index === APPLICATION.sendScr) this.sendReport(SCR);
    return { words: [status] };
  }

  private dataCommand(index: number, argument: number, status: number): Response | undefined {
    const { blockCount } = this;
    this.blockCount = index === COMMAND.setBlockCount ? argument : Infinity;
    const reads = index === COMMAND.readBlock || index === COMMAND.readBlocks;
    if (reads || index === COMMAND.writeBlock || index === COMMAND.writeBlocks) {
      if (argument >= this.capacity) return { words: [OUT_OF_RANGE + status] };
      this.state = reads ? STATE.sending : STATE.receiving;
      this.report = undefined;
      this.block = argument;
      this.blocksLeft = index === COMMAND.readBlock || index === COMMAND.writeBlock ? 1 : blockCount;
    } else if (index === COMMAND.switchFunction) this.sendReport(switchStatus(argument));
    else if (index === COMMAND.eraseFrom) this.eraseFrom = argument;
    else if (index === COMMAND.eraseTo) this.eraseTo = argument;
    else if (index === COMMAND.erase) this.slot.erase(this.eraseFrom, this.eraseTo);
    else if (index !== COMMAND.setBlockLength && index !== COMMAND.setBlockCount) return undefined;
    return { words: [status] };
  }

  private sendReport(report: Uint8Array): void {
    [this.state, this.report, this.blocksLeft] = [STATE.sending, report, 1];
  }
}
