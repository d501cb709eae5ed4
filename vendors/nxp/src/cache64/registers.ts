import { Register } from "@cache-device/core/model";
import { defineControlRegisters, type ControlLayout } from "../controller/registers.js";

/** The chip whose register layout a CACHE64 has. */
export type Cache64Variant = "rt685" | "rt595" | "mcxn";

export const REGISTER_BLOCK_SIZE = 0x1000;

/** The values of a POLSEL field, in order. The fourth is invalid. */
export const POLICIES = ["non-cacheable", "write-through", "write-back"] as const;

/** A region's top names its last page of this size. */
export const POLICY_PAGE_SIZE = 0x400;

/** What sets one chip's CACHE64 apart from another's. */
interface Layout extends Pick<ControlLayout, "forcing" | "cacheAddressWidth" | "address"> {
  /** The bits of a region's top, which grow with the space behind the cache. */
  readonly topWidth: number;
  /** The reset values of REG0_TOP and REG1_TOP, which cut that space in three. */
  readonly topResets: readonly [number, number];
  /** What the chip's header calls the third field of POLSEL. */
  readonly lastPolicyField: string;
}

const RT595: Layout = {
  topWidth: 17,
  topResets: [0x02aa_a800, 0x0555_5400],
  lastPolicyField: "REG2_POLICY",
  forcing: false,
  cacheAddressWidth: 12,
  // CSAR has no bit 28, so that a secure and a non-secure address name the same line.
  address: { PHYADDR27_1: { lsb: 1, width: 27 }, PHYADDR31_29: { lsb: 29, width: 3 } },
};

const MCXN: Layout = {
  topWidth: 19,
  topResets: [0x0aaa_a800, 0x1555_5400],
  lastPolicyField: "REG2_POLICY",
  forcing: true,
  cacheAddressWidth: 11,
  address: { PHYADDR: { lsb: 1, width: 31 } },
};

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- inferred, so that field names stay typed
function defineRegisters({ topWidth, topResets, lastPolicyField, ...control }: Layout) {
  const top = { lsb: 10, width: topWidth };
  return {
    REG0_TOP: new Register({
      name: "REG0_TOP",
      offset: 0x14,
      reset: topResets[0],
      fields: { REG0_TOP: top },
    }),
    REG1_TOP: new Register({
      name: "REG1_TOP",
      offset: 0x18,
      reset: topResets[1],
      fields: { REG1_TOP: top },
    }),
    POLSEL: new Register({
      name: "POLSEL",
      offset: 0x1c,
      fields: {
        REG0_POLICY: { lsb: 0, width: 2 },
        REG1_POLICY: { lsb: 2, width: 2 },
        [lastPolicyField]: { lsb: 4, width: 2 },
      },
    }),
    ...defineControlRegisters({ ...control, offset: 0x800, writeBuffer: true }),
  };
}

export type Cache64Registers = ReturnType<typeof defineRegisters>;

export const CACHE64_REGISTERS: Readonly<Record<Cache64Variant, Cache64Registers>> = {
  rt685: defineRegisters({ ...RT595, lastPolicyField: "REG02_POLICY" }),
  rt595: defineRegisters(RT595),
  mcxn: defineRegisters(MCXN),
};
