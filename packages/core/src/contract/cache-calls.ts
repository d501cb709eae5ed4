/** Spells a call in C, given an expression for a pointer to the bytes and one for their size. */
export type CallSpelling = (pointer: string, size: string) => string;

/** What an SDK or an operating system calls the maintenance of some caches, so that a fix can use the program's words. */
export interface CacheCalls {
  /** The `compatible` of each cache that the calls act on. */
  readonly caches: readonly string[];
  /** The calls do not reach an instruction cache, though it has such a `compatible`. */
  readonly dataOnly?: boolean;
  /** A program that has any of these symbols uses these calls. Without markers, they are for all other programs. */
  readonly markers?: readonly string[];
  readonly flush?: CallSpelling;
  readonly invalidate?: CallSpelling;
  /** A sentence on what the calls need in order to work, `unless` the program has a symbol which shows that they do. */
  readonly caveat?: { readonly text: string; readonly unless?: readonly string[] };
}

/** A C program calls these by name, and an image has the architecture's functions behind them if they are switched on. */
const ZEPHYR_CALLS = [
  ...["sys_cache_data", "arch_dcache"].flatMap((prefix) =>
    ["flush", "invd", "flush_and_invd"].flatMap((name) => [
      `${prefix}_${name}_range`,
      `${prefix}_${name}_all`,
    ]),
  ),
  "sys_cache_instr_invd_all",
];

const ZEPHYR = {
  markers: ["z_cstart", ...ZEPHYR_CALLS],
  caveat: { text: "Zephyr's cache calls do nothing without CONFIG_CACHE_MANAGEMENT.", unless: ZEPHYR_CALLS },
};

/** Zephyr's calls for each side, for a plugin to list with the caches that they reach on its chips. */
export const ZEPHYR_CACHE_CALLS: Readonly<Record<"data" | "instruction", Omit<CacheCalls, "caches">>> = {
  data: {
    ...ZEPHYR,
    flush: (pointer, size) => `sys_cache_data_flush_range((void *)${pointer}, ${size})`,
    invalidate: (pointer, size) => `sys_cache_data_invd_range((void *)${pointer}, ${size})`,
  },
  instruction: { ...ZEPHYR, invalidate: () => "sys_cache_instr_invd_all()" },
};
