import { Result, type AddressRange, type DriverResult, type MaintenanceOperation } from "@cache-device/core";
import { configOf, intersect } from "@cache-device/core/model";
import { ControllerDriver } from "../controller/driver.js";
import { nonSecure } from "../support/trustzone.js";
import type { Cache64Config, Cache64Policy } from "./config.js";
import { CACHE64_REGISTERS, POLICIES, POLICY_PAGE_SIZE } from "./registers.js";

/** A policy region of the memory behind CACHE64. It starts where the region before it ends. */
export interface Cache64Region {
  /** The offset into the memory just past the region: a multiple of 1 KiB. */
  readonly end: number;
  /** How its addresses are cached. */
  readonly policy: Cache64Policy;
}

/** Drives one CACHE64 instance. */
export class Cache64Driver extends ControllerDriver<Cache64Config> {
  private readonly config = configOf(this.device);
  /** @internal */
  protected readonly registers = CACHE64_REGISTERS[this.config.variant];

  /**
   * Gives up to two regions at the start of the memory a policy of their own, and `rest` to all that follows.
   * The cache is emptied first, so no line outlives the policy that it was filled under.
   */
  setPolicy(rest: Cache64Policy, regions: readonly Cache64Region[] = []): Result {
    const fits = ({ end }: Cache64Region, index: number): boolean =>
      end % POLICY_PAGE_SIZE === 0 && end > (regions[index - 1]?.end ?? 0) && end <= this.config.space.size;
    const policies = [...regions.map(({ policy }) => policy), rest].map((policy) => POLICIES.indexOf(policy));
    if (regions.length > 2 || !regions.every(fits) || policies.includes(-1)) return Result.EINVAL;
    if (this.isEnabled() && this.maintainAll("flush-and-invalidate") !== Result.OK) return Result.ETIMEDOUT;

    const { REG0_TOP, REG1_TOP, POLSEL } = this.registers;
    const ends = [...regions.map(({ end }) => end), this.config.space.size];
    this.block.write(REG0_TOP, ends[0]! - POLICY_PAGE_SIZE);
    this.block.write(REG1_TOP, (ends[1] ?? POLICY_PAGE_SIZE) - POLICY_PAGE_SIZE);
    this.block.write(
      POLSEL,
      Object.values(POLSEL.fields).reduce((value, field, index) => field.set(value, policies[index] ?? 0), 0),
    );
    return Result.OK;
  }

  /** @internal */
  override start(): void {
    this.setPolicy(this.config.startupPolicy);
    super.start();
  }

  protected override maintainRange(operation: MaintenanceOperation, range: AddressRange): DriverResult {
    return super.maintainRange(operation, this.asCacheSees(range));
  }

  /** CSAR takes the folded, non-secure address. */
  private asCacheSees({ base, size }: AddressRange): AddressRange {
    const range = { base: nonSecure(base), size };
    const fold = this.config.folds?.find((window) => intersect(window, range));
    return fold ? { base: range.base - fold.base + fold.target, size } : range;
  }
}
