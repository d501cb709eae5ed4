import { ConfigurationError } from "../support/errors.js";

/**
 * What software can do with a field. Writing 1 to a `trigger` starts a command; it reads 1 once, as busy, and
 * then 0. A `write-only` field reads 0.
 */
export type FieldAccess = "read-write" | "read-only" | "write-only" | "write-1-to-clear" | "trigger";

/** A field as the reference manual lists it. */
export interface FieldDefinition {
  readonly lsb: number;
  /** 1 by default. */
  readonly width?: number;
  /** `read-write` by default. */
  readonly access?: FieldAccess;
  /** The chip has this field but the model ignores it, so changing it warns. */
  readonly unmodelled?: boolean;
}

/** A register as the reference manual lists it. Bits in no field are reserved. */
export interface RegisterDefinition<FieldName extends string> {
  readonly name: string;
  readonly offset: number;
  /** In bits; 32 by default. */
  readonly size?: 8 | 16 | 32;
  /** 0 by default. */
  readonly reset?: number;
  readonly fields: Readonly<Record<FieldName, FieldDefinition>>;
}

/** Some bits of a register. */
export class Field {
  readonly lsb: number;
  readonly width: number;
  readonly access: FieldAccess;
  readonly unmodelled: boolean;
  readonly mask: number;

  /** @internal */
  constructor(
    readonly register: Register,
    readonly name: string,
    { lsb, width = 1, access = "read-write", unmodelled = false }: FieldDefinition,
  ) {
    this.lsb = lsb;
    this.width = width;
    this.access = access;
    this.unmodelled = unmodelled;
    this.mask = (2 ** width - 1) * 2 ** lsb;
  }

  /** The field's value within a register's value. */
  get(registerValue: number): number {
    return (registerValue & this.mask) >>> this.lsb;
  }

  /** A register's value with this field replaced. */
  set(registerValue: number, value: number | boolean): number {
    return ((registerValue & ~this.mask) | ((Number(value) << this.lsb) & this.mask)) >>> 0;
  }
}

/** A register's layout. A driver and its model share it; only the model's bank holds a value. */
export class Register<FieldName extends string = string> {
  readonly name: string;
  readonly offset: number;
  readonly size: number;
  readonly reset: number;
  readonly fields: Readonly<Record<FieldName, Field>>;

  constructor({ name, offset, size = 32, reset = 0, fields }: RegisterDefinition<FieldName>) {
    this.name = name;
    this.offset = offset;
    this.size = size;
    this.reset = reset;
    if (offset % (size / 8) !== 0)
      throw new ConfigurationError(`register ${name} is not aligned to its size`);
    // A vendor declares thousands of fields as it loads, so this loop makes nothing that it does not keep.
    const made = {} as Record<FieldName, Field>;
    let taken = 0;
    for (const fieldName in fields) {
      const field = new Field(this, fieldName, fields[fieldName]);
      if (field.lsb < 0 || field.width < 1 || field.lsb + field.width > size) {
        throw new ConfigurationError(`field ${name}.${fieldName} does not fit in ${size} bits`);
      }
      if ((taken & field.mask) !== 0) {
        const other = Object.values<Field>(made).find(({ mask }) => (mask & field.mask) !== 0)!;
        throw new ConfigurationError(`field ${name}.${fieldName} overlaps ${other.name}`);
      }
      taken |= field.mask;
      made[fieldName] = field;
    }
    this.fields = made;
  }

  /** The register value that has these fields set, and all other bits as in `start`. */
  encode(values: Partial<Record<FieldName, number | boolean>>, start = 0): number {
    let encoded = start;
    for (const name in values) encoded = this.fields[name].set(encoded, values[name] ?? 0);
    return encoded;
  }
}

/** One-bit fields from bit 0 up, named `prefix` and their bit's number: a flag for each of `count` channels. */
export function flagFields(
  prefix: string,
  count: number,
  access?: FieldAccess,
): Record<string, FieldDefinition> {
  return Object.fromEntries(Array.from({ length: count }, (_, lsb) => [`${prefix}${lsb}`, { lsb, access }]));
}

/**
 * A register of which a model needs only these fields. Its other bits, such as a UART's parity or a pin's polarity, are
 * not reserved: they read back what was written, with no warning.
 */
export function partialRegister<FieldName extends string>(
  definition: RegisterDefinition<FieldName>,
): Register<FieldName> {
  const others: Record<string, FieldDefinition> = {};
  const declared = Object.values<FieldDefinition>(definition.fields).toSorted((a, b) => a.lsb - b.lsb);
  let end = 0;
  for (const { lsb, width = 1 } of [...declared, { lsb: definition.size ?? 32 }]) {
    if (lsb > end) others[`BITS_FROM_${end}`] = { lsb: end, width: lsb - end };
    end = lsb + width;
  }
  return new Register<FieldName>({ ...definition, fields: { ...others, ...definition.fields } });
}

/** A 32-bit register that holds one value, or whose fields have no effect on a model. */
export function wordRegister(name: string, offset: number, reset = 0): Register {
  return new Register({ name, offset, reset, fields: { [name]: { lsb: 0, width: 32 } } });
}
