import { flagFields, Register, type FieldAccess } from "@cache-device/core/model";
import { status } from "../support/fields.js";

export const CHANNELS = 32;
export const REGISTER_BLOCK_SIZE = 0x4000;
/** Channels n and n + 16 share interrupt n. The interrupt after those is for errors. */
export const CHANNEL_INTERRUPTS = 16;
export const FIRST_TCD = 0x1000;
/** A transfer control descriptor has this size and, in memory, this alignment. */
export const TCD_SIZE = 32;

/** The bytes of a beat, by the value of ATTR.SSIZE or ATTR.DSIZE. The gaps are reserved. */
export const BEAT_SIZES = [1, 2, 4, 8, undefined, 32];

const perChannel = (name: string, offset: number, access?: FieldAccess, prefix = name): Register =>
  new Register({ name, offset, fields: flagFields(prefix, CHANNELS, access) });

/** A byte that sets or clears one channel's bit somewhere else, or every channel's. */
const command = (name: string, offset: number, all: string): Register =>
  new Register({
    name,
    offset,
    size: 8,
    fields: { [name]: { lsb: 0, width: 5 }, [all]: { lsb: 6 }, NOP: { lsb: 7 } },
  });
export const COMMAND = { channel: 0x1f, all: 0x40, nop: 0x80 };

export const CONTROL = {
  CR: new Register({
    name: "CR",
    offset: 0x0,
    reset: 0x400,
    fields: {
      EDBG: { lsb: 1 },
      ERCA: { lsb: 2 },
      ERGA: { lsb: 3 },
      HOE: { lsb: 4 },
      HALT: { lsb: 5 },
      CLM: { lsb: 6 },
      EMLM: { lsb: 7 },
      GRP0PRI: { lsb: 8 },
      GRP1PRI: { lsb: 10 },
      ECX: { lsb: 16, access: "trigger" },
      CX: { lsb: 17, access: "trigger" },
      ACTIVE: { lsb: 31 },
    },
  }),
  ES: new Register({
    name: "ES",
    offset: 0x4,
    fields: {
      DBE: status(0),
      SBE: status(1),
      SGE: status(2),
      NCE: status(3),
      DOE: status(4),
      DAE: status(5),
      SOE: status(6),
      SAE: status(7),
      ERRCHN: status(8, 5),
      CPE: status(14),
      GPE: status(15),
      ECX: status(16),
      VLD: status(31),
    },
  }),
  ERQ: perChannel("ERQ", 0x0c),
  EEI: perChannel("EEI", 0x14),
  CEEI: command("CEEI", 0x18, "CAEE"),
  SEEI: command("SEEI", 0x19, "SAEE"),
  CERQ: command("CERQ", 0x1a, "CAER"),
  SERQ: command("SERQ", 0x1b, "SAER"),
  CDNE: command("CDNE", 0x1c, "CADN"),
  SSRT: command("SSRT", 0x1d, "SAST"),
  CERR: command("CERR", 0x1e, "CAEI"),
  CINT: command("CINT", 0x1f, "CAIR"),
  INT: perChannel("INT", 0x24, "write-1-to-clear"),
  ERR: perChannel("ERR", 0x2c, "write-1-to-clear"),
};

export const HRS = perChannel("HRS", 0x34, "read-only");

/** Registers that read back and have no effect: requests in stop mode, and each channel's priority. */
export function inertRegisters(): Register[] {
  const priorities = Array.from({ length: CHANNELS }, (_, number) => {
    // The bytes of each word are in reverse order.
    const [name, offset] = [`DCHPRI${number}`, 0x100 + (number ^ 3)];
    return new Register({ name, offset, size: 8, reset: number, fields: { [name]: { lsb: 0, width: 8 } } });
  });
  return [perChannel("EARS", 0x44), ...priorities];
}

/** The flags of ES that say what went wrong. */
export type ErrorFlag = "DBE" | "SBE" | "SGE" | "NCE" | "DOE" | "DAE" | "SOE" | "SAE";

const whole = (name: string, offset: number, size: 16 | 32, field = name): Register =>
  new Register({ name, offset, size, fields: { [field]: { lsb: 0, width: size } } });

/** One channel's descriptor. Offsets count from its start. */
export const TCD = {
  SADDR: whole("SADDR", 0x00, 32),
  SOFF: whole("SOFF", 0x04, 16),
  ATTR: new Register({
    name: "ATTR",
    offset: 0x06,
    size: 16,
    fields: {
      DSIZE: { lsb: 0, width: 3 },
      DMOD: { lsb: 3, width: 5 },
      SSIZE: { lsb: 8, width: 3 },
      SMOD: { lsb: 11, width: 5 },
    },
  }),
  NBYTES: new Register({
    name: "NBYTES_MLOFFYES",
    offset: 0x08,
    fields: {
      NBYTES: { lsb: 0, width: 10 },
      MLOFF: { lsb: 10, width: 20 },
      DMLOE: { lsb: 30 },
      SMLOE: { lsb: 31 },
    },
  }),
  SLAST: whole("SLAST", 0x0c, 32),
  DADDR: whole("DADDR", 0x10, 32),
  DOFF: whole("DOFF", 0x14, 16),
  CITER: new Register({
    name: "CITER_ELINKNO",
    offset: 0x16,
    size: 16,
    fields: { CITER: { lsb: 0, width: 15 }, ELINK: { lsb: 15 } },
  }),
  DLAST_SGA: whole("DLAST_SGA", 0x18, 32, "DLASTSGA"),
  CSR: new Register({
    name: "CSR",
    offset: 0x1c,
    size: 16,
    fields: {
      START: { lsb: 0 },
      INTMAJOR: { lsb: 1 },
      INTHALF: { lsb: 2 },
      DREQ: { lsb: 3 },
      ESG: { lsb: 4 },
      MAJORELINK: { lsb: 5 },
      ACTIVE: { lsb: 6 },
      DONE: { lsb: 7 },
      MAJORLINKCH: { lsb: 8, width: 5 },
      BWC: { lsb: 14, width: 2 },
    },
  }),
  BITER: new Register({
    name: "BITER_ELINKNO",
    offset: 0x1e,
    size: 16,
    fields: { BITER: { lsb: 0, width: 15 }, ELINK: { lsb: 15 } },
  }),
};

/** How CITER and BITER are laid out while their ELINK is set. */
export const LINKED_CITER = new Register({
  name: "CITER_ELINKYES",
  offset: 0x16,
  size: 16,
  fields: { CITER: { lsb: 0, width: 9 }, LINKCH: { lsb: 9, width: 5 }, ELINK: { lsb: 15 } },
});

/** DMAMUX's register for channel 0. The others follow it. */
export const CHCFG = new Register({
  name: "CHCFG",
  offset: 0,
  fields: {
    SOURCE: { lsb: 0, width: 7 },
    A_ON: { lsb: 29 },
    TRIG: { lsb: 30 },
    ENBL: { lsb: 31 },
  },
});
