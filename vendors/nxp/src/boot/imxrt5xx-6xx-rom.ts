import type { Provider } from "@cache-device/core";
import {
  configOf,
  type BootRom,
  type BootVector,
  type FlashedImage,
  type ModelContext,
} from "@cache-device/core/model";
import { withSecureAliases } from "../support/trustzone.js";

/** The addresses of the ROM's functions for reading fuses, which clock set-up calls directly. */
export interface FuseFunctions {
  readonly open: number;
  readonly read: number;
  readonly close: number;
}

/** Offsets from the start of flash. */
const [FLASH_SETTINGS, VECTOR_TABLE] = [0x400, 0x1000];
/** "FCFB", the first word of the flash settings. */
const FLASH_SETTINGS_TAG = 0x4246_4346;
/** What every fuse holds. Some are oscillators' settling times in microseconds, which must not be 0, and others trims. */
const FUSE_VALUE = 16;
const SUCCESS = 0;

/** An image may be linked for either alias of flash. */
function boot({ board }: ModelContext, image: FlashedImage): BootVector | undefined {
  const starts = withSecureAliases(board.memories.filter(({ kind }) => kind === "flash")).map(
    ({ base }) => base,
  );
  const start = starts.find(
    (base) =>
      image.word(base + FLASH_SETTINGS) === FLASH_SETTINGS_TAG &&
      image.word(base + VECTOR_TABLE) !== undefined,
  );
  return start === undefined ? undefined : { vectorTable: start + VECTOR_TABLE };
}

function romOf(context: ModelContext<FuseFunctions>): BootRom {
  const { open, read, close } = configOf(context.device);
  const readFuse = (_index: number, destination: number): number => {
    const cpu = context.master("cpu0");
    const route = cpu.routeAt(destination);
    if (route.target !== "memory" || route.writeFault !== undefined) return 1;
    cpu.write32(destination, FUSE_VALUE);
    return SUCCESS;
  };
  return {
    boot: (image) => boot(context, image),
    functions: new Map<number, (...parameters: number[]) => number>([
      [open, () => SUCCESS],
      [read, readFuse],
      [close, () => SUCCESS],
    ]),
  };
}

/** The boot ROM of the i.MX RT500 and RT600, as it starts an image that runs in place from serial flash. */
export const imxrt5xx6xxRom: Provider<FuseFunctions> = {
  compatible: "nxp,imxrt5xx-6xx-boot-rom",
  model: (context) => ({ bootRom: romOf(context) }),
};
