import { configOf, RegisterBank, type ModelContext, type Peripheral } from "@cache-device/core/model";
import { decoding, quietly } from "../support/bank.js";
import { Converter } from "./converter.js";
import { COMMON, COMMON_OFFSET, CONVERTER_STRIDE } from "./registers.js";
import type { AdcConfig } from "./sampler.js";

const { CSR, CDR, CDR2 } = COMMON;
/** CSR and CDR have the second converter's part above the first's. */
const SECOND_SHIFT = 16;
const MIRRORED_FLAGS = 0x7ff;

/** One or two converters of the STM32H7, and the registers that they share. */
export class AdcModel {
  readonly registers: Peripheral;

  constructor(context: ModelContext<AdcConfig>) {
    const common = new RegisterBank(quietly(context), Object.values(COMMON));
    const converters = configOf(context.device).converters.map(
      (_, number) => new Converter(context, number, common),
    );
    const [first, second] = converters;
    common
      .onRead(
        CSR,
        () =>
          ((first?.flags ?? 0) & MIRRORED_FLAGS) | (((second?.flags ?? 0) & MIRRORED_FLAGS) << SECOND_SHIFT),
      )
      // In a dual mode the first converter paces both, and they give the same ramp.
      .onRead(CDR, () => (first?.takeResult() ?? 0) * (1 + 2 ** SECOND_SHIFT))
      .onRead(CDR2, () => first?.takeResult() ?? 0);
    this.registers = decoding((offset) => {
      const converter = converters[Math.floor(offset / CONVERTER_STRIDE)];
      return converter ? [converter.registers, offset % CONVERTER_STRIDE] : [common, offset - COMMON_OFFSET];
    });
  }
}
