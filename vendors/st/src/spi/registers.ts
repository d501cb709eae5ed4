import { partialRegister, Register } from "@cache-device/core/model";
import { storedRegisters } from "../support/registers.js";

export const REGISTER_BLOCK_SIZE = 0x400;

export const SPI = {
  CR1: new Register({
    name: "CR1",
    offset: 0x00,
    fields: {
      SPE: { lsb: 0 },
      MASRX: { lsb: 8 },
      CSTART: { lsb: 9 },
      CSUSP: { lsb: 10, access: "write-only" },
      HDDIR: { lsb: 11 },
      SSI: { lsb: 12 },
      CRC33_17: { lsb: 13 },
      RCRCINI: { lsb: 14 },
      TCRCINI: { lsb: 15 },
      IOLOCK: { lsb: 16 },
    },
  }),
  CR2: new Register({
    name: "CR2",
    offset: 0x04,
    fields: { TSIZE: { lsb: 0, width: 16 }, TSER: { lsb: 16, width: 16 } },
  }),
  CFG1: new Register({
    name: "CFG1",
    offset: 0x08,
    reset: 0x0007_0007,
    fields: {
      DSIZE: { lsb: 0, width: 5 },
      FTHLV: { lsb: 5, width: 4 },
      UDRCFG: { lsb: 9, width: 2 },
      UDRDET: { lsb: 11, width: 2 },
      RXDMAEN: { lsb: 14 },
      TXDMAEN: { lsb: 15 },
      CRCSIZE: { lsb: 16, width: 5 },
      CRCEN: { lsb: 22 },
      MBR: { lsb: 28, width: 3 },
    },
  }),
  CFG2: new Register({
    name: "CFG2",
    offset: 0x0c,
    fields: {
      MSSI: { lsb: 0, width: 4 },
      MIDI: { lsb: 4, width: 4 },
      IOSWP: { lsb: 15 },
      COMM: { lsb: 17, width: 2 },
      SP: { lsb: 19, width: 3 },
      MASTER: { lsb: 22 },
      LSBFRST: { lsb: 23 },
      CPHA: { lsb: 24 },
      CPOL: { lsb: 25 },
      SSM: { lsb: 26 },
      SSIOP: { lsb: 28 },
      SSOE: { lsb: 29 },
      SSOM: { lsb: 30 },
      AFCNTR: { lsb: 31 },
    },
  }),
  IER: new Register({
    name: "IER",
    offset: 0x10,
    fields: {
      RXPIE: { lsb: 0 },
      TXPIE: { lsb: 1 },
      DXPIE: { lsb: 2 },
      EOTIE: { lsb: 3 },
      TXTFIE: { lsb: 4 },
      UDRIE: { lsb: 5 },
      OVRIE: { lsb: 6 },
      CRCEIE: { lsb: 7 },
      TIFREIE: { lsb: 8 },
      MODFIE: { lsb: 9 },
      TSERFIE: { lsb: 10 },
    },
  }),
  SR: new Register({
    name: "SR",
    offset: 0x14,
    reset: 0x1002,
    fields: {
      RXP: { lsb: 0, access: "read-only" },
      TXP: { lsb: 1, access: "read-only" },
      DXP: { lsb: 2, access: "read-only" },
      EOT: { lsb: 3, access: "read-only" },
      TXTF: { lsb: 4, access: "read-only" },
      UDR: { lsb: 5, access: "read-only" },
      OVR: { lsb: 6, access: "read-only" },
      CRCE: { lsb: 7, access: "read-only" },
      TIFRE: { lsb: 8, access: "read-only" },
      MODF: { lsb: 9, access: "read-only" },
      TSERF: { lsb: 10, access: "read-only" },
      SUSP: { lsb: 11, access: "read-only" },
      TXC: { lsb: 12, access: "read-only" },
      RXPLVL: { lsb: 13, width: 2, access: "read-only" },
      RXWNE: { lsb: 15, access: "read-only" },
      CTSIZE: { lsb: 16, width: 16, access: "read-only" },
    },
  }),
  IFCR: new Register({
    name: "IFCR",
    offset: 0x18,
    fields: {
      EOTC: { lsb: 3, access: "write-only" },
      TXTFC: { lsb: 4, access: "write-only" },
      UDRC: { lsb: 5, access: "write-only" },
      OVRC: { lsb: 6, access: "write-only" },
      CRCEC: { lsb: 7, access: "write-only" },
      TIFREC: { lsb: 8, access: "write-only" },
      MODFC: { lsb: 9, access: "write-only" },
      TSERFC: { lsb: 10, access: "write-only" },
      SUSPC: { lsb: 11, access: "write-only" },
    },
  }),
  TXDR: new Register({
    name: "TXDR",
    offset: 0x20,
    fields: { TXDR: { lsb: 0, width: 32, access: "write-only" } },
  }),
  RXDR: new Register({
    name: "RXDR",
    offset: 0x30,
    fields: { RXDR: { lsb: 0, width: 32, access: "read-only" } },
  }),
};

export const I2SCFGR = partialRegister({
  name: "I2SCFGR",
  offset: 0x50,
  fields: {
    I2SMOD: { lsb: 0 },
    I2SCFG: { lsb: 1, width: 3 },
    DATLEN: { lsb: 8, width: 2 },
    CHLEN: { lsb: 10 },
    DATFMT: { lsb: 14 },
    I2SDIV: { lsb: 16, width: 8 },
    ODD: { lsb: 24 },
    MCKOE: { lsb: 25 },
  },
});

export const OTHER_REGISTERS = storedRegisters({ CRCPOLY: 0x40, TXCRC: 0x44, RXCRC: 0x48, UDRDR: 0x4c });

/** The values of CFG2.COMM. */
export const COMMUNICATION = { fullDuplex: 0, transmitter: 1, receiver: 2, halfDuplex: 3 } as const;
