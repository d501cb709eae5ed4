import { partialRegister, wordRegister, type Register } from "@cache-device/core/model";
import { status, sticky, strobe } from "../support/fields.js";

export const REGISTER_BLOCK_SIZE = 0x400;
/** The offsets of the windows onto the receive and transmit FIFOs, and the size of each. */
export const [RFDR, TFDR, FIFO_WINDOW_SIZE] = [0x100, 0x180, 0x80];
/** Fill levels and watermarks count in entries of so many bytes. */
export const FIFO_ENTRY_SIZE = 8;
export const WORDS_PER_SEQUENCE = 4;

/** The instructions of a sequence that matter to the model, without the bit that makes one double data rate. */
export const INSTRUCTION = {
  stop: 0x00,
  command: 0x01,
  rowAddress: 0x02,
  columnAddress: 0x03,
  write: 0x08,
  read: 0x09,
};
export const DOUBLE_DATA_RATE = 0x20;

export const FLEXSPI = {
  MCR0: partialRegister({ name: "MCR0", offset: 0x00, fields: { SWRESET: strobe(0) } }),
  INTEN: wordRegister("INTEN", 0x10),
  INTR: partialRegister({
    name: "INTR",
    offset: 0x14,
    reset: 0x40,
    fields: {
      IPCMDDONE: sticky(0),
      ERRORS: sticky(1, 4),
      IPRXWA: sticky(5),
      IPTXWE: sticky(6),
      OTHERS: sticky(7, 25),
    },
  }),
  IPCR0: wordRegister("IPCR0", 0xa0),
  IPCR1: partialRegister({
    name: "IPCR1",
    offset: 0xa4,
    fields: { IDATSZ: { lsb: 0, width: 16 }, ISEQID: { lsb: 16, width: 5 }, ISEQNUM: { lsb: 24, width: 3 } },
  }),
  IPCMD: partialRegister({ name: "IPCMD", offset: 0xb0, fields: { TRG: strobe(0) } }),
  IPRXFCR: partialRegister({
    name: "IPRXFCR",
    offset: 0xb8,
    fields: { CLRIPRXF: strobe(0), RXDMAEN: { lsb: 1 }, RXWMRK: { lsb: 2, width: 6 } },
  }),
  IPTXFCR: partialRegister({
    name: "IPTXFCR",
    offset: 0xbc,
    fields: { CLRIPTXF: strobe(0), TXDMAEN: { lsb: 1 }, TXWMRK: { lsb: 2, width: 7 } },
  }),
  STS0: partialRegister({ name: "STS0", offset: 0xe0, reset: 0b11, fields: { IDLE: status(0, 2) } }),
  // The delay lines of both ports are locked.
  STS2: partialRegister({ name: "STS2", offset: 0xe8, reset: 0x0003_0003, fields: { LOCKS: status(0, 32) } }),
  IPRXFSTS: partialRegister({ name: "IPRXFSTS", offset: 0xf0, fields: { FILL: status(0, 8) } }),
};

export const LUT: readonly Register[] = Array.from({ length: 128 }, (_, index) =>
  wordRegister(`LUT${index}`, 0x200 + 4 * index),
);

/** Every other word before the FIFOs sets up timing, ports or the AHB buffers, and only reads back. */
export const SETTINGS: readonly Register[] = Array.from({ length: RFDR / 4 }, (_, index) => 4 * index)
  .filter((offset) => Object.values(FLEXSPI).every((register) => register.offset !== offset))
  .map((offset) => wordRegister(`SETTING_${offset.toString(16)}`, offset));
