import { flagFields, Register } from "@cache-device/core/model";

export const REGISTER_BLOCK_SIZE = 0x400;
export const GENERATORS = 8;
export const FIRST_GENERATOR = 0x100;
export const STRIDE = 4;

/** There is a CCR for every channel, and an RGCR for every request generator. */
export const REPEATED = {
  CCR: new Register({
    name: "CCR",
    offset: 0x00,
    fields: {
      DMAREQ_ID: { lsb: 0, width: 8 },
      SOIE: { lsb: 8 },
      EGE: { lsb: 9 },
      SE: { lsb: 16 },
      SPOL: { lsb: 17, width: 2 },
      NBREQ: { lsb: 19, width: 5 },
      SYNC_ID: { lsb: 24, width: 5 },
    },
  }),
  RGCR: new Register({
    name: "RGCR",
    offset: 0x00,
    fields: {
      SIG_ID: { lsb: 0, width: 5 },
      OIE: { lsb: 8 },
      GE: { lsb: 16 },
      GPOL: { lsb: 17, width: 2 },
      GNBREQ: { lsb: 19, width: 5 },
    },
  }),
};

export const STATUS = {
  CSR: new Register({ name: "CSR", offset: 0x80, fields: flagFields("SOF", 16, "read-only") }),
  CFR: new Register({ name: "CFR", offset: 0x84, fields: flagFields("CSOF", 16, "write-only") }),
  RGSR: new Register({ name: "RGSR", offset: 0x140, fields: flagFields("OF", GENERATORS, "read-only") }),
  RGCFR: new Register({ name: "RGCFR", offset: 0x144, fields: flagFields("COF", GENERATORS, "write-only") }),
};
