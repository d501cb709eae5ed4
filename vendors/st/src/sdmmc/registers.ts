import { partialRegister, Register, wordRegister, type FieldDefinition } from "@cache-device/core/model";

export const REGISTER_BLOCK_SIZE = 0x400;
/** The FIFO can be reached at each of as many addresses as it has words. */
export const FIFO_SIZE = 64;
/** By the value of CMD.WAITRESP. */
export const RESPONSE = { none: 0, short: 1, shortWithoutCrc: 2, long: 3 } as const;
export const POWER_ON = 3;

const status = (lsb: number, width = 1): FieldDefinition => ({ lsb, width, access: "read-only" });

export const RESPONSES = [1, 2, 3, 4].map(
  (number) =>
    new Register({
      name: `RESP${number}`,
      offset: 0x10 + 4 * number,
      fields: { [`CARDSTATUS${number}`]: status(0, 32) },
    }),
);

export const SDMMC = {
  POWER: partialRegister({ name: "POWER", offset: 0x00, fields: { PWRCTRL: { lsb: 0, width: 2 } } }),
  CLKCR: partialRegister({
    name: "CLKCR",
    offset: 0x04,
    fields: { CLKDIV: { lsb: 0, width: 10 }, WIDBUS: { lsb: 14, width: 2 } },
  }),
  ARG: wordRegister("ARG", 0x08),
  CMD: partialRegister({
    name: "CMD",
    offset: 0x0c,
    fields: {
      CMDINDEX: { lsb: 0, width: 6 },
      CMDTRANS: { lsb: 6 },
      CMDSTOP: { lsb: 7 },
      WAITRESP: { lsb: 8, width: 2 },
      CPSMEN: { lsb: 12 },
    },
  }),
  RESPCMD: new Register({ name: "RESPCMD", offset: 0x10, fields: { RESPCMD: status(0, 6) } }),
  DTIMER: wordRegister("DTIMER", 0x24),
  DLEN: new Register({ name: "DLEN", offset: 0x28, fields: { DATALENGTH: { lsb: 0, width: 25 } } }),
  DCTRL: partialRegister({
    name: "DCTRL",
    offset: 0x2c,
    fields: { DTEN: { lsb: 0 }, DTDIR: { lsb: 1 }, FIFORST: { lsb: 13, access: "trigger" } },
  }),
  DCOUNT: new Register({ name: "DCOUNT", offset: 0x30, fields: { DATACOUNT: status(0, 25) } }),
  STA: new Register({
    name: "STA",
    offset: 0x34,
    fields: {
      CCRCFAIL: status(0),
      CTIMEOUT: status(2),
      DTIMEOUT: status(3),
      TXUNDERR: status(4),
      RXOVERR: status(5),
      CMDREND: status(6),
      CMDSENT: status(7),
      DATAEND: status(8),
      DABORT: status(11),
      DPSMACT: status(12),
      TXFIFOHE: status(14),
      RXFIFOHF: status(15),
      RXFIFOF: status(17),
      TXFIFOE: status(18),
      RXFIFOE: status(19),
      IDMATE: status(27),
      IDMABTC: status(28),
    },
  }),
  /** It and MASK have a bit at the place of each of STA's flags. */
  ICR: new Register({
    name: "ICR",
    offset: 0x38,
    fields: { ICR: { lsb: 0, width: 32, access: "write-only" } },
  }),
  MASK: wordRegister("MASK", 0x3c),
  ACKTIME: wordRegister("ACKTIME", 0x40),
  IDMACTRL: new Register({
    name: "IDMACTRL",
    offset: 0x50,
    fields: { IDMAEN: { lsb: 0 }, IDMABMODE: { lsb: 1 }, IDMABACT: { lsb: 2 } },
  }),
  IDMABSIZE: new Register({ name: "IDMABSIZE", offset: 0x54, fields: { IDMABNDT: { lsb: 5, width: 8 } } }),
  IDMABASE0: wordRegister("IDMABASE0", 0x58),
  IDMABASE1: wordRegister("IDMABASE1", 0x5c),
  FIFO: wordRegister("FIFO", 0x80),
};
