import type { AddressRange } from "@cache-device/core";
import { formatRange, formatSize, hex, type ModelContext } from "@cache-device/core/model";
import type { AccessRight, Caching, MemoryAttributes } from "./attributes.js";
import { CortexMMpu, type Region } from "./model.js";
import { CTRL, RNR, V7_REGION_PAIRS } from "./registers.js";
import { GRANULE, type MpuConfig } from "./startup-regions.js";

const { RBAR, RASR } = V7_REGION_PAIRS[0]!;
const { ENABLE, SIZE, SRD, TEX, C, B, S, XN, AP } = RASR.fields;

/** The TEX, C and B fields of each kind of Normal memory. */
export const ENCODINGS = {
  none: { TEX: 1, C: 0, B: 0 },
  "write-through": { TEX: 0, C: 1, B: 0 },
  "write-back": { TEX: 1, C: 1, B: 1 },
  "write-back-no-allocate": { TEX: 0, C: 1, B: 1 },
} as const satisfies Record<Caching, object>;

/** With TEX from 4, C and B give the inner policy. */
const INNER_POLICIES = ["none", "write-back", "write-through", "write-back-no-allocate"] as const;

/** For privileged and for unprivileged code, by the AP field. */
const RIGHTS: readonly (readonly [AccessRight, AccessRight])[] = [
  ["none", "none"],
  ["read-write", "none"],
  ["read-write", "read-only"],
  ["read-write", "read-write"],
  ["none", "none"],
  ["read-only", "none"],
  ["read-only", "read-only"],
  ["read-only", "read-only"],
];
const RESERVED_AP = 4;
const SUBREGIONS = 8;
const SMALLEST_REGION_WITH_SUBREGIONS = 256;

/** Gives `undefined` for an encoding that is reserved, or left to the implementation. */
function memoryTypeOf(rasr: number): Caching | "device" | undefined {
  const [tex, c, b] = [TEX.get(rasr), C.get(rasr), B.get(rasr)];
  if (tex >= 4) return INNER_POLICIES[2 * c + b];
  if (c === 0 && (tex === 0 || (tex === 2 && b === 0))) return "device";
  return INNER_POLICIES.find(
    (name) => ENCODINGS[name].TEX === tex && ENCODINGS[name].C === c && ENCODINGS[name].B === b,
  );
}

function attributesOf(rasr: number): MemoryAttributes {
  const type = memoryTypeOf(rasr) ?? "none";
  const [access, unprivilegedAccess] = RIGHTS[AP.get(rasr)]!;
  return {
    caching: type === "device" ? "none" : type,
    device: type === "device",
    shareable: S.get(rasr) === 1,
    executable: XN.get(rasr) === 0,
    access,
    unprivilegedAccess,
  };
}

interface Slot {
  readonly number: number;
  address: number;
  rasr: number;
  /** The one of its two registers that has been written, while the other is still to come. */
  halfWritten?: "address" | "rasr" | undefined;
}

function rangeOf({ address, rasr }: Slot): AddressRange {
  const size = Math.max(2 ** (SIZE.get(rasr) + 1), GRANULE);
  return { base: address - (address % size), size };
}

function decode(slot: Slot): Region | undefined {
  const { number, address, rasr } = slot;
  if (!ENABLE.get(rasr)) return undefined;
  const range = rangeOf(slot);
  const size = range.size / SUBREGIONS;
  const holes: AddressRange[] = [];
  for (let index = 0; index < SUBREGIONS && range.size >= SMALLEST_REGION_WITH_SUBREGIONS; index++) {
    if ((SRD.get(rasr) >> index) & 1) holes.push({ base: range.base + index * size, size });
  }
  return { number, range, holes, writtenBase: address, attributes: attributesOf(rasr) };
}

