import type { AssemblyInstruction, Board, CSupport } from "@cache-device/core";

/** No interrupt comes in a C program, so the interrupt control register only reads back what was written. */
const ICR = { number: 0xfe2c, name: "icr", enabled: 1 << 15 };

/** `[base]offset`, `[base+]offset` (which adds the offset afterwards) or `[+base]offset` (which adds it first). */
const ADDRESS = /^\[(\+?)([^\]+]+)(\+?)\](.*)$/;

function maintainLine(instruction: AssemblyInstruction): boolean {
  const [, before, register, after, offset = ""] = ADDRESS.exec(instruction.operands[0] ?? "") ?? [];
  if (register === undefined) return false;
  const base = instruction.read(register);
  const moved = base + (offset.trim() === "" ? 0 : instruction.read(offset));
  instruction.cpu.execute(instruction.mnemonic, after ? base : moved);
  if (before || after) instruction.write(register, moved);
  return true;
}

function execute(instruction: AssemblyInstruction): boolean {
  const { mnemonic, operands, cpu, specialRegisters } = instruction;
  const [first, second] = operands.map((operand) => operand.replace(/^lo:/, ""));
  const control = specialRegisters.get(ICR.name) ?? 0;
  const allowInterrupts = (allowed: boolean): unknown =>
    specialRegisters.set(ICR.name, allowed ? control | ICR.enabled : control & ~ICR.enabled);

  if (/^cache[ai]\.(w|i|wi)$/.test(mnemonic)) return maintainLine(instruction);
  switch (mnemonic) {
    case "dsync":
    case "isync":
      cpu.execute(mnemonic);
      break;
    case "mfcr": {
      const register = instruction.read(second);
      instruction.write(first, register === ICR.number ? control : cpu.execute(mnemonic, register));
      break;
    }
    case "mtcr": {
      const [register, value] = [instruction.read(first), instruction.read(second)];
      if (register === ICR.number) specialRegisters.set(ICR.name, value);
      else cpu.execute(mnemonic, register, value);
      break;
    }
    case "disable":
      if (first !== undefined) instruction.write(first, Number((control & ICR.enabled) !== 0));
      allowInterrupts(false);
      break;
    case "enable":
    case "restore":
      allowInterrupts(mnemonic === "enable" || instruction.read(first) % 2 === 1);
      break;
    case "mov":
    case "mov.a":
    case "mov.d":
    case "mov.aa":
      instruction.write(first, instruction.read(second));
      break;
    default:
      return false;
  }
  return true;
}

/** What C programs for a TriCore need: iLLD's intrinsics, and the same instructions as inline assembly. */
export const cSupport: CSupport<Board> = { headers: { from: import.meta, folder: "include" }, execute };
