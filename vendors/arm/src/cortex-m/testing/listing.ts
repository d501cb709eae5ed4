import { CORES, createTestChip, type TestCore } from "./test-chip.js";

/** Offsets in RAM. */
export const [CODE, DATA, STACK] = [0x100, 0x1000, 0x8000];

/**
 * Loads a listing, in which each instruction follows its half-words, so that no assembler is needed. Instructions are
 * parted by semicolons or lines. Every exception goes to `handler:`, and the FPU is on.
 */
export async function load(
  listing: string,
  registers: number[] = [],
  { core = "Cortex-M7", ...options } = {},
) {
  const { base } = CORES[core as TestCore];
  const image = Buffer.alloc(DATA);
  let [end, handler] = [CODE, 0];
  for (const line of listing.split(/[;\n]/).map((text) => text.trim())) {
    if (line === "handler:") handler = end;
    for (const half of /^[\da-f]{4}([\da-f]{4})?\b/.exec(line)?.[0].match(/..../g) ?? [])
      end = image.writeUInt16LE(parseInt(half, 16), end);
  }
  for (let vector = 2; vector < CODE / 4; vector++)
    image.writeUInt32LE(base + (handler || end) + 1, 4 * vector);
  image.writeUInt32LE(base + STACK, 0);
  image.writeUInt32LE(base + CODE + 1, 4);

  const chip = await createTestChip(core as TestCore, image, options);
  const { cpu, board } = chip;
  board.cpu.write32(0xe000_ed88, 0xf0_0000);
  registers.forEach((value, number) => cpu.setRegister(number, value));
  cpu.setBreakpoint(base + end, true);
  const write = (...pairs: number[][]) =>
    pairs.forEach(([address, value]) => board.cpu.write32(address, value >>> 0));
  return {
    ...chip,
    write,
    read: (address: number) => board.cpu.read32(address),
    register: (n: number) => cpu.registers()[n],
  };
}
