import { Register, wordRegister } from "@cache-device/core/model";
import { monitorRegister, readOnly, writeOnly, type Monitor } from "../support/cache-status.js";

export const DCACHE = {
  CR: new Register({
    name: "CR",
    offset: 0x00,
    fields: {
      EN: { lsb: 0 },
      CACHEINV: writeOnly(1),
      CACHECMD: { lsb: 8, width: 3 },
      STARTCMD: writeOnly(11),
      RHITMEN: { lsb: 16 },
      RMISSMEN: { lsb: 17 },
      RHITMRST: { lsb: 18 },
      RMISSMRST: { lsb: 19 },
      WHITMEN: { lsb: 20 },
      WMISSMEN: { lsb: 21 },
      WHITMRST: { lsb: 22 },
      WMISSMRST: { lsb: 23 },
      HBURST: { lsb: 31 },
    },
  }),
  SR: new Register({
    name: "SR",
    offset: 0x04,
    reset: 0x1,
    fields: {
      BUSYF: readOnly(0),
      BSYENDF: readOnly(1),
      ERRF: readOnly(2),
      BUSYCMDF: readOnly(3),
      CMDENDF: readOnly(4),
    },
  }),
  IER: new Register({
    name: "IER",
    offset: 0x08,
    fields: { BSYENDIE: { lsb: 1 }, ERRIE: { lsb: 2 }, CMDENDIE: { lsb: 4 } },
  }),
  FCR: new Register({
    name: "FCR",
    offset: 0x0c,
    fields: { CBSYENDF: writeOnly(1), CERRF: writeOnly(2), CCMDENDF: writeOnly(4) },
  }),
};

function monitor(side: "R" | "W", outcome: "HIT" | "MISS", offset: number): Monitor {
  const { fields } = DCACHE.CR;
  const counter = monitorRegister(
    `${side}${outcome[0]!}MONR`,
    offset,
    `${side}${outcome}MON`,
    outcome === "HIT" ? 32 : 16,
  );
  return { counter, enable: fields[`${side}${outcome}MEN`], reset: fields[`${side}${outcome}MRST`] };
}

export const MONITORS = {
  readHits: monitor("R", "HIT", 0x10),
  readMisses: monitor("R", "MISS", 0x14),
  writeHits: monitor("W", "HIT", 0x20),
  writeMisses: monitor("W", "MISS", 0x24),
};

/** The values of CR.CACHECMD. */
export const COMMANDS = { flush: 1, invalidate: 2, "flush-and-invalidate": 3 } as const;

/** The first and the last byte of a range. Their low bits are dropped, and the lines of both are part of it. */
export const RANGE = { first: wordRegister("CMDRSADDRR", 0x28), last: wordRegister("CMDREADDRR", 0x2c) };

export const DCACHE_REGISTERS = [
  ...Object.values(DCACHE),
  ...Object.values(MONITORS).map(({ counter }) => counter.register),
  ...Object.values(RANGE),
];
