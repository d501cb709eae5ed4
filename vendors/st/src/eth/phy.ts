const CONTROL = 0;
const ADVERTISEMENT = 4;
const SPECIAL_MODES = 18;
const RESET = 1 << 15;
const RESTART_NEGOTIATION = 1 << 9;
const ADDRESS_MASK = 0x1f;

const READ_ONLY = new Map([
  // Capable of all four modes, with the link up and negotiation complete.
  [1, 0x782d],
  // The identifier.
  [2, 0x0007],
  [3, 0xc131],
  // The partner is capable of all four modes too.
  [5, 0x41e1],
  // Negotiated to 100 Mbit/s, full duplex.
  [31, 0x1018],
]);

const RESET_VALUES = new Map([
  [CONTROL, 0x3100],
  [ADVERTISEMENT, 0x01e1],
]);

/** A LAN8742 whose link is up. It answers at every address, since boards strap it to different ones. */
export class Phy {
  private values = new Map(RESET_VALUES);

  read(address: number, register: number): number {
    const value = READ_ONLY.get(register) ?? this.values.get(register) ?? 0;
    return register === SPECIAL_MODES ? (value & ~ADDRESS_MASK) | address : value;
  }

  write(register: number, value: number): void {
    if (register !== CONTROL) this.values.set(register, value);
    else if (value & RESET) this.values = new Map(RESET_VALUES);
    else this.values.set(CONTROL, value & ~RESTART_NEGOTIATION);
  }
}
