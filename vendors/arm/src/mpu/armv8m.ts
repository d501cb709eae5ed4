import { hex, type ModelContext } from "@cache-device/core/model";
import type { Caching } from "./attributes.js";
import { CortexMMpu, type Region } from "./model.js";
import { MAIR, RNR, V8_REGION_PAIRS } from "./registers.js";
import { GRANULE, type MpuConfig } from "./startup-regions.js";

const { RBAR, RLAR } = V8_REGION_PAIRS[0]!;
const RESERVED_SHAREABILITY = 1;

/** A memory type has the outer policy in its high half and the inner in its low. No outer policy means Device. */
const isDevice = (type: number): boolean => type >> 4 === 0;

const isReserved = (type: number): boolean => (isDevice(type) ? (type & 0b11) !== 0 : (type & 0b1111) === 0);

function cachingOf(type: number): Caching {
  const inner = type & 0b1111;
  if (isDevice(type) || inner === 0b0100 || inner === 0) return "none";
  if (!(inner & 0b0100)) return "write-through";
  return inner & 0b0001 ? "write-back" : "write-back-no-allocate";
}

interface Slot {
  readonly number: number;
  rbar: number;
  rlar: number;
}

/** The MPU of a Cortex-M33, M55 or M85, whose regions have a base and a limit, and must not overlap. */
export class Armv8mMpu extends CortexMMpu {
  protected readonly forbidsOverlap = true;
  private readonly slots: Slot[] = Array.from({ length: this.regionCount }, (_, number) => ({
    number,
    rbar: 0,
    rlar: 0,
  }));

  constructor(context: ModelContext<MpuConfig>) {
    super(context, [...V8_REGION_PAIRS.flatMap((pair) => [pair.RBAR, pair.RLAR]), ...MAIR]);
    this.bank.onWrite(RNR, () => this.showSelectedRegions());
    V8_REGION_PAIRS.forEach((pair, alias) => {
      this.bank.onWrite(pair.RBAR, (value) => this.update(this.slotAt(alias), "rbar", value));
      this.bank.onWrite(pair.RLAR, (value) => this.update(this.slotAt(alias), "rlar", value));
    });
    MAIR.forEach((register, half) =>
      this.bank.onWrite(register, (value, previous) => {
        for (let byte = 0; byte < 4; byte++)
          if (((value ^ previous) >>> (8 * byte)) & 0xff) this.changeType(4 * half + byte);
      }),
    );
  }

  /** An alias stands for a region in the same group of four as the selected one. */
  private slotAt(alias: number): Slot {
    const selected = this.bank.get(RNR);
    return this.slots[(alias === 0 ? selected : (selected & ~3) + alias) % this.regionCount]!;
  }

  private typeAt(index: number): number {
    return (this.bank.get(MAIR[index >> 2]!) >>> (8 * (index & 3))) & 0xff;
  }

  private update(slot: Slot, half: "rbar" | "rlar", value: number): void {
    if (slot[half] === value) return;
    slot[half] = value;
    this.setRegion(slot.number, this.decode(slot));
    this.showSelectedRegions();
    if (half === "rbar" && RBAR.fields.SH.get(value) === RESERVED_SHAREABILITY) {
      this.warn(
        `MPU region ${slot.number} has SH 1, a reserved encoding that the model takes as non-shareable`,
        "Use SH 0 for non-shareable memory, 2 for outer shareable or 3 for inner shareable.",
      );
    }
  }

  private changeType(index: number): void {
    const type = this.typeAt(index);
    if (isReserved(type)) {
      this.warn(
        `the MPU's memory attribute ${index} is ${hex(type, 2)}, a reserved encoding that the model takes as uncached`,
        "Use 0x44 for uncached memory, 0xaa for write-through, 0xff for write-back or 0x00 for Device memory.",
      );
    }
    for (const slot of this.slots)
      if (RLAR.fields.AttrIndx.get(slot.rlar) === index) this.setRegion(slot.number, this.decode(slot));
  }

  private decode({ number, rbar, rlar }: Slot): Region | undefined {
    const base = RBAR.fields.BASE.get(rbar) * GRANULE;
    const size = (RLAR.fields.LIMIT.get(rlar) + 1) * GRANULE - base;
    if (!RLAR.fields.EN.get(rlar) || size <= 0) return undefined;
    const type = this.typeAt(RLAR.fields.AttrIndx.get(rlar));
    const rights = RBAR.fields.AP.get(rbar);
    const access = rights & 0b10 ? "read-only" : "read-write";
    return {
      number,
      range: { base, size },
      holes: [],
      writtenBase: base,
      attributes: {
        caching: cachingOf(type),
        device: isDevice(type),
        shareable: RBAR.fields.SH.get(rbar) > RESERVED_SHAREABILITY,
        executable: RBAR.fields.XN.get(rbar) === 0,
        access,
        unprivilegedAccess: rights & 0b01 ? access : "none",
      },
    };
  }

  private showSelectedRegions(): void {
    V8_REGION_PAIRS.forEach((pair, alias) => {
      const { rbar, rlar } = this.slotAt(alias);
      this.bank.set(pair.RBAR, rbar);
      this.bank.set(pair.RLAR, rlar);
    });
  }
}
