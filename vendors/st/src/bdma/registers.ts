import { Register, type FieldAccess, type FieldDefinition } from "@cache-device/core/model";

export const REGISTER_BLOCK_SIZE = 0x400;
export const CHANNELS = 8;
export const FIRST_CHANNEL = 0x08;
export const CHANNEL_STRIDE = 0x14;

/** A channel's flags, by their bits within its group. CCR has their interrupt enables at the same bits. */
export const FLAGS = { GIF: 0, TCIF: 1, HTIF: 2, TEIF: 3 } as const;
export const FLAGS_PER_CHANNEL = 4;

function flagRegister(name: string, offset: number, prefix: string, access: FieldAccess): Register {
  const fields = Array.from({ length: CHANNELS }, (_, channel) =>
    Object.entries(FLAGS).map(([flag, bit]): [string, FieldDefinition] => [
      `${prefix}${flag}${channel}`,
      { lsb: FLAGS_PER_CHANNEL * channel + bit, access },
    ]),
  );
  return new Register({ name, offset, fields: Object.fromEntries(fields.flat()) });
}

export const STATUS = {
  ISR: flagRegister("ISR", 0x00, "", "read-only"),
  IFCR: flagRegister("IFCR", 0x04, "C", "write-only"),
};

/** A channel's registers, at offsets from its first. */
export const CHANNEL = {
  CCR: new Register({
    name: "CCR",
    offset: 0x00,
    fields: {
      EN: { lsb: 0 },
      TCIE: { lsb: 1 },
      HTIE: { lsb: 2 },
      TEIE: { lsb: 3 },
      DIR: { lsb: 4 },
      CIRC: { lsb: 5 },
      PINC: { lsb: 6 },
      MINC: { lsb: 7 },
      PSIZE: { lsb: 8, width: 2 },
      MSIZE: { lsb: 10, width: 2 },
      PL: { lsb: 12, width: 2 },
      MEM2MEM: { lsb: 14 },
      DBM: { lsb: 15 },
      CT: { lsb: 16 },
    },
  }),
  CNDTR: new Register({ name: "CNDTR", offset: 0x04, fields: { NDT: { lsb: 0, width: 16 } } }),
  CPAR: new Register({ name: "CPAR", offset: 0x08, fields: { PA: { lsb: 0, width: 32 } } }),
  CM0AR: new Register({ name: "CM0AR", offset: 0x0c, fields: { MA: { lsb: 0, width: 32 } } }),
  CM1AR: new Register({ name: "CM1AR", offset: 0x10, fields: { MA: { lsb: 0, width: 32 } } }),
};
