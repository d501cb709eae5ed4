import type { AddressRange } from "@cache-device/core";
import {
  baseOf,
  formatRange,
  hex,
  RegisterBank,
  type CachingReason,
  type DeviceModel,
  type Instruction,
  type ModelContext,
  type Probe,
  type Register,
} from "@cache-device/core/model";
import { DEFAULT_MAP, DEVICE, PRIVATE_PERIPHERAL_BUS, type MemoryAttributes } from "./attributes.js";
import { CTRL, RNR, TYPE } from "./registers.js";
import {
  assumedRegions,
  describedRegions,
  regionCountOf,
  type MpuConfig,
  type StartupRegion,
} from "./startup-regions.js";

/** An address, known only by the ranges that it lies in. A `Probe` is one. */
export type Place = Pick<Probe, "inside" | "issued">;

/** An enabled region, decoded. */
export interface Region {
  readonly number: number;
  readonly range: AddressRange;
  /** The parts of `range` that are switched off. */
  readonly holes: readonly AddressRange[];
  /** The base as software wrote it, which the MPU may have rounded down. */
  readonly writtenBase: number;
  readonly attributes: MemoryAttributes;
}

/** The instruction by which a CPU says that it has entered (1) or left (0) FAULTMASK, HardFault or NMI. */
export const SET_FAULTMASK = "msr.faultmask";

const NO_ACCESS: MemoryAttributes = { ...DEVICE, access: "none", unprivilegedAccess: "none" };

/** The MPU is inside the core, so it sees an address before the chip folds its aliases, such as TrustZone's. */
function covers({ range, holes }: Region, place: Place): boolean {
  const issued = place.issued ?? place;
  return issued.inside(range) && !holes.some((hole) => issued.inside(hole));
}

const isUncached = ({ attributes }: Region): boolean => attributes.caching === "none" || attributes.shareable;

const defaultAt = (place: Place): MemoryAttributes =>
  DEFAULT_MAP.find((range) => place.inside(range))?.attributes ?? DEVICE;

const nameOf = ({ number, range }: Region): string => `MPU region ${number} (${formatRange(range)})`;

/**
 * The Armv7-M or Armv8-M MPU of a Cortex-M, over the default memory map. It refuses accesses, and tells a cache's
 * model each address's policy: ask for it with `context.require("mpu", CortexMMpu)`.
 */
export abstract class CortexMMpu implements DeviceModel {
  /** @internal */
  readonly instructions: Readonly<Record<string, Instruction>> = {
    [SET_FAULTMASK]: (masked = 0) => {
      const wasActive = this.isActive;
      this.faultMasked = masked !== 0;
      if (this.isActive !== wasActive) this.announceChange();
      return undefined;
    },
  };
  /** @internal Goes up whenever an address's attributes may have changed. */
  revision = 0;
  /** @internal */
  protected readonly bank: RegisterBank;
  /** @internal */
  protected readonly regionCount: number;
  /** @internal An address in two regions faults. Otherwise the higher number wins. */
  protected abstract readonly forbidsOverlap: boolean;
  private readonly regions: (Region | undefined)[] = [];
  /** For each region, a text that differs from that of any other region. */
  private readonly regionTexts: string[] = [];
  /** The regions as they were when the MPU was first switched on. */
  private firstRegions: readonly (Region | undefined)[] | undefined;
  /** What start-up has laid beneath the regions. It lasts until software switches the MPU off to set its own. */
  private background: readonly StartupRegion[] = [];
  private faultMasked = false;

  /** @internal */
  constructor(
    private readonly context: ModelContext<MpuConfig>,
    regionRegisters: readonly Register[],
  ) {
    const registers = [TYPE, CTRL, RNR, ...regionRegisters];
    this.regionCount = regionCountOf(context.device.config);
    this.bank = new RegisterBank(context, registers).onWrite(CTRL, (value, previous) => {
      if (!CTRL.fields.ENABLE.get(value)) this.background = [];
      else if (!this.firstRegions) this.noteStartup();
      if (value !== previous && CTRL.fields.ENABLE.get(value | previous)) this.announceChange();
    });
    this.bank.set(TYPE.fields.DREGION, this.regionCount);
    const base = baseOf(context.device);
    const size = registers.at(-1)!.offset + 4 - TYPE.offset;
    context.mapRegisters({ base: base + TYPE.offset, size }, this.bank, base);
  }

  /** @internal */
  route(probe: Probe): void {
    const { access, executable } = this.attributesOf(probe);
    if (access === "none") probe.fault(this.whyNoAccess(probe));
    else if (probe.fetch && !executable) probe.fault("the memory map marks it execute-never");
    else if (access === "read-only") probe.forbidWrites("the MPU makes it read-only");
  }

  /** @internal It must spell out all that `attributesOf` and `explain` depend on. */
  routeSettings(): string {
    const regions = this.regionTexts.map((text, number) =>
      this.firstRegions?.[number] === this.regions[number] ? `first ${text}` : text,
    );
    return [this.bank.get(CTRL), this.faultMasked, this.background.length, ...regions].join();
  }

  /** What the memory map now says of a probe's address. */
  attributesOf(place: Place): MemoryAttributes {
    if (place.inside(PRIVATE_PERIPHERAL_BUS)) return DEVICE;
    if (!this.isActive) return defaultAt(place);
    const matches = this.regionsAt(place);
    if (matches.length > 1 && this.forbidsOverlap) return NO_ACCESS;
    if (matches.length > 0) return matches.at(-1)!.attributes;
    if (!this.bank.get(CTRL.fields.PRIVDEFENA)) return NO_ACCESS;
    const byDefault = defaultAt(place);
    const { caching } = this.background.findLast((region) => place.inside(region)) ?? byDefault;
    return { ...byDefault, caching, unprivilegedAccess: "none" };
  }

