import {
  Result,
  type CacheDriver,
  type CacheInfo,
  type DeviceDescription,
  type DriverResult,
  type RegisterPort,
} from "@cache-device/core";
import {
  cacheInfoOf,
  cacheOf,
  configOf,
  isIndex,
  pollUntil,
  RegisterBlock,
  type Field,
} from "@cache-device/core/model";
import type { LlccConfig, LlccSlice } from "./config.js";
import { COMMON_STATUS0, LINE_SIZE, SLICES } from "./registers.js";

const unsupported = (): DriverResult => Result.ENOTSUP;

const fits = ({ width }: Field, value: number): boolean => isIndex(value, 2 ** width);

/** Partitions an LLCC. The hardware has no switch and no maintenance, so the common calls give `ENOTSUP`. */
export class LlccDriver implements CacheDriver {
  readonly enable = unsupported;
  readonly disable = unsupported;
  readonly flushAll = unsupported;
  readonly invalidateAll = unsupported;
  readonly flushAndInvalidateAll = unsupported;
  readonly flushRange = unsupported;
  readonly invalidateRange = unsupported;
  readonly flushAndInvalidateRange = unsupported;
  private readonly block: RegisterBlock;

  constructor(
    private readonly device: DeviceDescription<LlccConfig>,
    private readonly port: RegisterPort,
  ) {
    this.block = new RegisterBlock(device, port);
  }

  /** The whole cache's shape, whatever its slices are. */
  getInfo(): CacheInfo {
    return cacheInfoOf(cacheOf(this.device));
  }

  /** Sets a slice's ways and capacity. It fills them only while it is active. */
  configureSlice({ id, capacity, reservedWays, bonusWays, priority = 0, fixedSize }: LlccSlice): Result {
    const slice = SLICES[id];
    if (!slice) return Result.EINVAL;
    const banks = this.bankCount();
    if (banks === 0) return Result.EIO;
    const { ATTR0, ATTR1 } = slice;
    const lines = capacity / banks / LINE_SIZE;
    const valid =
      fits(ATTR0.fields.RESERVED_WAYS, reservedWays) &&
      fits(ATTR0.fields.BONUS_WAYS, bonusWays) &&
      fits(ATTR1.fields.PRIORITY, priority) &&
      fits(ATTR1.fields.CAPACITY, lines) &&
      capacity <= this.getInfo().size;
    if (!valid) return Result.EINVAL;
    this.block.write(ATTR1, ATTR1.encode({ FIXED_SIZE: fixedSize, PRIORITY: priority, CAPACITY: lines }));
    this.block.write(ATTR0, ATTR0.encode({ RESERVED_WAYS: reservedWays, BONUS_WAYS: bonusWays }));
    return Result.OK;
  }

  /** Lets a slice's clients bring lines in. */
  activateSlice(id: number): Result {
    return this.switchSlice(id, true);
  }

  /** Stops a slice's clients from bringing lines in. Nothing is lost. */
  deactivateSlice(id: number): Result {
    return this.switchSlice(id, false);
  }

  /** False for a slice that the hardware lacks. */
  isSliceActive(id: number): boolean {
    const slice = SLICES[id];
    return slice !== undefined && this.block.read(slice.STATUS.fields.ACTIVE) === 1;
  }

  private switchSlice(id: number, active: boolean): Result {
    const slice = SLICES[id];
    if (!slice) return Result.EINVAL;
    const { ACT_CTRL, STATUS } = slice;
    const command = ACT_CTRL.encode({ ACTIVATE: active, DEACTIVATE: !active });
    this.block.write(ACT_CTRL, ACT_CTRL.encode({ TRIGGER: 1 }, command));
    this.block.write(ACT_CTRL, command);
    const oldState = active ? STATUS.fields.INACTIVE : STATUS.fields.ACTIVE;
    return pollUntil(() => this.block.read(oldState) === 0);
  }

  /** Reads the number of banks, which only a bank's own registers give. */
  private bankCount(): number {
    const [firstBank = 0] = configOf(this.device).banks;
    return COMMON_STATUS0.fields.BANK_COUNT.get(this.port.read32(firstBank + COMMON_STATUS0.offset));
  }
}
