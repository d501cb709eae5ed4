// The cache registers of the System Control Block. Offsets count from the System Control Space.
import { Register } from "@cache-device/core/model";

export const SYSTEM_CONTROL_SPACE = 0xe000_e000;

export const ACTLR = new Register({ name: "ACTLR", offset: 0x008, fields: { DISRAMODE: { lsb: 11 } } });

export const CCR = new Register({
  name: "CCR",
  offset: 0xd14,
  reset: 0x0004_0200,
  fields: {
    NONBASETHRDENA: { lsb: 0 },
    USERSETMPEND: { lsb: 1 },
    UNALIGN_TRP: { lsb: 3 },
    DIV_0_TRP: { lsb: 4 },
    BFHFNMIGN: { lsb: 8 },
    STKALIGN: { lsb: 9, access: "read-only" },
    /** Armv8-M only. */
    STKOFHFNMIGN: { lsb: 10 },
    DC: { lsb: 16 },
    IC: { lsb: 17 },
    BP: { lsb: 18, access: "read-only" },
  },
});

export const CLIDR = new Register({
  name: "CLIDR",
  offset: 0xd78,
  reset: 0x0900_0003,
  fields: {
    LoC: { lsb: 24, width: 3, access: "read-only" },
    LoUU: { lsb: 27, width: 3, access: "read-only" },
  },
});

export const CTR = new Register({
  name: "CTR",
  offset: 0xd7c,
  reset: 0x8303_c003,
  fields: {
    IminLine: { lsb: 0, width: 4, access: "read-only" },
    DminLine: { lsb: 16, width: 4, access: "read-only" },
    ERG: { lsb: 20, width: 4, access: "read-only" },
    CWG: { lsb: 24, width: 4, access: "read-only" },
    Format: { lsb: 29, width: 3, access: "read-only" },
  },
});

export const CCSIDR = new Register({
  name: "CCSIDR",
  offset: 0xd80,
  fields: {
    /** log2 of the line's bytes, less 4. */
    LineSize: { lsb: 0, width: 3, access: "read-only" },
    /** Ways, less 1. */
    Associativity: { lsb: 3, width: 10, access: "read-only" },
    /** Sets, less 1. */
    NumSets: { lsb: 13, width: 15, access: "read-only" },
    WA: { lsb: 28, access: "read-only" },
    RA: { lsb: 29, access: "read-only" },
    WB: { lsb: 30, access: "read-only" },
    WT: { lsb: 31, access: "read-only" },
  },
});

export const CSSELR = new Register({
  name: "CSSELR",
  offset: 0xd84,
  fields: { InD: { lsb: 0 }, Level: { lsb: 1, width: 3, access: "read-only" } },
});

export const CACR = new Register({
  name: "CACR",
  offset: 0xf9c,
  fields: { SIWT: { lsb: 0 }, ECCDIS: { lsb: 1, unmodelled: true }, FORCEWT: { lsb: 2 } },
});

const byAddress = (name: string, offset: number): Register<"ADDRESS"> =>
  new Register({ name, offset, fields: { ADDRESS: { lsb: 0, width: 32, access: "write-only" } } });

const bySetAndWay = (name: string, offset: number): Register<"SET" | "WAY"> =>
  new Register({
    name,
    offset,
    fields: {
      SET: { lsb: 5, width: 9, access: "write-only" },
      WAY: { lsb: 30, width: 2, access: "write-only" },
    },
  });

export const ICIALLU = byAddress("ICIALLU", 0xf50);
export const ICIMVAU = byAddress("ICIMVAU", 0xf58);
/** Cleans to the point of unification, which with one level of cache is memory. */
export const DCCMVAU = byAddress("DCCMVAU", 0xf64);
export const BPIALL = byAddress("BPIALL", 0xf78);

/** The data cache's maintenance registers, by what they do. */
export const DATA_MAINTENANCE = {
  invalidate: { byAddress: byAddress("DCIMVAC", 0xf5c), bySetAndWay: bySetAndWay("DCISW", 0xf60) },
  flush: { byAddress: byAddress("DCCMVAC", 0xf68), bySetAndWay: bySetAndWay("DCCSW", 0xf6c) },
  "flush-and-invalidate": {
    byAddress: byAddress("DCCIMVAC", 0xf70),
    bySetAndWay: bySetAndWay("DCCISW", 0xf74),
  },
};

export const SCB_REGISTERS: readonly Register[] = [
  ...[ACTLR, CCR, CLIDR, CTR, CCSIDR, CSSELR, CACR, ICIALLU, ICIMVAU, DCCMVAU, BPIALL],
  ...Object.values(DATA_MAINTENANCE).flatMap((pair) => [pair.byAddress, pair.bySetAndWay]),
];
