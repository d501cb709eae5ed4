import type { Provider } from "@cache-device/core";
import {
  baseOf,
  formatSize,
  KiB,
  partialRegister,
  RegisterBank,
  wordRegister,
  type ModelContext,
  type Probe,
} from "@cache-device/core/model";

/** Offsets count from the start of IOMUXC_GPR. */
const GPR16 = partialRegister({
  name: "GPR16",
  offset: 0x40,
  reset: 0x0020_0003,
  fields: { FLEXRAM_BANK_CFG_SEL: { lsb: 2 } },
});
/** Two bits for each bank. */
const GPR17 = wordRegister("GPR17", 0x44);

const BANKS = 16;
const BANK_SIZE = 32 * KiB;
export const FLEXRAM_SIZE = BANKS * BANK_SIZE;
/** The board's memories, by the code with which GPR17 gives them a bank. */
const USES = [
  { code: 1, name: "ocram" },
  { code: 2, name: "dtcm" },
  { code: 3, name: "itcm" },
];

/**
 * FlexRAM, whose banks firmware may share out anew among ITCM, DTCM and OCRAM. Until it does, each has the size that
 * the board describes. It has to come last on a master's path.
 */
class FlexramModel {
  private readonly bank: RegisterBank;
  /** GPR17, while it is in effect. */
  private split: number | undefined;

  constructor(private readonly context: ModelContext) {
    this.bank = new RegisterBank(context, [GPR16, GPR17]);
    for (const register of [GPR16, GPR17]) this.bank.onWrite(register, () => this.update());
    const base = baseOf(context.device);
    context.mapRegisters({ base: base + GPR16.offset, size: 8 }, this.bank, base);
  }

  route(probe: Probe): void {
    const { split } = this;
    if (split === undefined) return;
    for (const { code, name } of USES) {
      const base = this.context.board.memories.find((memory) => memory.name === name)?.base;
      if (base === undefined || !probe.inside({ base, size: FLEXRAM_SIZE })) continue;
      let size = 0;
      for (let bank = 0; bank < BANKS; bank++) if (((split >>> (2 * bank)) & 3) === code) size += BANK_SIZE;
      if (probe.inside({ base, size })) probe.reach(this.context.memory(name), probe.address - base);
      else probe.fault(`IOMUXC_GPR.GPR17 gives ${name} ${size ? `only ${formatSize(size)}` : "no bank"}`);
    }
  }

  private update(): void {
    const split = this.bank.get(GPR16.fields.FLEXRAM_BANK_CFG_SEL) ? this.bank.get(GPR17) : undefined;
    if (split === this.split) return;
    this.split = split;
    this.context.reroute();
  }
}

export const flexram: Provider = {
  compatible: "nxp,flexram",
  model: (context) => new FlexramModel(context),
};
