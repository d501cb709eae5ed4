/** The values of `e_machine` that firmware engineers are likely to meet. */
const MACHINE_NAMES: Readonly<Record<number, string>> = {
  2: "SPARC",
  3: "x86",
  4: "Motorola 68000",
  8: "MIPS",
  20: "PowerPC",
  21: "64-bit PowerPC",
  40: "Arm",
  42: "SuperH",
  44: "TriCore",
  62: "x86-64",
  83: "AVR",
  87: "V850",
  93: "ARC",
  94: "Xtensa",
  105: "MSP430",
  113: "Nios II",
  173: "Renesas RX",
  183: "AArch64",
  189: "MicroBlaze",
  195: "ARC",
  197: "Renesas RL78",
  243: "RISC-V",
};

/** The name of an ELF file's architecture, for messages. */
export function machineName(machine: number): string {
  return MACHINE_NAMES[machine] ?? `machine ${machine}`;
}
