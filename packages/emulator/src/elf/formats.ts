const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^(\xef\xbb\xbf)?\s*:[\da-f]{10}/i, "an Intel HEX file"],
  [/^(\xef\xbb\xbf)?\s*S\d[\da-fA-F]{8}/, "a Motorola S-record file"],
  [/^UF2\nWQ\]\x9e/, "a UF2 file"],
  [/^DfuSe/, "a DFU file"],
  [/^!<(arch|thin)>\n/, "a static library"],
];

function opening(bytes: Uint8Array): string {
  return String.fromCharCode(...bytes.subarray(0, 32));
}

/** Whether a file starts as an ELF file does, whatever its name. */
export function isElf(bytes: Uint8Array): boolean {
  return opening(bytes).startsWith("\x7fELF");
}

/** What a file is, as in "an Intel HEX file", if it is another product of a firmware build that has a signature. */
export function otherImageFormat(bytes: Uint8Array): string | undefined {
  const text = opening(bytes);
  return SIGNATURES.find(([signature]) => signature.test(text))?.[1];
}
