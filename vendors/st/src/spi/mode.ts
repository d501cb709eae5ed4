import type { RegisterBank } from "@cache-device/core/model";
import { durationOf, MHZ } from "../support/time.js";
import { COMMUNICATION, I2SCFGR, SPI } from "./registers.js";

/** What an SPI's configuration registers say. They cannot change while it is enabled. */
export interface Mode {
  /** It moves nothing before CR1.CSTART is set. */
  readonly waitsForStart: boolean;
  readonly transmits: boolean;
  readonly receives: boolean;
  /** The bytes that a frame takes in a FIFO: 1, 2 or 4. */
  readonly frameSize: number;
  readonly frameBits: number;
  /** In nanoseconds. */
  readonly frameTime: number;
}

const { CR1, CFG1, CFG2 } = SPI;
const { I2SMOD, I2SCFG, DATLEN, CHLEN, I2SDIV, ODD, MCKOE } = I2SCFGR.fields;

/** The rates of the master outside, when the chip is the slave: of SPI's bits, and of I2S's two channels together. */
export const OUTSIDE_BIT_RATE = MHZ;
export const OUTSIDE_SAMPLE_RATE = 2 * 48_000;

/** By I2SCFGR.I2SCFG. */
const I2S_ROLES = [
  { master: false, transmits: true, receives: false },
  { master: false, transmits: false, receives: true },
  { master: true, transmits: true, receives: false },
  { master: true, transmits: false, receives: true },
  { master: false, transmits: true, receives: true },
  { master: true, transmits: true, receives: true },
] as const;

function i2sMode(bank: RegisterBank, kernelClock: number): Mode {
  const { master, transmits, receives } = I2S_ROLES[bank.get(I2SCFG)] ?? I2S_ROLES[0];
  const frameSize = bank.get(DATLEN) === 0 ? 2 : 4;
  const cycles = bank.get(MCKOE) ? 128 : bank.get(CHLEN) || frameSize === 4 ? 32 : 16;
  const divider = Math.max(2 * bank.get(I2SDIV) + bank.get(ODD), 1);
  const frameTime = master ? durationOf(cycles * divider, kernelClock) : durationOf(1, OUTSIDE_SAMPLE_RATE);
  return { waitsForStart: true, transmits, receives, frameSize, frameBits: 8 * frameSize, frameTime };
}

export function modeOf(bank: RegisterBank, kernelClock: number): Mode {
  if (bank.get(I2SMOD)) return i2sMode(bank, kernelClock);
  let communication = bank.get(CFG2.fields.COMM);
  if (communication === COMMUNICATION.halfDuplex)
    communication = bank.get(CR1.fields.HDDIR) ? COMMUNICATION.transmitter : COMMUNICATION.receiver;
  const master = bank.get(CFG2.fields.MASTER) === 1;
  const frameBits = bank.get(CFG1.fields.DSIZE) + 1;
  const bitRate = master ? kernelClock / 2 ** (bank.get(CFG1.fields.MBR) + 1) : OUTSIDE_BIT_RATE;
  // A slave is clocked whether or not it has anything to send.
  const onlyListens = !master && bank.get(CFG1.fields.RXDMAEN) === 1 && bank.get(CFG1.fields.TXDMAEN) === 0;
  return {
    waitsForStart: master,
    transmits: communication !== COMMUNICATION.receiver && !onlyListens,
    receives: communication !== COMMUNICATION.transmitter,
    frameSize: frameBits <= 8 ? 1 : frameBits <= 16 ? 2 : 4,
    frameBits,
    frameTime: durationOf(frameBits, bitRate),
  };
}
