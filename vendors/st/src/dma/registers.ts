import { Register, type FieldAccess, type FieldDefinition } from "@cache-device/core/model";

export const REGISTER_BLOCK_SIZE = 0x400;
export const STREAMS = 8;
export const FIRST_STREAM = 0x10;
export const STREAM_STRIDE = 0x18;
export const FIFO_SIZE = 16;

/** A stream's flags, by their bits within its group. */
export const FLAGS = { FEIF: 0, DMEIF: 2, TEIF: 3, HTIF: 4, TCIF: 5 } as const;
/** Where the groups of a status register's four streams start. */
export const FLAG_SHIFTS = [0, 6, 16, 22] as const;

function flagRegister(
  name: string,
  offset: number,
  firstStream: number,
  prefix: string,
  access?: FieldAccess,
): Register {
  const fields = FLAG_SHIFTS.flatMap((shift, index) =>
    Object.entries(FLAGS).map(([flag, bit]): [string, FieldDefinition] => [
      `${prefix}${flag}${firstStream + index}`,
      { lsb: shift + bit, access },
    ]),
  );
  return new Register({ name, offset, fields: Object.fromEntries(fields) });
}

export const STATUS = {
  LISR: flagRegister("LISR", 0x00, 0, "", "read-only"),
  HISR: flagRegister("HISR", 0x04, 4, "", "read-only"),
  LIFCR: flagRegister("LIFCR", 0x08, 0, "C"),
  HIFCR: flagRegister("HIFCR", 0x0c, 4, "C"),
};

/** A stream's registers, at offsets from its first. CR has the fields of all chips: TRBUFF is the H7's, CHSEL the F7's. */
export const STREAM = {
  CR: new Register({
    name: "CR",
    offset: 0x00,
    fields: {
      EN: { lsb: 0 },
      DMEIE: { lsb: 1 },
      TEIE: { lsb: 2 },
      HTIE: { lsb: 3 },
      TCIE: { lsb: 4 },
      PFCTRL: { lsb: 5 },
      DIR: { lsb: 6, width: 2 },
      CIRC: { lsb: 8 },
      PINC: { lsb: 9 },
      MINC: { lsb: 10 },
      PSIZE: { lsb: 11, width: 2 },
      MSIZE: { lsb: 13, width: 2 },
      PINCOS: { lsb: 15 },
      PL: { lsb: 16, width: 2 },
      DBM: { lsb: 18 },
      CT: { lsb: 19 },
      TRBUFF: { lsb: 20 },
      PBURST: { lsb: 21, width: 2 },
      MBURST: { lsb: 23, width: 2 },
      CHSEL: { lsb: 25, width: 4 },
    },
  }),
  NDTR: new Register({ name: "NDTR", offset: 0x04, fields: { NDT: { lsb: 0, width: 16 } } }),
  PAR: new Register({ name: "PAR", offset: 0x08, fields: { PA: { lsb: 0, width: 32 } } }),
  M0AR: new Register({ name: "M0AR", offset: 0x0c, fields: { M0A: { lsb: 0, width: 32 } } }),
  M1AR: new Register({ name: "M1AR", offset: 0x10, fields: { M1A: { lsb: 0, width: 32 } } }),
  FCR: new Register({
    name: "FCR",
    offset: 0x14,
    reset: 0x21,
    fields: {
      FTH: { lsb: 0, width: 2 },
      DMDIS: { lsb: 2 },
      FS: { lsb: 3, width: 3, access: "read-only" },
      FEIE: { lsb: 7 },
    },
  }),
};

/** The values of CR.DIR. */
export const DIRECTION = { fromPeripheral: 0, toPeripheral: 1, copy: 2 } as const;
