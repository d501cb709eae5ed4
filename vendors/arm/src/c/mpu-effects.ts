// What a Cortex-M's memory map makes of a C program's masks and alignment. For an image, the CPU model does this.
import type { AddressRange, Board } from "@cache-device/core";
import { hex } from "@cache-device/core/model";
import type { CoreConfig } from "../cortex-m/config.js";
import { holds, placeOf, UNALIGNED_DEVICE_FIX } from "../mpu/attributes.js";
import { CortexMMpu, SET_FAULTMASK } from "../mpu/model.js";

function mpuOf({ cpu, hardware }: Board): CortexMMpu | undefined {
  const mpu = hardware.models.get("mpu");
  return mpu instanceof CortexMMpu && cpu.description.path.includes("mpu") ? mpu : undefined;
}

export function specialRegisterWritten(board: Board, name: string, value: number): void {
  if (name === "faultmask" && mpuOf(board)) board.cpu.execute(SET_FAULTMASK, value & 1);
}

/** It is only a warning, as the chip's compiler may split an access that ours does not. */
export function unalignedAccess(board: Board, { base, size }: AddressRange): void {
  const core = board.description.devices.find(({ name }) => name === "core")?.config as
    CoreConfig | undefined;
  if (!core?.alignsDeviceAccesses || core.tcm.some((range) => holds(range, base))) return;
  const attributes = mpuOf(board)?.attributesOf(placeOf(base));
  if (!attributes?.device || attributes.access === "none") return;
  board.hardware.activity.warn({
    kind: "invalid-setting",
    message: `an unaligned access of ${size} bytes at ${hex(base)}, which is Device memory, is a UsageFault on a ${core.name}`,
    fix: UNALIGNED_DEVICE_FIX,
  });
}
