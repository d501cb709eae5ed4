import type { Provider } from "@cache-device/core";
import type { BootVector, FlashedImage, ModelContext } from "@cache-device/core/model";
import { runDcd } from "./dcd.js";
import { installFlashDriver } from "./imxrt10xx-flash-driver.js";

/** The boot header's image vector table (IVT): where it is in flash, and the offsets of its words. */
const IVT = { offset: 0x1000, entry: 0x04, dcd: 0x0c };
/** Its first word, but for the last byte, which is a version. */
const IVT_TAG_AND_LENGTH = 0x20_00d1;
/** Where linker scripts put the Cortex-M's vector table, from the start of flash. */
const USUAL_VECTOR_TABLE = 0x2000;
/** What an image has that brings no vector table: the ROM's own, and a stack in the OCRAM that the ROM uses. */
const ROM_VECTOR = { vectorTable: 0x0020_0000, stackPointer: 0x2020_1000 };

function boot(context: ModelContext, image: FlashedImage): BootVector | undefined {
  const flash = context.board.memories.find(
    ({ kind, base }) =>
      kind === "flash" && ((image.word(base + IVT.offset) ?? 0) & 0xff_ffff) === IVT_TAG_AND_LENGTH,
  );
  const entry = flash && image.word(flash.base + IVT.offset + IVT.entry);
  if (!flash || entry === undefined) return undefined;

  const cpu = context.master("cpu0");
  const dcd = image.word(flash.base + IVT.offset + IVT.dcd);
  if (dcd) runDcd(image, dcd, cpu);

  // The entry is either a vector table or, with the Thumb bit, code.
  if (entry % 2 === 0) return { vectorTable: entry };
  const vectorTable = flash.base + USUAL_VECTOR_TABLE;
  if (image.word(vectorTable + 4) === entry) return { vectorTable };
  // Such an image, as Teensy's are, takes the CPU over as the ROM leaves it, with caches that hold no garbage.
  cpu.execute("invalidate-caches");
  return { ...ROM_VECTOR, entry };
}

/** The boot ROM of the i.MX RT10xx, as it starts an image that runs in place from serial flash. */
export const imxrt10xxRom: Provider = {
  compatible: "nxp,imxrt10xx-boot-rom",
  model: (context) => ({
    bootRom: { boot: (image: FlashedImage) => boot(context, image), functions: installFlashDriver(context) },
  }),
};
