/** A piece of an image: bytes to put in memory, and the place where the program uses them. */
export interface Segment {
  /** Where a programmer puts `bytes`. */
  readonly loadAddress: number;
  /** Where the program expects them. Its start-up code copies them if the two differ. */
  readonly runAddress: number;
  /** Empty for memory that is only reserved, as `.bss` is. */
  readonly bytes: Uint8Array;
  /** The size at `runAddress`. */
  readonly memorySize: number;
  readonly writable: boolean;
  readonly executable: boolean;
}

/** A section that takes memory while the program runs. */
export interface Section {
  readonly name: string;
  readonly address: number;
  readonly size: number;
  readonly writable: boolean;
  readonly executable: boolean;
  readonly hasBytes: boolean;
}

/** A name for an address. */
export interface ElfSymbol {
  readonly name: string;
  readonly address: number;
  /** 0 if the file does not say. */
  readonly size: number;
  readonly kind: "function" | "object" | "untyped";
  readonly binding: "global" | "weak" | "local";
  /** Absent for a plain number, and for an address outside the image. */
  readonly section: Section | undefined;
}

/** A linked, 32-bit, little-endian ELF file. */
export interface Elf {
  readonly file: string;
  /** The header's `e_machine`. */
  readonly machine: number;
  /** As in the header, with any mode bit. */
  readonly entry: number;
  readonly segments: readonly Segment[];
  /** In the order of their addresses. Empty ones are left out. */
  readonly sections: readonly Section[];
  /** A section's bytes, uncompressed. Throws a `MalformedError` if they are damaged. */
  contents(name: string): Buffer | undefined;
  /** Reads the symbols, clearing the bits of functions' addresses that the mask lacks. Throws as `contents` does. */
  readSymbols(codeAddressMask: number): ElfSymbol[];
}
