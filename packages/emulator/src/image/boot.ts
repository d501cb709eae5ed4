import { InputError, type Board } from "@cache-device/core";
import type { BootVector, FlashedImage, Processor } from "@cache-device/core/model";
import type { Elf } from "../elf/elf.js";
import { loadedRanges } from "./placement.js";

function flashedImageOf({ segments }: Elf): FlashedImage {
  return {
    word(address) {
      const segment = segments.find(
        ({ loadAddress, bytes }) => address >= loadAddress && address + 4 <= loadAddress + bytes.length,
      );
      if (!segment) return undefined;
      const { buffer, byteOffset } = segment.bytes;
      return new DataView(buffer).getUint32(byteOffset + address - segment.loadAddress, true);
    },
  };
}

/** Does what the chip does at reset: its boot ROM reads the image's header, or else the CPU finds its vector table. */
export function boot(elf: Elf, board: Board, cpu: Processor): void {
  const image = flashedImageOf(elf);
  let vector: BootVector | undefined;
  for (const model of board.hardware.models.values()) vector ??= model.bootRom?.boot?.(image);
  if (!vector) {
    const vectorTable = cpu.findVectorTable(loadedRanges(elf), elf.entry);
    if (vectorTable === undefined) {
      throw new InputError(
        `it has no vector table or boot header that ${board.name} could start from. Link it with the chip's start-up code and linker script.`,
        { file: elf.file },
      );
    }
    vector = { vectorTable };
  }
  cpu.reset(vector);
}
