// CACHE64 and XCACHE are one programming model at two offsets.
import { Register, type FieldDefinition } from "@cache-device/core/model";

/** The values of CLCR.LCMD, in order. */
export const LINE_COMMANDS = ["search", "invalidate", "flush", "flush-and-invalidate"] as const;

/** Bit 0 of CSAR starts the line command, and reads 1 until it has ended. */
export const CSAR_GO = 1;

const FORCING = { FRCWT: { lsb: 2 }, FRCNOALLC: { lsb: 3 } };

/** What differs between the chips. */
export interface ControlLayout {
  /** The offset of CCR. The other three registers follow it. */
  readonly offset: number;
  /** CCR has ENWRBUF. */
  readonly writeBuffer: boolean;
  /** CCR has FRCWT and FRCNOALLC. */
  readonly forcing: boolean;
  readonly cacheAddressWidth: number;
  /** The fields of CSAR that hold an address. */
  readonly address: Readonly<Record<string, FieldDefinition>>;
}

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- inferred, so that field names stay typed
export function defineControlRegisters({
  offset,
  writeBuffer,
  forcing,
  cacheAddressWidth,
  address,
}: ControlLayout) {
  return {
    CCR: new Register({
      name: "CCR",
      offset,
      fields: {
        ENCACHE: { lsb: 0 },
        ...({ ...(writeBuffer && { ENWRBUF: { lsb: 1 } }), ...(forcing && FORCING) } as object),
        INVW0: { lsb: 24 },
        PUSHW0: { lsb: 25 },
        INVW1: { lsb: 26 },
        PUSHW1: { lsb: 27 },
        GO: { lsb: 31, access: "trigger" },
      },
    }),
    CLCR: new Register({
      name: "CLCR",
      offset: offset + 0x4,
      fields: {
        LGO: { lsb: 0, access: "trigger" },
        CACHEADDR: { lsb: 2, width: cacheAddressWidth },
        WSEL: { lsb: 14 },
        TDSEL: { lsb: 16, unmodelled: true },
        LCIVB: { lsb: 20 },
        LCIMB: { lsb: 21 },
        LCWAY: { lsb: 22 },
        LCMD: { lsb: 24, width: 2 },
        LADSEL: { lsb: 26 },
        LACC: { lsb: 27, unmodelled: true },
      },
    }),
    CSAR: new Register<string>({
      name: "CSAR",
      offset: offset + 0x8,
      fields: { LGO: { lsb: 0, access: "trigger" }, ...address },
    }),
    CCVR: new Register({ name: "CCVR", offset: offset + 0xc, fields: { DATA: { lsb: 0, width: 32 } } }),
  };
}

export type ControlRegisters = ReturnType<typeof defineControlRegisters>;

/** The bits of CSAR that hold an address. */
export function addressMaskOf({ CSAR }: ControlRegisters): number {
  return Object.values(CSAR.fields).reduce((bits, { mask }) => bits | mask, 0) & ~CSAR_GO;
}

/** The mask of a bit of CCR that only some chips have, or 0. */
export function optionalBitOf({ CCR }: ControlRegisters, name: "ENWRBUF" | keyof typeof FORCING): number {
  return Object.values(CCR.fields).find((field) => field.name === name)?.mask ?? 0;
}
