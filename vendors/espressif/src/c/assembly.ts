import type { AssemblyInstruction } from "@cache-device/core";

/** Xtensa's and RISC-V's barriers and waits. In a C program every access takes effect at once, and no event comes. */
const NO_EFFECT = ["memw", "extw", "isync", "rsync", "esync", "dsync", "waiti", "fence", "fence.i", "wfi"];

/** The bits of Xtensa's PS that hold the interrupt level. */
const INTERRUPT_LEVEL = 0xf;

/** What RISC-V's instructions on a control register make of its value, by the letter that follows `csr` or `csrr`. */
const CONTROL_UPDATES: Readonly<Record<string, (old: number, operand: number) => number>> = {
  w: (_, operand) => operand,
  s: (old, operand) => old | operand,
  c: (old, operand) => old & ~operand,
};

/** The barriers and interrupt masks of the ESP32-S3's Xtensa and the ESP32-P4's RISC-V. Special registers read back. */
export function executeAssembly(instruction: AssemblyInstruction): boolean {
  const { mnemonic, operands, specialRegisters } = instruction;
  const valueOf = (register = ""): number => specialRegisters.get(register) ?? 0;
  if (NO_EFFECT.includes(mnemonic)) return true;

  const [, access, register = operands[1] ?? ""] = /^(rsr|wsr|csrr)(?:\.(\w+))?$/.exec(mnemonic) ?? [];
  const [, reads, update] = /^csr(r?)([wsc])i?$/.exec(mnemonic) ?? [];
  if (access === "wsr") specialRegisters.set(register, instruction.read(operands[0]));
  else if (access !== undefined) instruction.write(operands[0], valueOf(register));
  else if (update !== undefined) {
    const name = operands.at(-2) ?? "";
    const old = valueOf(name);
    specialRegisters.set(name, CONTROL_UPDATES[update]!(old, instruction.read(operands.at(-1))));
    if (reads) instruction.write(operands[0], old);
  } else if (mnemonic === "rsil") {
    const old = valueOf("ps");
    specialRegisters.set("ps", (old & ~INTERRUPT_LEVEL) | instruction.read(operands[1]));
    instruction.write(operands[0], old);
  } else return false;
  return true;
}
