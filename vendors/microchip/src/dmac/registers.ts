import { flagFields, Register, type FieldAccess, type FieldDefinition } from "@cache-device/core/model";

export const CHANNELS = 32;
export const REGISTER_BLOCK_SIZE = 0x400;
export const FIRST_CHANNEL = 0x40;
export const CHANNEL_SIZE = 0x10;
export const DESCRIPTOR_SIZE = 16;
/** Every SAM D5x and E5x has the same. */
export const INTERRUPTS = [31, 32, 33, 34, 35];

/** Values of CHCTRLA.TRIGACT. The other is a whole block. */
export const TRIGGER_ACTION = { burst: 2, transaction: 3 };
/** Values of CHCTRLB.CMD. */
export const COMMAND = { suspend: 1, resume: 2 };
/** The bits of BTCTRL.BLOCKACT. */
export const BLOCK_ACTION = { interrupt: 1, suspend: 2 };

const perChannel = (name: string, offset: number, prefix: string, access?: FieldAccess): Register =>
  new Register({ name, offset, fields: flagFields(prefix, CHANNELS, access) });

const whole = (name: string, offset: number, size: 16 | 32 = 32): Register =>
  new Register({ name, offset, size, fields: { [name]: { lsb: 0, width: size } } });

const priorityFields = [0, 1, 2, 3].flatMap((level): [string, FieldDefinition][] => [
  [`LVLPRI${level}`, { lsb: 8 * level, width: 5 }],
  [`QOS${level}`, { lsb: 8 * level + 5, width: 2 }],
  [`RRLVLEN${level}`, { lsb: 8 * level + 7 }],
]);

export const CONTROL = {
  CTRL: new Register({
    name: "CTRL",
    offset: 0x00,
    size: 16,
    fields: {
      SWRST: { lsb: 0, access: "trigger" },
      DMAENABLE: { lsb: 1 },
      LVLEN0: { lsb: 8 },
      LVLEN1: { lsb: 9 },
      LVLEN2: { lsb: 10 },
      LVLEN3: { lsb: 11 },
    },
  }),
  CRCCTRL: new Register({
    name: "CRCCTRL",
    offset: 0x02,
    size: 16,
    fields: {
      CRCBEATSIZE: { lsb: 0, width: 2 },
      CRCPOLY: { lsb: 2, width: 2 },
      CRCSRC: { lsb: 8, width: 6, unmodelled: true },
      CRCMODE: { lsb: 14, width: 2, unmodelled: true },
    },
  }),
  DBGCTRL: new Register({ name: "DBGCTRL", offset: 0x0d, size: 8, fields: { DBGRUN: { lsb: 0 } } }),
  SWTRIGCTRL: perChannel("SWTRIGCTRL", 0x10, "SWTRIG"),
  PRICTRL0: new Register({
    name: "PRICTRL0",
    offset: 0x14,
    reset: 0x4040_4040,
    fields: Object.fromEntries(priorityFields),
  }),
  INTPEND: new Register({
    name: "INTPEND",
    offset: 0x20,
    size: 16,
    fields: {
      ID: { lsb: 0, width: 5 },
      TERR: { lsb: 8 },
      TCMPL: { lsb: 9 },
      SUSP: { lsb: 10 },
      CRCERR: { lsb: 12 },
      FERR: { lsb: 13 },
      BUSY: { lsb: 14 },
      PEND: { lsb: 15 },
    },
  }),
  INTSTATUS: perChannel("INTSTATUS", 0x24, "CHINT", "read-only"),
  BUSYCH: perChannel("BUSYCH", 0x28, "BUSYCH", "read-only"),
  PENDCH: perChannel("PENDCH", 0x2c, "PENDCH", "read-only"),
  ACTIVE: new Register({
    name: "ACTIVE",
    offset: 0x30,
    fields: {
      ...flagFields("LVLEX", 4, "read-only"),
      ID: { lsb: 8, width: 5, access: "read-only" },
      ABUSY: { lsb: 15, access: "read-only" },
      BTCNT: { lsb: 16, width: 16, access: "read-only" },
    },
  }),
  BASEADDR: whole("BASEADDR", 0x34),
  WRBADDR: whole("WRBADDR", 0x38),
};

const interrupts = (
  name: string,
  offset: number,
  access?: FieldAccess,
): Register<"TERR" | "TCMPL" | "SUSP"> =>
  new Register({
    name,
    offset,
    size: 8,
    fields: { TERR: { lsb: 0, access }, TCMPL: { lsb: 1, access }, SUSP: { lsb: 2, access } },
  });

/** Offsets count from the start of a channel's registers. */
export const CHANNEL = {
  CHCTRLA: new Register({
    name: "CHCTRLA",
    offset: 0x0,
    fields: {
      SWRST: { lsb: 0, access: "trigger" },
      ENABLE: { lsb: 1 },
      RUNSTDBY: { lsb: 6 },
      TRIGSRC: { lsb: 8, width: 7 },
      TRIGACT: { lsb: 20, width: 2 },
      BURSTLEN: { lsb: 24, width: 4 },
      THRESHOLD: { lsb: 28, width: 2 },
    },
  }),
  CHCTRLB: new Register({ name: "CHCTRLB", offset: 0x4, size: 8, fields: { CMD: { lsb: 0, width: 2 } } }),
  CHPRILVL: new Register({
    name: "CHPRILVL",
    offset: 0x5,
    size: 8,
    fields: { PRILVL: { lsb: 0, width: 2 } },
  }),
  CHEVCTRL: new Register({
    name: "CHEVCTRL",
    offset: 0x6,
    size: 8,
    fields: {
      EVACT: { lsb: 0, width: 3 },
      EVOMODE: { lsb: 4, width: 2 },
      EVIE: { lsb: 6, unmodelled: true },
      EVOE: { lsb: 7, unmodelled: true },
    },
  }),
  CHINTENCLR: interrupts("CHINTENCLR", 0xc),
  CHINTENSET: interrupts("CHINTENSET", 0xd),
  CHINTFLAG: interrupts("CHINTFLAG", 0xe, "write-1-to-clear"),
  CHSTATUS: new Register({
    name: "CHSTATUS",
    offset: 0xf,
    size: 8,
    fields: { PEND: { lsb: 0 }, BUSY: { lsb: 1 }, FERR: { lsb: 2 }, CRCERR: { lsb: 3 } },
  }),
};

/** A descriptor, which lies in memory. */
export const DESCRIPTOR = {
  BTCTRL: new Register({
    name: "BTCTRL",
    offset: 0x0,
    size: 16,
    fields: {
      VALID: { lsb: 0 },
      EVOSEL: { lsb: 1, width: 2 },
      BLOCKACT: { lsb: 3, width: 2 },
      BEATSIZE: { lsb: 8, width: 2 },
      SRCINC: { lsb: 10 },
      DSTINC: { lsb: 11 },
      STEPSEL: { lsb: 12 },
      STEPSIZE: { lsb: 13, width: 3 },
    },
  }),
  BTCNT: whole("BTCNT", 0x2, 16),
  SRCADDR: whole("SRCADDR", 0x4),
  DSTADDR: whole("DSTADDR", 0x8),
  DESCADDR: whole("DESCADDR", 0xc),
};
