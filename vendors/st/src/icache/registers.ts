import { Register } from "@cache-device/core/model";
import { monitorRegister, readOnly, writeOnly, type Monitor } from "../support/cache-status.js";

/** The addresses in a region's register count in this many bytes. */
export const REGION_UNIT = 2 ** 21;

export const ICACHE = {
  CR: new Register({
    name: "CR",
    offset: 0x00,
    reset: 0x4,
    fields: {
      EN: { lsb: 0 },
      CACHEINV: writeOnly(1),
      WAYSEL: { lsb: 2 },
      HITMEN: { lsb: 16 },
      MISSMEN: { lsb: 17 },
      HITMRST: { lsb: 18 },
      MISSMRST: { lsb: 19 },
    },
  }),
  SR: new Register({
    name: "SR",
    offset: 0x04,
    reset: 0x1,
    fields: { BUSYF: readOnly(0), BSYENDF: readOnly(1), ERRF: readOnly(2) },
  }),
  IER: new Register({ name: "IER", offset: 0x08, fields: { BSYENDIE: { lsb: 1 }, ERRIE: { lsb: 2 } } }),
  FCR: new Register({ name: "FCR", offset: 0x0c, fields: { CBSYENDF: writeOnly(1), CERRF: writeOnly(2) } }),
};

const { HITMEN, HITMRST, MISSMEN, MISSMRST } = ICACHE.CR.fields;

export const HITS: Monitor = {
  counter: monitorRegister("HMONR", 0x10, "HITMON", 32),
  enable: HITMEN,
  reset: HITMRST,
};
export const MISSES: Monitor = {
  counter: monitorRegister("MMONR", 0x14, "MISSMON", 16),
  enable: MISSMEN,
  reset: MISSMRST,
};

/** Each puts external memory on the code bus. */
export const REGIONS = [0, 1, 2, 3].map(
  (index) =>
    new Register({
      name: `CRR${index}`,
      offset: 0x20 + 4 * index,
      reset: 0x200,
      fields: {
        BASEADDR: { lsb: 0, width: 8 },
        RSIZE: { lsb: 9, width: 3 },
        REN: { lsb: 15 },
        REMAPADDR: { lsb: 16, width: 11 },
        MSTSEL: { lsb: 28 },
        HBURST: { lsb: 31 },
      },
    }),
);

export const ICACHE_REGISTERS = [
  ...Object.values(ICACHE),
  HITS.counter.register,
  MISSES.counter.register,
  ...REGIONS,
];
