// The cache registers of coprocessor 15. They have no address: an offset here only keeps them apart in a bank.
import { Register } from "@cache-device/core/model";

export const SCTLR = new Register({
  name: "SCTLR",
  offset: 0,
  reset: 0x00c5_0078,
  fields: { M: { lsb: 0, unmodelled: true }, C: { lsb: 2 }, Z: { lsb: 11 }, I: { lsb: 12 } },
});

export const READ_SCTLR = "mrc.sctlr";
export const WRITE_SCTLR = "mcr.sctlr";

/** The data cache's maintenance instructions, by what they do. */
export const DATA_INSTRUCTIONS = {
  invalidate: { byAddress: "dcimvac", bySetAndWay: "dcisw" },
  flush: { byAddress: "dccmvac", bySetAndWay: "dccsw" },
  "flush-and-invalidate": { byAddress: "dccimvac", bySetAndWay: "dccisw" },
} as const;

export const INVALIDATE_CODE = { byAddress: "icimvau", all: "iciallu" } as const;

/** The operand of an operation by set and way, for four ways of 32-byte lines. */
export const SET_AND_WAY = new Register({
  name: "set and way",
  offset: 0,
  fields: { LEVEL: { lsb: 1, width: 3 }, SET: { lsb: 5, width: 9 }, WAY: { lsb: 30, width: 2 } },
});

/** Bit 0 says which cache CCSIDR describes: the instruction cache if it is set. */
export const CSSELR = { read: "mrc.csselr", write: "mcr.csselr" } as const;
export const READ_CCSIDR = "mrc.ccsidr";

/** The shape of the selected cache. Sets and ways are each given less one, and 1 means a line of 32 bytes. */
export const CCSIDR = new Register({
  name: "CCSIDR",
  offset: 0,
  fields: {
    LINE_SIZE: { lsb: 0, width: 3 },
    WAYS: { lsb: 3, width: 10 },
    SETS: { lsb: 13, width: 15 },
    WA: { lsb: 28 },
    RA: { lsb: 29 },
    WB: { lsb: 30 },
  },
});

/** The registers that are the same on every Cortex-A9 MPCore: one level, with separate caches of 32-byte lines. */
export const IDENTIFICATION = { "mrc.clidr": 0x0920_0003, "mrc.ctr": 0x8333_8003 } as const;

/** The model's instruction for each `mrc p15`, by its op1, CRn, CRm and op2. */
export const COPROCESSOR_READS: Readonly<Record<string, string>> = {
  "0,0,0,1": "mrc.ctr",
  "0,1,0,0": READ_SCTLR,
  "1,0,0,0": READ_CCSIDR,
  "1,0,0,1": "mrc.clidr",
  "2,0,0,0": CSSELR.read,
};

/** The same for each `mcr p15`. With one core, an instruction for the inner shareable domain is the plain one. */
export const COPROCESSOR_WRITES: Readonly<Record<string, string>> = {
  "0,1,0,0": WRITE_SCTLR,
  "0,7,1,0": INVALIDATE_CODE.all,
  "0,7,1,6": "bpiall",
  "0,7,5,0": INVALIDATE_CODE.all,
  "0,7,5,1": INVALIDATE_CODE.byAddress,
  "0,7,5,4": "isb",
  "0,7,5,6": "bpiall",
  "0,7,6,1": DATA_INSTRUCTIONS.invalidate.byAddress,
  "0,7,6,2": DATA_INSTRUCTIONS.invalidate.bySetAndWay,
  "0,7,10,1": DATA_INSTRUCTIONS.flush.byAddress,
  "0,7,10,2": DATA_INSTRUCTIONS.flush.bySetAndWay,
  "0,7,10,4": "dsb",
  "0,7,10,5": "dmb",
  "0,7,11,1": "dccmvau",
  "0,7,14,1": DATA_INSTRUCTIONS["flush-and-invalidate"].byAddress,
  "0,7,14,2": DATA_INSTRUCTIONS["flush-and-invalidate"].bySetAndWay,
  "2,0,0,0": CSSELR.write,
};
