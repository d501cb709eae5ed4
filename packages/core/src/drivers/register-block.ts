import { baseOf, type DeviceDescription } from "../contract/description.js";
import { withNarrowAccess, type RegisterPort } from "../contract/driver.js";
import type { Field, Register } from "../contract/register.js";

/** By a register's size in bits. */
const ACCESSES: Readonly<Record<number, { read: `read${8 | 16 | 32}`; write: `write${8 | 16 | 32}` }>> = {
  8: { read: "read8", write: "write8" },
  16: { read: "read16", write: "write16" },
  32: { read: "read32", write: "write32" },
};

/** A device's registers as its driver reaches them: through the port, each at its declared size. */
export class RegisterBlock {
  private readonly base: number;
  private readonly port: Required<RegisterPort>;

  constructor(device: DeviceDescription, port: RegisterPort) {
    this.base = baseOf(device);
    this.port = withNarrowAccess(port);
  }

  /** The value of a register, or of one field. */
  read(target: Register | Field): number {
    if ("register" in target) return target.get(this.read(target.register));
    return this.port[ACCESSES[target.size]!.read](this.base + target.offset);
  }

  /** Writes a whole register. Given a field, it writes 0 to all other bits. */
  write(target: Register | Field, value: number | boolean): void {
    if ("register" in target) this.write(target.register, target.set(0, value));
    else this.port[ACCESSES[target.size]!.write](this.base + target.offset, Number(value));
  }

  /** Changes one field, and writes the rest of its register back as it reads. */
  modify(field: Field, value: number | boolean): void {
    this.write(field.register, field.set(this.read(field.register), value));
  }
}
