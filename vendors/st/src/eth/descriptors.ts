import { Register } from "@cache-device/core/model";

// The words of a descriptor have fields as registers do, so they are declared in the same way.

export const DESCRIPTOR_SIZE = 16;
/** The offset of the last word, and its bit that is set while the descriptor is the DMA's. */
export const STATUS_OFFSET = 12;
export const OWN = 2 ** 31;

export type Descriptor = readonly [number, number, number, number];

export const TDES2 = new Register({
  name: "TDES2",
  offset: 8,
  fields: { B1L: { lsb: 0, width: 14 }, B2L: { lsb: 16, width: 14 }, IOC: { lsb: 31 } },
});

export const TDES3 = new Register({
  name: "TDES3",
  offset: STATUS_OFFSET,
  fields: {
    CIC: { lsb: 16, width: 2 },
    CPC: { lsb: 26, width: 2 },
    LD: { lsb: 28 },
    FD: { lsb: 29 },
    CTXT: { lsb: 30 },
  },
});

/** The last word of a receive descriptor, as software hands it over. */
export const RDES3_GIVEN = new Register({
  name: "RDES3",
  offset: STATUS_OFFSET,
  fields: { BUF1V: { lsb: 24 }, BUF2V: { lsb: 25 }, IOC: { lsb: 30 } },
});

/** The same word as the DMA hands it back. */
export const RDES3_RETURNED = new Register({
  name: "RDES3",
  offset: STATUS_OFFSET,
  fields: { PL: { lsb: 0, width: 15 }, LT: { lsb: 16, width: 3 }, LD: { lsb: 28 }, FD: { lsb: 29 } },
});