  /** Why a probe's address is cacheable, if a region has a part in that. It is for the `reason` of a cache's policy. */
  explain(place: Place): CachingReason | undefined {
    if (!this.bank.get(CTRL.fields.ENABLE)) return undefined;
    const matches = this.regionsAt(place);
    const winner = matches.at(-1);
    if (!this.isActive) return winner && isUncached(winner) ? explainBypass(winner) : undefined;
    const missed = this.regions.findLast(
      (region) =>
        region !== undefined &&
        isUncached(region) &&
        !place.inside(region.range) &&
        place.inside({ base: region.writtenBase, size: region.range.size }),
    );
    if (missed) return explainMisalignment(missed);
    if (!winner) return undefined;
    // A large uncached region with cached ones laid over it is the usual background, and no mistake.
    const hidden = matches.findLast((region) => isUncached(region) && region.range.size < winner.range.size);
    if (hidden) return explainOverride(winner, hidden);
    if (this.isAssumed(winner, place)) return explainAssumption(winner, defaultAt(place));
    const beneath = matches.at(-2)?.attributes ?? defaultAt(place);
    if (winner.attributes.caching === beneath.caching) return undefined;
    return {
      message: `${nameOf(winner)} makes it ${winner.attributes.caching}`,
      alternative: `Or take the buffer out of MPU region ${winner.number}, into one that is not cacheable.`,
    };
  }

  /** @internal The regions decide, and not the default map alone. */
  get isActive(): boolean {
    const { ENABLE, HFNMIENA } = CTRL.fields;
    return this.bank.get(ENABLE) === 1 && (!this.faultMasked || this.bank.get(HFNMIENA) === 1);
  }

  /** @internal The enabled regions that hold an address, lowest number first. */
  regionsAt(place: Place): Region[] {
    return this.regions.filter((region): region is Region => region !== undefined && covers(region, place));
  }

  /** @internal Replaces a region. Routes are costly to work out again, so call it only for a real change. */
  protected setRegion(number: number, region: Region | undefined): void {
    if (!region && !this.regions[number]) return;
    this.regions[number] = region;
    const { range, holes = [], writtenBase, attributes = {} } = region ?? {};
    this.regionTexts[number] = [
      range?.base,
      range?.size,
      writtenBase,
      ...holes.map(({ base }) => base),
      ...Object.values(attributes),
    ].join(" ");
    if (this.isActive) this.announceChange();
  }

  /** @internal */
  protected warn(message: string, fix: string): void {
    this.context.warn({ kind: "invalid-setting", message, fix });
  }

  /** Notes what the MPU is first switched on with. A firmware image has no start-up but its own. */
  private noteStartup(): void {
    const { board, clock, device } = this.context;
    this.firstRegions = clock.isRunning ? [] : [...this.regions];
    if (device.config?.startup === "background" && !clock.isRunning && !this.regions.some(Boolean))
      this.background = [...assumedRegions(board, device.config), ...describedRegions(board)];
  }

  private announceChange(): void {
    this.revision++;
    this.context.reroute();
  }

  private whyNoAccess(place: Place): string {
    const [first, second] = this.forbidsOverlap ? this.regionsAt(place) : [];
    return first && second
      ? `MPU regions ${first.number} and ${second.number} overlap there`
      : "the MPU allows no access there";
  }

  /** Whether a region comes from the board's start-up, with nothing in the board's description to ask for it. */
  private isAssumed(region: Region, place: Place): boolean {
    const { board, device } = this.context;
    return (
      this.firstRegions?.[region.number] === region &&
      !board.regions?.some((described) => described.caching && place.inside(described)) &&
      assumedRegions(board, device.config).some(
        (assumed) => assumed.caching === region.attributes.caching && place.inside(assumed),
      )
    );
  }
}

function explainBypass(region: Region): CachingReason {
  return {
    message: `${nameOf(region)} does not apply under FAULTMASK or in the HardFault and NMI handlers, as MPU_CTRL.HFNMIENA is 0`,
    fix: "Set HFNMIENA in MPU_CTRL, or mask interrupts with PRIMASK instead of FAULTMASK.",
  };
}

function explainMisalignment(region: Region): CachingReason {
  return {
    message: `${nameOf(region)} leaves it out, as the MPU rounds the base ${hex(region.writtenBase)} down to a multiple of the size`,
    fix: `Align the base of MPU region ${region.number}, and the memory that it is for, to ${region.range.size} bytes.`,
  };
}

function explainOverride(winner: Region, hidden: Region): CachingReason {
  return {
    message: `${nameOf(winner)} makes it cacheable, and overrides the uncached region ${hidden.number}`,
    fix: `Give MPU region ${hidden.number} a higher number than region ${winner.number}: where regions overlap, the highest wins.`,
  };
}

function explainAssumption(region: Region, byDefault: MemoryAttributes): CachingReason {
  const without = byDefault.caching === "none" ? "uncached" : byDefault.caching;
  const message = `${nameOf(region)}, which the board's start-up assumes, makes it ${region.attributes.caching} instead of ${without}`;
  if (byDefault.caching !== "none") return { message };
  return {
    message,
    fix: `If your firmware has no such region, switch MPU region ${region.number} off, or start from reset and set the MPU up as the firmware does.`,
  };
}
