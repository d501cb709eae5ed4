/** In nanoseconds: a byte and its acknowledgement at 400 kHz, whatever the dividers say. */
export const I2C_BYTE_TIME = 22_500;

interface Chip {
  readonly registers: Uint8Array;
  pointer: number;
}

/**
 * The world outside an I2C master. Every address acknowledges, and is a chip with 256 registers that read back: the
 * first byte of a write selects one, and each byte of data moves on to the next.
 */
export class I2cBus {
  private readonly chips = new Map<number, Chip>();
  private selected: Chip | undefined;
  private awaitsPointer = false;

  /** Takes the byte after a start condition: an address, and whether to read. */
  start(addressByte: number): void {
    const address = addressByte >> 1;
    this.selected = this.chips.get(address) ?? { registers: new Uint8Array(256), pointer: 0 };
    this.chips.set(address, this.selected);
    this.awaitsPointer = true;
  }

  write(byte: number): void {
    const chip = this.selected;
    if (!chip) return;
    if (this.awaitsPointer) chip.pointer = byte;
    else chip.registers[chip.pointer++ % chip.registers.length] = byte;
    this.awaitsPointer = false;
  }

  /** With no chip selected, the pull-up resistors give ones. */
  read(): number {
    const chip = this.selected;
    return chip ? chip.registers[chip.pointer++ % chip.registers.length]! : 0xff;
  }

  stop(): void {
    this.selected = undefined;
  }
}