/** The MPU of a Cortex-M4 or M7, whose regions are aligned powers of two that may overlap. */
export class Armv7mMpu extends CortexMMpu {
  protected readonly forbidsOverlap = false;
  private readonly slots: Slot[] = Array.from({ length: this.regionCount }, (_, number) => ({
    number,
    address: 0,
    rasr: 0,
  }));

  constructor(context: ModelContext<MpuConfig>) {
    super(
      context,
      V7_REGION_PAIRS.flatMap((pair) => [pair.RBAR, pair.RASR]),
    );
    const { bank } = this;
    bank.onWrite(RNR, () => this.showSelectedRegion());
    bank.onWrite(CTRL, (value) => {
      if (CTRL.fields.ENABLE.get(value))
        for (const slot of this.slots) if (slot.halfWritten) this.review(slot);
    });
    for (const pair of V7_REGION_PAIRS) {
      bank.onWrite(pair.RASR, (value) => this.update("rasr", value));
      bank.onWrite(pair.RBAR, (value) => {
        if (RBAR.fields.VALID.get(value)) bank.set(RNR, RBAR.fields.REGION.get(value));
        this.update("address", (value & RBAR.fields.ADDR.mask) >>> 0);
      });
    }
  }

  private get selected(): Slot {
    return this.slots[this.bank.get(RNR) % this.regionCount]!;
  }

  private update(half: "address" | "rasr", value: number): void {
    const slot = this.selected;
    if (slot[half] !== value) {
      slot[half] = value;
      this.setRegion(slot.number, decode(slot));
    }
    this.showSelectedRegion();
    // Between the two writes a new base goes with an old size, which is no mistake.
    const isComplete = slot.halfWritten !== undefined && slot.halfWritten !== half;
    if (isComplete || (half === "rasr" && !ENABLE.get(value))) this.review(slot);
    else slot.halfWritten = half;
  }

  /** Warns of the settings for which the architecture promises nothing. */
  private review(slot: Slot): void {
    slot.halfWritten = undefined;
    const { number, address, rasr } = slot;
    if (!ENABLE.get(rasr)) return;
    const range = rangeOf(slot);
    const name = `MPU region ${number}`;
    if (range.base !== address) {
      const size = formatSize(range.size);
      this.warn(
        `the base ${hex(address)} of ${name} is no multiple of its size, ${size}, so the region covers ${formatRange(range)}`,
        `Align the base, and the memory that the region is for, to ${size}.`,
      );
    }
    if (!memoryTypeOf(rasr)) {
      this.warn(
        `${name} has TEX ${TEX.get(rasr)}, C ${C.get(rasr)} and B ${B.get(rasr)}, a reserved encoding that the model takes as uncached`,
        "Use TEX 1, C 0, B 0 for uncached memory, TEX 0, C 1, B 0 for write-through, or TEX 1, C 1, B 1 for write-back.",
      );
    }
    if (AP.get(rasr) === RESERVED_AP) {
      this.warn(
        `${name} has AP 4, a reserved encoding that the model takes as no access`,
        "Use AP 3 for full access, or 6 for read-only.",
      );
    }
    if (2 ** (SIZE.get(rasr) + 1) < GRANULE) {
      this.warn(
        `${name} has SIZE ${SIZE.get(rasr)}, a reserved encoding that the model takes as 32 bytes`,
        "Set SIZE to log2 of the size, less 1: at least 4.",
      );
    }
    if (SRD.get(rasr) !== 0 && range.size < SMALLEST_REGION_WITH_SUBREGIONS) {
      this.warn(`${name} is too small to have subregions`, "Leave SRD 0 in a region of less than 256 bytes.");
    }
  }

  /** The registers hold the selected region, so that a write to half of one keeps that region's other half. */
  private showSelectedRegion(): void {
    const { address, rasr } = this.selected;
    for (const pair of V7_REGION_PAIRS) {
      this.bank.set(pair.RBAR, RBAR.fields.REGION.set(address, this.bank.get(RNR)));
      this.bank.set(pair.RASR, rasr);
    }
  }
}
